//! Why each package's latest processes ended.

use std::collections::{BTreeMap, HashMap, VecDeque};

use hostdroid_protocol::content::{PackageName, Uid};
use hostdroid_protocol::device::Exit;
use hostdroid_protocol::process::{ApplicationExitInfo, ExitReason, Pid};

use super::{KillReason, ProcessId};
use crate::{ActivityManager, Effect, Report, ReportKind};

const KEPT_PER_PACKAGE: usize = 16;

/// SIGILL, SIGTRAP, SIGABRT, SIGBUS, SIGFPE, SIGSEGV and SIGSYS.
const CRASH_SIGNALS: [i32; 7] = [4, 5, 6, 7, 8, 11, 31];

#[derive(Debug, Default)]
pub(crate) struct ExitHistory {
    packages: BTreeMap<PackageName, PackageExits>,
    /// Processes that have a record, and whose status the zygote has yet to report.
    awaiting_status: HashMap<Pid, Awaited>,
}

#[derive(Debug)]
pub(crate) struct PackageExits {
    pub uid: Uid,
    pub newest_first: VecDeque<ApplicationExitInfo>,
}

#[derive(Debug)]
struct Awaited {
    package: PackageName,
    /// Made while there is still a process record to make it from.
    native_crash: Report,
}

impl ExitHistory {
    pub fn iter(&self) -> impl Iterator<Item = (&PackageName, &PackageExits)> {
        self.packages.iter()
    }

    pub fn forget(&mut self, package: &PackageName) {
        self.packages.remove(package);
    }
}

impl ActivityManager {
    /// Records that a process is ending. The first cause noted stands.
    pub(super) fn note_exit(&mut self, id: ProcessId, why: Option<&KillReason>) {
        let Some(record) = self.processes.get(id) else { return };
        let Some(pid) = record.pid().filter(|pid| !self.exits.awaiting_status.contains_key(pid)) else {
            return;
        };
        let importance = record.importance.state.app_importance();
        let mut info = ApplicationExitInfo::new(
            pid.0,
            record.key.name.clone(),
            importance,
            self.started_at + self.now.0,
        );
        if let Some(why) = why {
            (info.reason, info.subreason) = (why.reason, why.subreason);
            info.description = Some(why.description.clone());
        }
        let package = record.package().clone();
        let exits = (self.exits.packages.entry(package.clone()))
            .or_insert_with(|| PackageExits { uid: record.application.uid, newest_first: VecDeque::new() });
        exits.newest_first.push_front(info);
        exits.newest_first.truncate(KEPT_PER_PACKAGE);
        let native_crash = record.report(ReportKind::NativeCrash, "");
        self.exits.awaiting_status.insert(pid, Awaited { package, native_crash });
    }

    /// Adds what the zygote saw, unless the system knows better.
    pub(super) fn note_exit_status(&mut self, pid: Pid, exit: Exit) {
        let Some(Awaited { package, mut native_crash }) = self.exits.awaiting_status.remove(&pid) else {
            return;
        };
        let Some(exits) = self.exits.packages.get_mut(&package) else { return };
        let info = exits.newest_first.iter_mut().find(|info| info.pid == pid.0);
        let Some(info) = info.filter(|info| info.reason == ExitReason::Unknown) else { return };
        (info.reason, info.status) = match exit {
            Exit::Code(code) => (ExitReason::ExitSelf, code),
            Exit::Signal(signal) if CRASH_SIGNALS.contains(&signal) => (ExitReason::CrashNative, signal),
            Exit::Signal(signal) => (ExitReason::Signaled, signal),
        };
        if info.reason == ExitReason::CrashNative {
            native_crash.text += &format!("Fatal signal {}", info.status);
            self.emit(Effect::Report(native_crash));
        }
    }

    /// How the earlier processes of the caller's package ended, newest first.
    pub fn exit_reasons(&self, caller: Pid) -> Vec<ApplicationExitInfo> {
        let exits =
            self.processes.by_pid(caller).and_then(|record| self.exits.packages.get(record.package()));
        exits.map(|exits| exits.newest_first.iter().cloned().collect()).unwrap_or_default()
    }
}
