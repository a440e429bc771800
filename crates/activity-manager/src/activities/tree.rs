//! All tasks in their order, and the ways to find an activity.

use std::collections::{BTreeMap, HashMap};

use hostdroid_protocol::content::IntentFlags;
use hostdroid_protocol::process::{ActivityToken, TaskId};

use super::record::{ActivityRecord, Instance};
use super::task::Task;

#[derive(Debug, Default)]
pub(super) struct TaskTree {
    tasks: BTreeMap<TaskId, Task>,
    /// Back to front.
    order: Vec<TaskId>,
    owners: HashMap<ActivityToken, TaskId>,
    home: Option<TaskId>,
    last_token: u64,
    last_task: u32,
    moves_to_front: u64,
}

impl TaskTree {
    pub fn task(&self, id: TaskId) -> Option<&Task> {
        self.tasks.get(&id)
    }

    pub fn task_mut(&mut self, id: TaskId) -> Option<&mut Task> {
        self.tasks.get_mut(&id)
    }

    pub fn task_of(&self, token: ActivityToken) -> Option<&Task> {
        self.task(*self.owners.get(&token)?)
    }

    pub fn task_of_mut(&mut self, token: ActivityToken) -> Option<&mut Task> {
        self.tasks.get_mut(self.owners.get(&token)?)
    }

    pub fn home(&self) -> Option<&Task> {
        self.task(self.home?)
    }

    /// An activity with its task.
    pub fn locate(&self, token: ActivityToken) -> Option<(&Task, &ActivityRecord)> {
        let task = self.task_of(token)?;
        Some((task, task.activities.get(task.position(token)?)?))
    }

    pub fn get(&self, token: ActivityToken) -> Option<&ActivityRecord> {
        self.locate(token).map(|(_, record)| record)
    }

    pub fn get_mut(&mut self, token: ActivityToken) -> Option<&mut ActivityRecord> {
        self.task_of_mut(token)?.activities.iter_mut().rfind(|record| record.token == token)
    }

    pub fn instance(&self, token: ActivityToken) -> Option<&Instance> {
        self.get(token)?.instance.as_ref()
    }

    pub fn instance_mut(&mut self, token: ActivityToken) -> Option<&mut Instance> {
        self.get_mut(token)?.instance.as_mut()
    }

    /// Front to back.
    pub fn tasks(&self) -> impl DoubleEndedIterator<Item = &Task> {
        self.order.iter().rev().filter_map(|id| self.tasks.get(id))
    }

    /// Oldest first, which is faster than by position.
    pub fn tasks_by_age(&self) -> impl Iterator<Item = &Task> {
        self.tasks.values()
    }

    pub fn tasks_mut(&mut self) -> impl Iterator<Item = &mut Task> {
        self.tasks.values_mut()
    }

    /// Every activity, front to back.
    pub fn records(&self) -> impl Iterator<Item = &ActivityRecord> {
        self.tasks().flat_map(|task| task.activities.iter().rev())
    }

    pub fn tokens_where(&self, wanted: impl Fn(&ActivityRecord) -> bool) -> Vec<ActivityToken> {
        self.records().filter(|record| wanted(record)).map(|record| record.token).collect()
    }

    /// The task that the user is in.
    pub fn front_task(&self) -> Option<&Task> {
        self.tasks().find(|task| task.home || task.top().is_some())
    }

    /// The activity that should be resumed. `None` means that home has to be started.
    pub fn front(&self) -> Option<&ActivityRecord> {
        self.front_task()?.top()
    }

    /// The activities that should show, front to back: down to the first opaque one, and never behind home.
    pub fn uncovered(&self) -> Vec<ActivityToken> {
        let mut uncovered = Vec::new();
        for task in self.tasks() {
            for record in task.running() {
                uncovered.push(record.token);
                if record.is_opaque() {
                    return uncovered;
                }
            }
            if task.home {
                break;
            }
        }
        uncovered
    }

    pub fn task_count(&self) -> usize {
        self.tasks.len()
    }

    pub fn activity_count(&self) -> usize {
        self.owners.len()
    }

    pub fn next_token(&mut self) -> ActivityToken {
        self.last_token += 1;
        ActivityToken(self.last_token)
    }

    /// Makes an empty task for `founder`, behind all others.
    pub fn create_task(&mut self, founder: &ActivityRecord, home: bool) -> TaskId {
        self.last_task = self.last_task.wrapping_add(1);
        let id = TaskId(self.last_task);
        self.tasks.insert(id, Task::new(id, founder, home));
        self.order.insert(0, id);
        if home {
            self.home = Some(id);
        }
        id
    }

    /// Takes a task away if it has no activity left, unless it is home's.
    pub fn remove_if_empty(&mut self, id: TaskId) -> Option<Task> {
        self.task(id).filter(|task| task.activities.is_empty() && !task.home)?;
        self.leave_order(id);
        self.tasks.remove(&id)
    }

    /// Puts an activity into a task, `position` places above its bottom or else on top.
    pub fn insert(&mut self, id: TaskId, position: Option<usize>, record: ActivityRecord) {
        let Some(task) = self.tasks.get_mut(&id) else { return };
        self.owners.insert(record.token, id);
        let top = task.activities.len();
        task.activities.insert(position.map_or(top, |position| position.min(top)), record);
        task.update_identity();
    }

    pub fn take(&mut self, token: ActivityToken) -> Option<ActivityRecord> {
        let task = self.tasks.get_mut(&self.owners.remove(&token)?)?;
        let record = task.activities.remove(task.position(token)?);
        task.update_identity();
        Some(record)
    }

    pub fn reparent(&mut self, token: ActivityToken, id: TaskId, position: Option<usize>) {
        if let Some(record) = self.take(token) {
            self.insert(id, position, record);
        }
    }

    pub fn move_to_front(&mut self, id: TaskId) {
        self.moves_to_front += 1;
        let Some(task) = self.tasks.get_mut(&id) else { return };
        task.last_active = self.moves_to_front;
        let on_home = IntentFlags::ACTIVITY_NEW_TASK | IntentFlags::ACTIVITY_TASK_ON_HOME;
        let home = self.home.filter(|_| task.identity.intent.flags().contains(on_home));
        for id in home.into_iter().chain([id]) {
            self.leave_order(id);
            self.order.push(id);
        }
    }

    pub fn move_to_back(&mut self, id: TaskId) {
        self.leave_order(id);
        self.order.insert(0, id);
    }

    fn leave_order(&mut self, id: TaskId) {
        if let Some(index) = self.order.iter().rposition(|&other| other == id) {
            self.order.remove(index);
        }
    }
}
