//! Starts that meet an existing task: which one, and what becomes of its activities.

use hostdroid_protocol::content::IntentFlags;
use hostdroid_protocol::pm::LaunchMode;
use hostdroid_protocol::process::{ActivityToken, TaskId};

use super::launch_flags::{is_unique, reopens_document};
use super::record::{ActivityRecord, share_affinity};
use super::task::{Identity, Task, document_of, is_document};
use super::tree::TaskTree;
use crate::ActivityManager;

/// What a start does in its task.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Placement {
    /// A new activity goes on top.
    Add,
    /// This activity gets the intent instead.
    Deliver(ActivityToken),
    /// The task is shown as it is, as after a tap on its icon.
    Nothing,
}

/// How a start came by its task.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Route {
    /// By a search among the tasks.
    Found,
    /// It is the caller's.
    Inherited,
}

impl TaskTree {
    /// The existing task that a start with no result link belongs in.
    pub(super) fn reusable_task(&self, new: &ActivityRecord) -> Option<&Task> {
        let mode = new.info.launch_mode;
        let wants_own_task = new.has_flags(IntentFlags::ACTIVITY_NEW_TASK)
            && !new.has_flags(IntentFlags::ACTIVITY_MULTIPLE_TASK);
        if new.result_to.is_some() || !(wants_own_task || is_unique(mode)) {
            return None;
        }
        match mode {
            LaunchMode::SingleInstance => {
                self.tasks().find(|task| task.topmost_instance(new.component()).is_some())
            }
            LaunchMode::SingleInstancePerTask => self
                .matching_task(new)
                .filter(|task| task.root().is_some_and(|root| root.component() == new.component())),
            _ => self.matching_task(new),
        }
    }

    /// The task that stands for the same activity and document or, failing that, the first of its affinity.
    fn matching_task(&self, new: &ActivityRecord) -> Option<&Task> {
        let open = || {
            self.tasks().filter(|task| {
                task.top().is_some_and(|top| top.info.launch_mode != LaunchMode::SingleInstance)
            })
        };
        let stands_for_it = |task: &&Task| {
            task.identity.component() == new.component()
                && document_of(&task.identity.intent) == document_of(&new.intent)
        };
        let has_its_affinity = |task: &&Task| {
            !is_document(&new.intent)
                && !is_document(&task.identity.intent)
                && share_affinity(&task.founder, &new.info)
        };
        open().find(stands_for_it).or_else(|| open().find(has_its_affinity))
    }
}

impl ActivityManager {
    /// Clears, reorders or resets a task that has activities, as the flags and the launch mode ask.
    pub(super) fn comply_with_flags(&mut self, id: TaskId, new: &ActivityRecord, route: Route) -> Placement {
        let reset = route == Route::Found && new.has_flags(IntentFlags::ACTIVITY_RESET_TASK_IF_NEEDED);
        if reset {
            self.reset_task(id, new.info.clear_task_on_launch);
        }
        let Some(task) = self.activities.tree.task(id) else { return Placement::Add };
        let clears_top = new.has_flags(IntentFlags::ACTIVITY_CLEAR_TOP)
            || reopens_document(new.intent.flags())
            || !matches!(new.info.launch_mode, LaunchMode::Standard | LaunchMode::SingleTop);
        let placement = if new.has_flags(IntentFlags::ACTIVITY_NEW_TASK | IntentFlags::ACTIVITY_CLEAR_TASK) {
            self.clear_task(id, new)
        } else if clears_top {
            self.clear_top(id, new)
        } else if new.has_flags(IntentFlags::ACTIVITY_REORDER_TO_FRONT) {
            return self.reorder_to_front(id, new);
        } else if task.identity.component() == new.component() {
            reopen(task, new, route)
        } else if reset {
            Placement::Nothing
        } else {
            Placement::Add
        };
        if let Placement::Deliver(token) = placement
            && let Some(task) = self.activities.tree.task_mut(id)
            && task.effective_root().is_some_and(|root| root.token == token)
        {
            task.offer_identity(Identity::of(new));
        }
        placement
    }

    fn clear_task(&mut self, id: TaskId, new: &ActivityRecord) -> Placement {
        self.finish_all_in(id, "clear-task-all");
        if let Some(task) = self.activities.tree.task_mut(id) {
            task.identity = Identity::of(new);
        }
        Placement::Add
    }

    fn clear_top(&mut self, id: TaskId, new: &ActivityRecord) -> Placement {
        let Some(task) = self.activities.tree.task(id) else { return Placement::Add };
        let Some(found) = task.topmost_instance(new.component()) else { return Placement::Add };
        let token = found.token;
        let expects_intents = found.info.launch_mode != LaunchMode::Standard
            || new.has_flags(IntentFlags::ACTIVITY_SINGLE_TOP)
            || reopens_document(new.intent.flags());
        let above: Vec<_> = task.above(token).map(|record| record.token).collect();
        self.finish_each(above, "clear-task-stack");
        if expects_intents {
            return Placement::Deliver(token);
        }
        self.finish(token, "clear-task-top");
        Placement::Add
    }

    fn reorder_to_front(&mut self, id: TaskId, new: &ActivityRecord) -> Placement {
        let tree = &mut self.activities.tree;
        let found = tree.task(id).and_then(|task| task.topmost_instance(new.component()));
        let Some(token) = found.map(|record| record.token) else { return Placement::Add };
        tree.reparent(token, id, None);
        Placement::Deliver(token)
    }

    /// A singleInstance activity that is started for a result joins the caller's task, and leaves its own.
    pub(super) fn finish_redundant_instance(&mut self, id: TaskId, new: &ActivityRecord) {
        let elsewhere = self.activities.tree.tasks().filter(|task| task.id != id);
        let others = elsewhere.filter_map(|task| task.topmost_instance(new.component()));
        self.finish_each(others.map(|record| record.token).collect(), "Removes redundant singleInstance");
    }
}

/// A start of the very activity that the task stands for.
fn reopen(task: &Task, new: &ActivityRecord, route: Route) -> Placement {
    match task.top().filter(|top| top.component() == new.component()) {
        Some(top) if new.is_single_top() && new.result_to.is_none() => Placement::Deliver(top.token),
        _ if route == Route::Found && task.identity.has_intent_of(new) => Placement::Nothing,
        _ => Placement::Add,
    }
}
