//! What apps report of their activities, and what the system assumes when they don't.

use hostdroid_protocol::activity::{ActivityReport, RequestSeq};
use hostdroid_protocol::content::Bundle;
use hostdroid_protocol::process::ActivityToken;

use super::record::{Saved, Stage};
use super::{ActivityTimer, Focus};
use crate::{ActivityManager, Caller, LogLevel};

impl ActivityManager {
    /// Whether the caller's process holds the activity's instance.
    pub(super) fn hosts(&self, caller: Caller, token: ActivityToken) -> bool {
        let process = self.processes.by_pid(caller.pid).map(|process| process.id);
        self.activities.tree.instance(token).is_some_and(|instance| Some(instance.process) == process)
    }

    /// An app reports on one of its activities. `seq` names the latest request that it had seen by then.
    pub fn report_activity(
        &mut self,
        caller: Caller,
        token: ActivityToken,
        seq: RequestSeq,
        report: ActivityReport,
    ) {
        let Some(instance) = self.activities.tree.instance(token).filter(|_| self.hosts(caller, token))
        else {
            return;
        };
        // A report that a later request has overtaken still tells of the state, but ends no wait.
        let answered = (instance.seq == seq).then_some(instance.stage);
        match (report, answered) {
            (ActivityReport::Resumed, _) => self.activity_resumed(token),
            (ActivityReport::Idle, Some(Stage::Resumed | Stage::Paused)) => {
                self.establish(token);
                self.complete_launch(token);
                self.complete_stage(token);
            }
            (ActivityReport::Stopped(state), _) => {
                self.keep_state(token, state);
                if matches!(answered, Some(Stage::Stopping | Stage::Stopped)) {
                    self.complete_stage(token);
                }
            }
            (ActivityReport::Paused, Some(Stage::Pausing))
            | (ActivityReport::Destroyed, Some(Stage::Destroying)) => {
                self.complete_stage(token);
            }
            (ActivityReport::BackHandled, _) => self.back_key_handled(token),
            (ActivityReport::Idle | ActivityReport::Paused | ActivityReport::Destroyed, _) => {}
        }
    }

    fn activity_resumed(&mut self, token: ActivityToken) {
        let Some(record) = self.activities.tree.get_mut(token) else { return };
        record.saved = Saved::Outdated;
        // One that showed behind another has no first frame to draw.
        if record.instance.as_ref().is_some_and(|instance| instance.drawn) {
            self.complete_launch(token);
        }
        if let Some(task) = self.activities.tree.task_of_mut(token) {
            task.has_been_visible = true;
        }
        self.stop_waiting_for_home();
    }

    /// An activity has drawn its first frame since it became visible, which ends its launch.
    pub fn activity_drawn(&mut self, token: ActivityToken) {
        let Some(record) = self.activities.tree.get_mut(token).filter(|record| record.visible) else {
            return;
        };
        if let Some(instance) = &mut record.instance {
            instance.drawn = true;
            self.complete_launch(token);
        }
    }

    fn establish(&mut self, token: ActivityToken) {
        let Some(record) = self.activities.tree.get_mut(token) else { return };
        record.launch_failed = false;
        if let Some(instance) = &mut record.instance {
            instance.established = true;
        }
    }

    fn keep_state(&mut self, token: ActivityToken, state: Option<Bundle>) {
        self.establish(token);
        let Some(record) = self.activities.tree.get_mut(token).filter(|record| !record.finishing) else {
            return;
        };
        if let Some(state) = state {
            record.saved = Saved::State(state);
            record.launch_count = 0;
        }
    }

    /// The system carries on as if the report had come. This is no ANR.
    pub(super) fn report_timed_out(&mut self, token: ActivityToken) {
        let Some((task, record)) = self.activities.tree.locate(token) else { return };
        let awaited = match record.stage() {
            Some(Stage::Pausing) => "pause",
            Some(Stage::Stopping) => "stop",
            Some(Stage::Destroying) => "destroy",
            _ => "idle",
        };
        let (message, arriving) = (
            format!("Activity {awaited} timeout for {}", record.describe(task.id)),
            record.instance.as_ref().is_some_and(|instance| instance.arriving),
        );
        self.log_task(LogLevel::Warn, message);
        if arriving {
            self.time_out_launch(token);
            self.stop_waiting_for_home();
        }
        self.complete_stage(token);
    }

    /// Takes an instance to have done what it was last asked.
    fn complete_stage(&mut self, token: ActivityToken) {
        self.timers.cancel(ActivityTimer::Report(token));
        self.activities.unsettled = true;
        let Some(instance) = self.activities.tree.instance_mut(token) else { return };
        instance.arriving = false;
        match instance.stage {
            Stage::Pausing => {
                instance.stage = Stage::Paused;
                self.activities.focus = Focus::Vacant;
            }
            Stage::Stopping | Stage::Stopped => {
                instance.stage = Stage::Stopped;
                self.activity_stopped(token);
            }
            Stage::Destroying => self.remove_activity(token),
            Stage::Started | Stage::Resumed | Stage::Paused => {}
        }
    }

    fn activity_stopped(&mut self, token: ActivityToken) {
        let tree = &self.activities.tree;
        let Some(record) = tree.get(token) else { return };
        let (process, releasable) = (record.process(), record.is_releasable());
        if process == self.home_process() {
            self.activities.home.forgive();
        } else if process != tree.front().and_then(|front| front.process()) {
            self.activities.previous = process.map(|process| (process, self.now));
        }
        if releasable && self.activities.always_finish {
            self.release_instance(token, "always-finish");
        }
    }
}
