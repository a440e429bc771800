//! Crashes, and processes that crash too often.

use std::collections::HashMap;
use std::time::Duration;

use hostdroid_protocol::content::Uid;
use hostdroid_protocol::process::{CrashInfo, ExitReason, Pid, ProcessSelector};

use super::{Departure, KillReason, ProcessId, ProcessKey, ProcessRecord};
use crate::manager::USER;
use crate::{ActivityManager, AppCommand, Effect, LogLevel, Report, ReportKind, Subject, Uptime};

const MIN_CRASH_INTERVAL: Duration = Duration::from_secs(2 * 60);
const CRASH_COUNT_WINDOW: Duration = Duration::from_secs(12 * 60 * 60);
const CRASH_COUNT_LIMIT: u32 = 12;

/// The crashes of each process name that a manifest declares.
#[derive(Debug, Default)]
pub(crate) struct CrashHistory(HashMap<ProcessKey, Crashes>);

#[derive(Debug, Default)]
struct Crashes {
    last: Option<Uptime>,
    window_start: Uptime,
    in_window: u32,
    bad: bool,
}

impl CrashHistory {
    pub fn is_bad(&self, key: &ProcessKey) -> bool {
        self.0.get(key).is_some_and(|crashes| crashes.bad)
    }

    /// Counts a crash. If it is one too many, says so in Android's words.
    fn count(&mut self, key: &ProcessKey, now: Uptime) -> Option<&'static str> {
        let crashes = self.0.entry(key.clone()).or_default();
        if crashes.in_window == 0 || now.since(crashes.window_start) >= CRASH_COUNT_WINDOW {
            (crashes.window_start, crashes.in_window) = (now, 0);
        }
        crashes.in_window += 1;
        if crashes.last.replace(now).is_some_and(|last| now.since(last) < MIN_CRASH_INTERVAL) {
            return Some("crashed quickly");
        }
        (crashes.in_window > CRASH_COUNT_LIMIT).then_some("over process crash limit")
    }

    /// A force-stop forgets a package's crashes, but not that a process is bad.
    pub fn forget_times(&mut self, uid: Uid) {
        self.0.retain(|key, crashes| key.uid != uid || crashes.bad);
    }

    pub fn forget_all(&mut self, uid: Uid) {
        self.0.retain(|key, _| key.uid != uid);
    }
}

impl ActivityManager {
    /// A process reports that it has panicked. It kills itself next.
    pub fn handle_application_crash(&mut self, pid: Pid, crash: &CrashInfo) {
        let Some(record) = self.processes.by_pid(pid).filter(|record| !record.crashing) else { return };
        let (id, subject, key) = (record.id, record.subject(), record.key.clone());
        let report = record.report(ReportKind::Crash, &crash.stack_trace);
        let CrashInfo { class, message, file, line, .. } = crash;
        self.event("am_crash", Some(subject), &[&pid, &USER, &key.name, &0, class, message, file, line, &0]);
        self.emit(Effect::Report(report));
        self.note_exit(id, Some(&KillReason::new(ExitReason::Crash, "crash")));
        self.components_process_crashed(id);

        let Some(record) = self.processes.get_mut(id) else { return };
        record.crashing = true;
        // An isolated process has a new uid each time, so there is nothing to hold against it.
        let counted = key.uid == record.application.uid && !record.is_persistent();
        match counted.then(|| self.crashes.count(&key, self.now)).flatten() {
            Some(verdict) => self.mark_bad(id, &key, pid, verdict),
            None => self.activities_process_crashed(id),
        }
    }

    fn mark_bad(&mut self, id: ProcessId, key: &ProcessKey, pid: Pid, verdict: &str) {
        let (name, uid) = (&key.name, key.uid.0);
        let subject = Subject { pid: Some(pid), process: name.clone() };
        self.log(
            LogLevel::Warn,
            format!("Process {name} has crashed too many times, killing! Reason: {verdict}"),
        );
        self.event("am_process_crashed_too_much", Some(subject.clone()), &[&USER, name, &uid]);
        self.event("am_proc_bad", Some(subject), &[&USER, &uid, name]);
        if let Some(crashes) = self.crashes.0.get_mut(key) {
            crashes.bad = true;
        }
        self.kill_process_as(id, &KillReason::new(ExitReason::Crash, "crash"), Departure::Bad);
    }

    /// A start that isn't from the background gives a process a clean slate.
    pub(super) fn forgive_crashes(&mut self, key: &ProcessKey) {
        if self.crashes.0.remove(key).is_some_and(|crashes| crashes.bad) {
            let subject = Subject { pid: None, process: key.name.clone() };
            self.event("am_proc_good", Some(subject), &[&USER, &key.uid.0, &key.name]);
        }
    }

    /// `am crash`. Does nothing if no process matches.
    pub fn crash_application(&mut self, target: &ProcessSelector) {
        let of_package = |record: &&ProcessRecord| {
            record.is_running()
                && matches!(target, ProcessSelector::Name(name) if record.package().as_str() == name)
        };
        if let Some(id) =
            self.select_process(target).or_else(|| Some(self.processes.iter().find(of_package)?.id))
        {
            let class = "android.app.RemoteServiceException$CrashedByAdbException";
            self.send(id, AppCommand::Crash { class, message: "shell-induced crash".to_owned() });
        }
    }

    /// The running process with this pid or name.
    pub(super) fn select_process(&self, target: &ProcessSelector) -> Option<ProcessId> {
        let record = match target {
            ProcessSelector::Pid(pid) => self.processes.by_pid(*pid),
            ProcessSelector::Name(name) => self.processes.iter().find(|record| record.key.name == *name),
        };
        record.filter(|record| record.is_running()).map(|record| record.id)
    }
}

impl ProcessRecord {
    pub(super) fn report(&self, kind: ReportKind, details: &str) -> Report {
        let foreground = if self.importance.noticeable { "Yes" } else { "No" };
        let text = format!(
            "Process: {}\nPID: {}\nUID: {}\nPackage: {}\nForeground: {foreground}\n\n{details}",
            self.key.name,
            self.logged_pid(),
            self.key.uid.0,
            self.package(),
        );
        Report { kind, system_app: self.application.system, text }
    }
}
