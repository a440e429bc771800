//! How an activity leaves its task.

use hostdroid_protocol::activity::{ActivityResult, Deliveries, Finish, FinishScope};
use hostdroid_protocol::content::{Intent, IntentFlags};
use hostdroid_protocol::process::{ActivityToken, TaskId};

use super::record::Saved;
use super::task::Removal;
use crate::{ActivityManager, Caller};

impl ActivityManager {
    /// An activity asks to finish.
    pub fn finish_activity(&mut self, caller: Caller, token: ActivityToken, finish: Finish) {
        let Some((task, record)) = self.activities.tree.locate(token).filter(|_| self.hosts(caller, token))
        else {
            return;
        };
        let (id, is_root) = (task.id, task.is_root(token) && !task.home);
        let kin = task.below(token).take_while(|below| below.info.task_affinity == record.info.task_affinity);
        let kin: Vec<_> = kin.map(|record| record.token).collect();
        self.finish_with_result(token, finish.result_code, finish.data, "app-request");
        match finish.scope {
            FinishScope::Affinity => self.finish_each(kin, "request-affinity"),
            FinishScope::Task if is_root => self.discard_task(id, Removal::ByApp),
            FinishScope::Task | FinishScope::Activity => {}
        }
    }

    /// Finishes the activity in front, unless it is home itself.
    pub fn finish_top_activity(&mut self) {
        let Some(task) = self.activities.tree.front_task() else { return };
        if let Some(top) = task.top().filter(|top| !(task.home && task.is_root(top.token))) {
            self.finish(top.token, "unhandled-back");
        }
    }

    pub(super) fn finish(&mut self, token: ActivityToken, reason: &str) {
        self.finish_with_result(token, ActivityResult::CANCELED, None, reason);
    }

    pub(super) fn finish_each(&mut self, tokens: Vec<ActivityToken>, reason: &str) {
        for token in tokens {
            self.finish(token, reason);
        }
    }

    pub(super) fn finish_all_in(&mut self, id: TaskId, reason: &str) {
        let running = self.activities.tree.task(id).into_iter().flat_map(|task| task.running());
        self.finish_each(running.map(|record| record.token).collect(), reason);
    }

    /// From here on the activity counts for nothing in its task. It stays there until its instance is gone.
    fn finish_with_result(&mut self, token: ActivityToken, code: i32, data: Option<Intent>, reason: &str) {
        let Some(record) = self.activities.tree.get_mut(token).filter(|record| !record.finishing) else {
            return;
        };
        record.finishing = true;
        record.awaited = None;
        record.saved = Saved::Outdated;
        record.pending = Deliveries::default();
        let link = record.result_to.take();
        if record.has_flags(IntentFlags::ACTIVITY_CLEAR_WHEN_TASK_RESET) {
            self.pass_reset_mark_up(token);
        }
        self.log_activity("wm_finish_activity", token, Some(reason));
        if let Some(link) = link {
            self.send_result(link, code, data);
        }
        self.activities.retiring.push(token);
        self.activities.unsettled = true;
    }

    /// What lies above an activity that a reset would have cleared is still to be cleared.
    fn pass_reset_mark_up(&mut self, token: ActivityToken) {
        let tree = &mut self.activities.tree;
        let next = tree.task_of(token).and_then(|task| task.above(token).last()).map(|record| record.token);
        if let Some(next) = next.and_then(|next| tree.get_mut(next)) {
            next.intent.add_flags(IntentFlags::ACTIVITY_CLEAR_WHEN_TASK_RESET);
        }
    }

    /// Forgets a finishing activity, and its task if that leaves it empty.
    pub(super) fn remove_activity(&mut self, token: ActivityToken) {
        let Some(task) = self.activities.tree.task_of(token) else { return };
        let (id, home) = (task.id, task.home);
        self.supersede_launch(token);
        self.drop_instance(token);
        self.activities.tree.take(token);
        self.activities.visible.retain(|&other| other != token);
        if let Some(task) = self.activities.tree.remove_if_empty(id) {
            self.task_emptied(task);
        }
        if home {
            self.stop_waiting_for_home();
        }
    }
}
