//! Apps that don't respond.

use std::time::Duration;

use hostdroid_protocol::content::ComponentName;
use hostdroid_protocol::process::{ExitReason, Pid};

use super::{KillReason, ProcessId};
use crate::manager::USER;
use crate::timer::Timer;
use crate::{ActivityManager, AppCommand, Effect, LogLevel, ReportKind};

/// How long the app's binder thread gets to say where the main thread is. A stopped process never will.
const REPORT_TIMEOUT: Duration = Duration::from_millis(500);

#[derive(Debug)]
pub(crate) enum Responsiveness {
    Responding,
    /// It has been asked where it is stuck, and dies when it has answered.
    Reporting {
        reason: String,
        activity: Option<ComponentName>,
    },
}

impl Responsiveness {
    pub fn is_reporting(&self) -> bool {
        matches!(self, Self::Reporting { .. })
    }
}

impl ActivityManager {
    /// Reports an ANR, and kills the process once it has said where it is stuck.
    pub(crate) fn app_not_responding(&mut self, id: ProcessId, reason: String) {
        self.activity_not_responding(id, reason, None);
    }

    /// As `app_not_responding`, with an activity to blame.
    pub(crate) fn activity_not_responding(
        &mut self,
        id: ProcessId,
        reason: String,
        activity: Option<ComponentName>,
    ) {
        let Some(record) = self.processes.get_mut(id) else { return };
        if !record.is_running() || record.crashing || record.responsiveness.is_reporting() {
            return;
        }
        record.responsiveness = Responsiveness::Reporting { reason: reason.clone(), activity };
        let (subject, pid, name) = (record.subject(), record.logged_pid(), record.key.name.clone());
        self.event("am_anr", Some(subject), &[&USER, &pid, &name, &0, &reason]);
        self.timers.set(Timer::AnrReport(id), self.now + REPORT_TIMEOUT);
        self.send(id, AppCommand::DescribeMainThread);
    }

    /// A process says what its main thread is doing.
    pub fn main_thread_described(&mut self, pid: Pid, description: &str) {
        if let Some(record) = self.processes.by_pid(pid) {
            self.finish_anr(record.id, Some(description));
        }
    }

    /// There is no dialog to offer waiting, so the process is killed, as on an Android device without one.
    pub(crate) fn finish_anr(&mut self, id: ProcessId, main_thread: Option<&str>) {
        let noticeable = self.processes.get(id).is_some_and(|record| record.importance.noticeable);
        if self.finish_anr_report(id, main_thread) {
            let description = if noticeable { "user request after error" } else { "bg anr" };
            self.kill_process(id, &KillReason::new(ExitReason::Anr, description));
        }
    }

    /// Writes the report that is due for this process, and says whether one was.
    pub(super) fn finish_anr_report(&mut self, id: ProcessId, main_thread: Option<&str>) -> bool {
        let Some(record) = self.processes.get_mut(id) else { return false };
        let Responsiveness::Reporting { reason, activity } =
            std::mem::replace(&mut record.responsiveness, Responsiveness::Responding)
        else {
            return false;
        };
        let blamed = activity.map(|activity| format!(" ({})", activity.short())).unwrap_or_default();
        let text = format!(
            "ANR in {}{blamed}\nPID: {}\nReason: {reason}\nFrozen: false\nMain thread: {}",
            record.key.name,
            record.logged_pid(),
            main_thread.unwrap_or("unknown, as the process gave no answer"),
        );
        let report = record.report(ReportKind::Anr, &text);
        self.timers.cancel(Timer::AnrReport(id));
        self.log(LogLevel::Error, text);
        self.emit(Effect::Report(report));
        true
    }
}
