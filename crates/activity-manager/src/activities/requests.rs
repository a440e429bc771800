//! The requests that move an instance from one stage to the next.

use std::sync::Arc;
use std::time::Duration;

use hostdroid_protocol::activity::{
    ActivityRequest, ClientTransaction, Deliveries, LaunchActivity, RequestSeq,
};
use hostdroid_protocol::process::ActivityToken;

use super::record::{Instance, Saved, Stage};
use super::{ActivityTimer, Focus};
use crate::manager::USER;
use crate::process::{HostingType, ProcessKey, ProcessRequest};
use crate::{ActivityManager, ProcessId};

const PAUSE_TIMEOUT: Duration = Duration::from_millis(500);
const STOP_TIMEOUT: Duration = Duration::from_secs(11);
const DESTROY_TIMEOUT: Duration = Duration::from_secs(10);
const IDLE_TIMEOUT: Duration = Duration::from_secs(10);

/// Where a visible activity is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Position {
    Front,
    Behind,
}

impl ActivityManager {
    /// Sends a request that changes the stage, and times the report that is due.
    pub(super) fn request(&mut self, token: ActivityToken, stage: Stage, request: ActivityRequest) {
        self.activities.last_request += 1;
        let Some(instance) = self.activities.tree.instance_mut(token) else { return };
        instance.stage = stage;
        instance.seq = RequestSeq(self.activities.last_request);
        instance.arriving = matches!(stage, Stage::Resumed | Stage::Paused);
        let limit = match stage {
            Stage::Resumed | Stage::Paused => Some(IDLE_TIMEOUT),
            Stage::Pausing => Some(PAUSE_TIMEOUT),
            Stage::Stopping => Some(STOP_TIMEOUT),
            Stage::Destroying => Some(DESTROY_TIMEOUT),
            Stage::Started | Stage::Stopped => None,
        };
        match limit {
            Some(limit) => self.timers.set(ActivityTimer::Report(token), self.now + limit),
            None => self.timers.cancel(ActivityTimer::Report(token)),
        }
        self.notify(token, request);
    }

    /// Sends a request that leaves the stage as it is.
    pub(super) fn notify(&mut self, token: ActivityToken, request: ActivityRequest) {
        if let Some(&Instance { process, seq, .. }) = self.activities.tree.instance(token) {
            self.send(process, ClientTransaction { token, seq, request });
        }
    }

    /// Gives a visible activity an instance, starting its process first if need be.
    pub(super) fn launch(&mut self, token: ActivityToken, position: Position) {
        let Some((task, record)) = self.activities.tree.locate(token) else { return };
        let (info, awaited) = (Arc::clone(&record.info), record.awaited);
        let is_home = task.home && task.is_root(token);
        let process = self.processes.by_key(&ProcessKey::of(&info.component));
        // The death of a crashing process brings us back here.
        if process.is_some_and(|process| process.crashing) {
            return;
        }
        let running = process.filter(|process| process.is_running()).map(|process| process.id);
        if is_home && awaited.is_none() && !self.admit_home_launch() {
            return;
        }
        if let Some(process) = running {
            return self.launch_in(process, token, position);
        }
        if awaited.is_some() {
            return;
        }
        let kind = if position == Position::Front { HostingType::TopActivity } else { HostingType::Activity };
        match self.start_process(ProcessRequest::for_component(&info.component, kind)) {
            Ok(process) => {
                if let Some(record) = self.activities.tree.get_mut(token) {
                    record.awaited = Some(process);
                }
            }
            Err(refused) => self.give_up_launch(token, &format!("its process can't be started: {refused}")),
        }
    }

    fn launch_in(&mut self, process: ProcessId, token: ActivityToken, position: Position) {
        let Some(task) = self.activities.tree.task_of_mut(token) else { return };
        if task.is_root(token) {
            task.root_process = Some(process);
        }
        let (stage, arrival) = self.arrival(token, position);
        let Some(record) = self.activities.tree.get_mut(token) else { return };
        record.awaited = None;
        record.launch_count = record.launch_count.saturating_add(1);
        record.last_launch = Some(self.now);
        record.instance = Some(Instance {
            process,
            stage,
            seq: RequestSeq(0),
            configuration: self.configuration.clone(),
            arriving: true,
            established: false,
            drawn: false,
        });
        let saved_state = match &record.saved {
            Saved::State(state) => Some(state.clone()),
            Saved::Fresh | Saved::Outdated => None,
        };
        let launch =
            LaunchActivity { info: Arc::clone(&record.info), intent: record.intent.clone(), saved_state };
        self.activities.recents.spare(process);
        self.processes.touch(process);
        self.log_activity("wm_restart_activity", token, None);
        self.request(token, stage, ActivityRequest::Launch(Box::new(launch), arrival));
    }

    pub(super) fn request_relaunch(&mut self, token: ActivityToken, position: Position) {
        let (stage, arrival) = self.arrival(token, position);
        if let Some(instance) = self.activities.tree.instance_mut(token) {
            instance.drawn = false;
        }
        let tag =
            if position == Position::Front { "wm_relaunch_resume_activity" } else { "wm_relaunch_activity" };
        self.log_activity(tag, token, None);
        self.request(token, stage, ActivityRequest::Relaunch(arrival));
    }

    pub(super) fn request_resume(&mut self, token: ActivityToken) {
        let deliveries = self.take_focus(token);
        self.log_activity("wm_resume_activity", token, None);
        self.request(token, Stage::Resumed, ActivityRequest::Resume(deliveries));
    }

    /// Makes an activity the resumed one, and returns what has waited for that.
    pub(super) fn take_focus(&mut self, token: ActivityToken) -> Deliveries {
        let Some(record) = self.activities.tree.get_mut(token) else { return Deliveries::default() };
        let (deliveries, process, name) =
            (std::mem::take(&mut record.pending), record.process(), record.short_name());
        if let Some(process) = process {
            self.processes.touch(process);
        }
        if std::mem::replace(&mut self.activities.focus, Focus::Resumed(token)) == Focus::Vacant {
            self.event("wm_set_resumed_activity", None, &[&USER, &name, &"resumeTopActivity"]);
        }
        deliveries
    }

    pub(super) fn request_pause(&mut self, token: ActivityToken) {
        let Some(record) = self.activities.tree.get(token) else { return };
        let (finishing, name) = (record.finishing, record.short_name());
        let user_leaving = self.activities.user_leaving && !finishing;
        let (leaving, reason) =
            (format!("userLeaving={user_leaving}"), if finishing { "finish" } else { "resumeTopActivity" });
        self.event("wm_pause_activity", None, &[&USER, &token, &name, &leaving, &reason]);
        self.activities.focus = Focus::Pausing(token);
        self.request(token, Stage::Pausing, ActivityRequest::Pause { finishing, user_leaving });
    }

    pub(super) fn request_stop(&mut self, token: ActivityToken) {
        let Some(record) = self.activities.tree.get_mut(token) else { return };
        let name = record.short_name();
        if let Some(instance) = &mut record.instance {
            instance.drawn = false;
        }
        self.event("wm_stop_activity", None, &[&USER, &token, &name]);
        self.request(token, Stage::Stopping, ActivityRequest::Stop);
    }

    /// Destroys a finishing activity. It is removed when it reports.
    pub(super) fn request_destroy(&mut self, token: ActivityToken) {
        self.log_activity("wm_destroy_activity", token, Some("finish-imm"));
        self.request(token, Stage::Destroying, ActivityRequest::Destroy { finishing: true });
    }

    /// Destroys the instance of a stopped activity, which keeps its place and its state.
    pub(super) fn release_instance(&mut self, token: ActivityToken, reason: &str) {
        self.log_activity("wm_destroy_activity", token, Some(reason));
        self.notify(token, ActivityRequest::Destroy { finishing: false });
        self.drop_instance(token);
    }

    /// Forgets an instance, and everything that waits for it.
    pub(super) fn drop_instance(&mut self, token: ActivityToken) {
        if let Some(record) = self.activities.tree.get_mut(token) {
            record.instance = None;
        }
        if matches!(self.activities.focus, Focus::Resumed(holder) | Focus::Pausing(holder) if holder == token)
        {
            self.activities.focus = Focus::Vacant;
        }
        self.timers.cancel(ActivityTimer::Report(token));
        self.back_key_handled(token);
        self.activities.unsettled = true;
    }
}
