//! What the rest of the manager tells activities and tasks, and asks of them.

use std::fmt;

use hostdroid_protocol::activity::ClientTransaction;
use hostdroid_protocol::content::PackageName;
use hostdroid_protocol::process::{ActivityToken, Actor, TaskSummary};

use super::ActivityTimer;
use crate::oom::Claims;
use crate::process::Departed;
use crate::{ActivityManager, PackageChange, ProcessId};

impl ActivityManager {
    /// Starts home. `finish_booting` follows once it has resumed.
    pub(crate) fn start_home(&mut self) {
        self.finish_booting();
    }

    /// Ends every step: brings the lifecycles in line with the tasks. Cheap when nothing has changed.
    pub(crate) fn settle_activities(&mut self) {}

    /// A process takes commands now.
    pub(crate) fn activities_process_attached(&mut self, _process: ProcessId) {}

    /// A process is gone, or never came.
    pub(crate) fn activities_process_departed(&mut self, _departed: &Departed) {}

    /// A process has reported a crash. Its death follows.
    pub(crate) fn activities_process_crashed(&mut self, _process: ProcessId) {}

    /// A transaction didn't reach its process, which departs next.
    pub(crate) fn transaction_undelivered(&mut self, _process: ProcessId, _transaction: ClientTransaction) {}

    /// A package is force-stopped. Its processes are already off the list, and depart next.
    pub(crate) fn force_stop_activities(&mut self, _package: &PackageName) {}

    /// The package index has been replaced.
    pub(crate) fn activities_package_changed(&mut self, _package: &PackageName, _change: PackageChange) {}

    pub(crate) fn activity_timer_fired(&mut self, timer: ActivityTimer) {
        match timer {}
    }

    /// Says what each activity's process is worth.
    pub(crate) fn claim_for_activities(&self, _claims: &mut Claims) {}

    /// Adds the starts and transitions that are under way.
    pub(crate) fn busy_activities(&self, _busy: &mut Vec<String>) {}

    /// The activity that `act` names, and the process of its instance: `None` if there is no such activity.
    pub(crate) fn find_activity_actor(&self, _actor: &Actor) -> Option<(ActivityToken, Option<ProcessId>)> {
        None
    }

    /// The tasks, front to back.
    pub fn task_summaries(&self) -> Vec<TaskSummary> {
        Vec::new()
    }

    /// `dumpsys activity activities`.
    pub(crate) fn dump_activities(&self, _out: &mut String, _package: Option<&str>) -> fmt::Result {
        Ok(())
    }

    /// `dumpsys activity recents`.
    pub(crate) fn dump_recents(&self, _out: &mut String, _package: Option<&str>) -> fmt::Result {
        Ok(())
    }
}
