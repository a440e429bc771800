//! The `activity_task` service.

use hostdroid_activity_manager::activities::StartRequest;
use hostdroid_binder::{Interface, Result};
use hostdroid_protocol::activity::{
    ActivityReport, Finish, IActivityTaskManager, Key, LaunchWaiter, RequestSeq, Setting, Settings,
    StartActivityError, StartOutcome, StartSource,
};
use hostdroid_protocol::content::{Bundle, ComponentName, Intent};
use hostdroid_protocol::process::{ActivityToken, Outcome, TaskId};
use hostdroid_protocol::reply::Replier;

use crate::caller::{caller, privileged_caller};
use crate::server::Server;

pub(super) struct ActivityTaskManagerService(pub &'static Server);

impl Interface for ActivityTaskManagerService {}

impl ActivityTaskManagerService {
    fn start(&self, request: StartRequest) -> StartOutcome {
        self.0.step(|manager| manager.start_activity(request))
    }

    fn report(&self, token: ActivityToken, seq: RequestSeq, report: ActivityReport) -> Result<()> {
        self.0.step(|manager| manager.report_activity(caller(), token, seq, report));
        Ok(())
    }
}

impl IActivityTaskManager for ActivityTaskManagerService {
    fn start_activity(&self, intent: Intent, source: Option<StartSource>) -> Result<StartOutcome> {
        Ok(self.start(StartRequest { caller: caller(), intent, source, waiter: None }))
    }

    fn start_activity_and_wait(&self, intent: Intent, waiter: LaunchWaiter) -> Result<StartOutcome> {
        let caller = privileged_caller("startActivityAndWait()")?;
        Ok(self.start(StartRequest { caller, intent, source: None, waiter: Some(waiter) }))
    }

    fn resolve_start(
        &self,
        intent: Intent,
    ) -> Result<std::result::Result<ComponentName, StartActivityError>> {
        Ok(self.0.lock().manager.resolve_start(caller(), &intent))
    }

    fn activity_resumed(&self, token: ActivityToken, seq: RequestSeq) -> Result<()> {
        self.report(token, seq, ActivityReport::Resumed)
    }

    fn activity_idle(&self, token: ActivityToken, seq: RequestSeq) -> Result<()> {
        self.report(token, seq, ActivityReport::Idle)
    }

    fn activity_paused(&self, token: ActivityToken, seq: RequestSeq) -> Result<()> {
        self.report(token, seq, ActivityReport::Paused)
    }

    fn activity_stopped(&self, token: ActivityToken, seq: RequestSeq, state: Option<Bundle>) -> Result<()> {
        self.report(token, seq, ActivityReport::Stopped(state))
    }

    fn activity_destroyed(&self, token: ActivityToken, seq: RequestSeq) -> Result<()> {
        self.report(token, seq, ActivityReport::Destroyed)
    }

    fn back_key_handled(&self, token: ActivityToken, seq: RequestSeq) -> Result<()> {
        self.report(token, seq, ActivityReport::BackHandled)
    }

    fn finish_activity(&self, token: ActivityToken, finish: Finish) -> Result<()> {
        self.0.step(|manager| manager.finish_activity(caller(), token, finish));
        Ok(())
    }

    fn get_task_for_activity(&self, token: ActivityToken) -> Result<Option<TaskId>> {
        Ok(self.0.lock().manager.task_for_activity(token))
    }

    fn move_task_to_back(&self, token: ActivityToken) -> Result<()> {
        self.0.step(|manager| manager.move_task_to_back(caller(), token));
        Ok(())
    }

    fn on_back_pressed(&self, token: ActivityToken) -> Result<bool> {
        Ok(self.0.step(|manager| manager.back_pressed(caller(), token)))
    }

    fn release_some_activities(&self) -> Result<()> {
        self.0.step(|manager| manager.release_some_activities(caller()));
        Ok(())
    }

    fn press_key(&self, key: Key, reply: Replier<Outcome>) -> Result<()> {
        privileged_caller("injectInputEvent()")?;
        self.0.step(|manager| manager.press_key(key, reply));
        Ok(())
    }

    fn finish_top_activity(&self) -> Result<()> {
        privileged_caller("unhandledBack()")?;
        self.0.step(|manager| manager.finish_top_activity());
        Ok(())
    }

    fn focus_task(&self, task: TaskId) -> Result<Outcome> {
        let caller = privileged_caller("startActivityFromRecents()")?;
        Ok(self.0.step(|manager| manager.focus_task(caller, task)))
    }

    fn remove_task(&self, task: TaskId) -> Result<Outcome> {
        privileged_caller("removeTask()")?;
        Ok(self.0.step(|manager| manager.remove_task(task)))
    }

    fn put_setting(&self, setting: Setting) -> Result<()> {
        privileged_caller("updateConfiguration()")?;
        self.0.step(|manager| manager.put_setting(setting));
        Ok(())
    }

    fn get_settings(&self) -> Result<Settings> {
        Ok(self.0.lock().manager.settings())
    }
}
