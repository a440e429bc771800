//! Recents: the live tasks and those that were emptied lately, and going back to one or removing it.

use std::collections::VecDeque;

use hostdroid_protocol::content::{IntentFlags, PackageName};
use hostdroid_protocol::process::{ExitReason, ExitSubreason, Outcome, TaskId};

use super::StartRequest;
use super::record::{ActivityRecord, share_affinity};
use super::task::{Removal, Task, document_of, is_document};
use crate::oom::ProcessState;
use crate::process::KillReason;
use crate::{ActivityManager, Caller, ProcessId};

const MAX_EMPTIED_TASKS: usize = 48;

#[derive(Debug, Default)]
pub(super) struct Recents {
    /// Tasks whose activities have all finished, oldest first.
    pub emptied: VecDeque<Task>,
    /// Packages whose task the user has removed in this step.
    dismissed: Vec<PackageName>,
    /// Their processes, each of which is killed once it is in the background.
    doomed: Vec<ProcessId>,
}

impl Recents {
    /// Drops the emptied tasks that a new one for `founder` replaces.
    pub fn supersede(&mut self, founder: &ActivityRecord) {
        self.emptied.retain(|Task { identity, .. }| {
            let same_activity = identity.component() == founder.component();
            let replaced = match (is_document(&identity.intent), is_document(&founder.intent)) {
                (false, false) => same_activity || share_affinity(&identity.info, &founder.info),
                (true, true) => {
                    same_activity && document_of(&identity.intent) == document_of(&founder.intent)
                }
                _ => false,
            };
            !replaced
        });
    }

    /// The process has been given an activity again.
    pub fn spare(&mut self, process: ProcessId) {
        self.doomed.retain(|&doomed| doomed != process);
    }

    pub fn forget_process(&mut self, process: ProcessId) {
        self.spare(process);
        for task in &mut self.emptied {
            task.root_process.take_if(|root| *root == process);
        }
    }

    fn take(&mut self, id: TaskId) -> Option<Task> {
        self.emptied.remove(self.emptied.iter().position(|task| task.id == id)?)
    }
}

fn unknown(id: TaskId) -> String {
    format!("there is no task {id}; `dumpsys activity recents` lists them")
}

impl ActivityManager {
    /// Brings a task to the front as it is, or starts an emptied one again from its intent.
    pub fn focus_task(&mut self, caller: Caller, id: TaskId) -> Outcome {
        if self.activities.tree.task(id).is_some() {
            self.activities.user_leaving = true;
            self.bring_to_front(id);
            return Ok(());
        }
        let task = self.activities.recents.take(id).ok_or_else(|| unknown(id))?;
        let intent = task.identity.intent.with_flags(IntentFlags::ACTIVITY_LAUNCHED_FROM_HISTORY);
        let started = self.start_activity(StartRequest { caller, intent, source: None, waiter: None });
        started.map(drop).map_err(|error| error.to_string())
    }

    /// Removes a task as a swipe in recents does: its activities finish, and then its app's processes go.
    pub fn remove_task(&mut self, id: TaskId) -> Outcome {
        if let Some(task) = self.activities.recents.take(id) {
            self.task_emptied(Task { removal: Some(Removal::ByUser), ..task });
            return Ok(());
        }
        if self.activities.tree.task(id).ok_or_else(|| unknown(id))?.home {
            return Err(format!("task {id} is the home screen, which can't be removed"));
        }
        self.discard_task(id, Removal::ByUser);
        Ok(())
    }

    pub(super) fn discard_task(&mut self, id: TaskId, removal: Removal) {
        self.finish_all_in(id, "remove-task");
        if let Some(task) = self.activities.tree.task_mut(id) {
            task.removal = Some(removal);
        }
    }

    /// Drops a package's tasks from recents, with those that are still being emptied.
    pub(super) fn forget_tasks_of(&mut self, package: &PackageName) {
        let owned = |task: &Task| task.identity.component().package() == package;
        self.activities.recents.emptied.retain(|task| !owned(task));
        let live = self.activities.tree.tasks().filter(|task| owned(task) && !task.home);
        for id in live.map(|task| task.id).collect::<Vec<_>>() {
            self.discard_task(id, Removal::ByApp);
        }
    }

    pub(super) fn task_emptied(&mut self, task: Task) {
        let recents = &mut self.activities.recents;
        let package = task.identity.component().package().clone();
        match task.removal {
            Some(removal) => {
                recents.dismissed.extend((removal == Removal::ByUser).then(|| package.clone()));
                self.components_task_removed(&package, &task.identity.intent);
            }
            None if task.has_been_visible && task.identity.stays_in_recents() => {
                if recents.emptied.len() >= MAX_EMPTIED_TASKS {
                    recents.emptied.pop_front();
                }
                recents.emptied.push_back(task);
            }
            None => {}
        }
    }

    /// Kills the processes of apps whose task the user has removed, as each falls into the background.
    pub(super) fn kill_dismissed_apps(&mut self) {
        if self.activities.recents.dismissed.is_empty() && self.activities.recents.doomed.is_empty() {
            return;
        }
        self.update_oom_adj();
        for package in std::mem::take(&mut self.activities.recents.dismissed) {
            self.doom_processes_of(&package);
        }
        let why = KillReason::new(ExitReason::UserRequested, "remove task")
            .with_subreason(ExitSubreason::RemoveTask);
        for id in self.activities.recents.doomed.clone() {
            if self.processes.get(id).is_some_and(|process| !process.importance.foreground) {
                self.kill_process(id, &why);
            }
        }
    }

    /// An app that has an activity elsewhere, or a foreground service, keeps all its processes.
    fn doom_processes_of(&mut self, package: &PackageName) {
        let home = self.home_process();
        let ids = self.processes.ids_where(|process| {
            process.package() == package
                && process.is_running()
                && !process.is_persistent()
                && Some(process.id) != home
        });
        let shows_more =
            self.activities.tree.records().any(|r| r.process().is_some_and(|id| ids.contains(&id)));
        let serves = |&id: &ProcessId| {
            self.processes
                .get(id)
                .is_some_and(|process| process.importance.state == ProcessState::ForegroundService)
        };
        if !shows_more && !ids.iter().any(serves) {
            self.activities.recents.doomed.retain(|id| !ids.contains(id));
            self.activities.recents.doomed.extend(ids);
        }
    }
}
