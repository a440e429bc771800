//! From an intent to a place in a task.

use std::sync::Arc;

use hostdroid_manifest::ResolveError;
use hostdroid_protocol::activity::{
    LaunchWaiter, StartActivityError, StartOutcome, StartResult, StartSource,
};
use hostdroid_protocol::content::{ComponentName, Intent, IntentFlags};
use hostdroid_protocol::pm::{ActivityInfo, LaunchMode};
use hostdroid_protocol::process::{ActivityToken, TaskId};

use super::home::is_home_intent;
use super::record::{ActivityRecord, ResultLink};
use super::reuse::{Placement, Route};
use super::task::Identity;
use super::{ActivityEffect, launch_flags};
use crate::manager::{BootPhase, USER};
use crate::{ActivityManager, Caller, Effect, LogLevel};

pub(super) const MAX_TASKS: usize = 2048;
pub(super) const MAX_TASK_ACTIVITIES: usize = 300;
const MAX_ACTIVITIES: usize = 8192;
const MAX_HELD_STARTS: usize = 64;

/// A request to start an activity.
#[derive(Debug)]
pub struct StartRequest {
    /// Who asks.
    pub caller: Caller,
    /// What to start.
    pub intent: Intent,
    /// The activity that asks, if one does.
    pub source: Option<StartSource>,
    /// Who wants to hear how the launch ends.
    pub waiter: Option<LaunchWaiter>,
}

/// Where a start comes from.
#[derive(Clone, Copy, Debug)]
pub(super) enum Origin {
    Activity(ActivityToken),
    /// The shell, or an app outside its activities.
    Elsewhere,
    /// Anyone who asks for the home screen.
    GoingHome,
}

type Refusable<T> = Result<T, StartActivityError>;

impl ActivityManager {
    /// Starts an activity. Before boot completes, a start that comes from no activity waits for it.
    pub fn start_activity(&mut self, mut request: StartRequest) -> StartOutcome {
        self.check_alive(request.caller).map_err(|error| StartActivityError::Transport(error.to_string()))?;
        request.source = request.source.filter(|source| self.hosts(request.caller, source.token));
        if self.boot == BootPhase::Booting && request.source.is_none() {
            return self.hold_start(request);
        }
        let StartRequest { caller, intent, source, waiter } = request;
        let result_to = self.result_link(&intent, source)?;
        let info = self.resolve_for(caller, &intent).inspect_err(|_| self.cancel_result(result_to))?;
        let origin = match source {
            _ if is_home_intent(&intent) && (intent.component().is_none() || caller.uid.is_privileged()) => {
                Origin::GoingHome
            }
            Some(source) => Origin::Activity(source.token),
            None => Origin::Elsewhere,
        };
        if matches!(origin, Origin::GoingHome) && caller.uid.is_privileged() {
            self.activities.home.forgive();
        }
        let mut new = ActivityRecord::new(self.activities.tree.next_token(), info, intent);
        new.result_to = result_to;
        new.launched_from_home = self.is_home_process(caller);
        let (asked, mode) = (new.intent.short(), new.info.launch_mode);
        let (result, task) = self.place(new, origin)?;
        self.log_start(&asked, mode, caller.uid, result);
        self.track_launch(task, result, source.map(|source| source.token), waiter);
        Ok(result)
    }

    /// The activity that `caller` would start with `intent`.
    pub fn resolve_start(&self, caller: Caller, intent: &Intent) -> Refusable<ComponentName> {
        Ok(self.resolve_for(caller, intent)?.component.name.clone())
    }

    fn hold_start(&mut self, request: StartRequest) -> StartOutcome {
        self.resolve_for(request.caller, &request.intent)?;
        if self.activities.held_starts.len() >= MAX_HELD_STARTS {
            return Err(limit(format!("{MAX_HELD_STARTS} starts already wait for the device to boot")));
        }
        self.activities.held_starts.push(request);
        Ok(StartResult::Success)
    }

    pub(super) fn release_held_starts(&mut self) {
        for request in std::mem::take(&mut self.activities.held_starts) {
            let waiter = request.waiter.clone();
            if let Err(error) = self.start_activity(request) {
                self.log_task(LogLevel::Warn, format!("Unable to start an activity after boot: {error}"));
                if let Some(waiter) = waiter {
                    self.emit(Effect::Activity(ActivityEffect::LaunchEnded(waiter, Err(error.to_string()))));
                }
            }
        }
    }

    fn resolve_for(&self, caller: Caller, intent: &Intent) -> Refusable<Arc<ActivityInfo>> {
        let names_nobody = intent.component().is_none() && intent.package().is_none();
        if let Some(home) = (names_nobody && is_home_intent(intent)).then(|| self.resolve_home()).flatten() {
            return Ok(home);
        }
        let info =
            self.packages.resolve_activity(intent, caller.uid).map_err(|error| unresolved(intent, error))?;
        self.packages.check_access(caller.uid, &info.component).map_err(|error| {
            let (pid, uid) = (caller.pid, caller.uid.0);
            let from = self.processes.by_pid(pid).map_or_else(|| "null".to_owned(), ToString::to_string);
            StartActivityError::PermissionDenied(format!(
                "starting {intent} from {from} (pid={pid}, uid={uid}) {error}"
            ))
        })?;
        Ok(info)
    }

    /// Who is owed the new activity's result. `FORWARD_RESULT` takes that debt over from the source.
    fn result_link(&mut self, intent: &Intent, source: Option<StartSource>) -> Refusable<Option<ResultLink>> {
        let Some(StartSource { token, request_code }) = source else { return Ok(None) };
        let Some(record) = self.activities.tree.get_mut(token) else { return Ok(None) };
        match (intent.flags().contains(IntentFlags::ACTIVITY_FORWARD_RESULT), request_code) {
            (true, Some(_)) => Err(StartActivityError::ForwardAndRequestConflict),
            (true, None) => Ok(record.result_to.take()),
            (false, Some(request_code)) if !record.finishing => {
                Ok(Some(ResultLink { to: token, request_code }))
            }
            (false, _) => Ok(None),
        }
    }

    /// Finds the start its task, and adds `new` to it unless an activity there takes its part.
    pub(super) fn place(
        &mut self,
        mut new: ActivityRecord,
        origin: Origin,
    ) -> Refusable<(StartResult, TaskId)> {
        self.activities.unsettled = true;
        self.settle_flags(&mut new, origin);
        self.activities.user_leaving = !new.has_flags(IntentFlags::ACTIVITY_NO_USER_ACTION);
        if matches!(origin, Origin::GoingHome) {
            self.dismiss_other_home(&new);
        }
        let target = self.target_task(&new, origin);
        if let Some((id, route)) = target
            && let Some(result) = self.recycle_task(id, route, &mut new)?
        {
            return Ok((result, id));
        }
        let target = target.map(|(id, _)| id);
        if let Some((id, top)) = self.single_top_in_front(&new, target, origin) {
            self.cancel_result(new.result_to);
            self.deliver_intent(top, new.intent)?;
            return Ok((StartResult::DeliveredToTop, id));
        }
        self.check_room(target).inspect_err(|_| self.cancel_result(new.result_to))?;
        Ok((StartResult::Success, self.add_activity(new, target, origin)))
    }

    fn settle_flags(&mut self, new: &mut ActivityRecord, origin: Origin) {
        let flags = launch_flags::apply_manifest(new.intent.flags(), &new.info);
        let leaves_task =
            flags.contains(IntentFlags::ACTIVITY_NEW_TASK) || matches!(origin, Origin::GoingHome);
        if new.result_to.is_some() && leaves_task {
            let message = "Activity is launching as a new task, so cancelling activity result.";
            self.log_task(LogLevel::Warn, message.to_owned());
            self.cancel_result(new.result_to.take());
        }
        let source = match origin {
            Origin::Activity(token) => self.activities.tree.get(token).map(|source| source.info.launch_mode),
            Origin::Elsewhere | Origin::GoingHome => None,
        };
        new.intent.set_flags(launch_flags::apply_task_rules(
            flags,
            &new.info,
            source,
            new.result_to.is_some(),
        ));
    }

    /// `None` calls for a new task.
    fn target_task(&self, new: &ActivityRecord, origin: Origin) -> Option<(TaskId, Route)> {
        let tree = &self.activities.tree;
        let stays = new.result_to.is_some() || !new.has_flags(IntentFlags::ACTIVITY_NEW_TASK);
        match origin {
            Origin::GoingHome => tree.home().map(|task| (task.id, Route::Found)),
            Origin::Activity(source) if stays => tree.task_of(source).map(|task| (task.id, Route::Inherited)),
            _ => tree.reusable_task(new).map(|task| (task.id, Route::Found)),
        }
    }

    /// Brings an existing task forward and applies the flags to it. A result means that nothing is to be added.
    fn recycle_task(
        &mut self,
        id: TaskId,
        route: Route,
        new: &mut ActivityRecord,
    ) -> Refusable<Option<StartResult>> {
        let Some(task) = self.activities.tree.task_mut(id).filter(|task| task.top().is_some()) else {
            return Ok(None);
        };
        if route == Route::Found {
            let mut flags = task.identity.intent.flags();
            flags.set(IntentFlags::ACTIVITY_TASK_ON_HOME, new.has_flags(IntentFlags::ACTIVITY_TASK_ON_HOME));
            task.identity.intent.set_flags(flags);
        }
        if route == Route::Inherited && new.info.launch_mode == LaunchMode::SingleInstance {
            self.finish_redundant_instance(id, new);
        }
        let moved = self.bring_to_front(id);
        if moved {
            new.intent.add_flags(IntentFlags::ACTIVITY_BROUGHT_TO_FRONT);
        }
        match self.comply_with_flags(id, new, route) {
            Placement::Add => return Ok(None),
            Placement::Deliver(token) => self.deliver_intent(token, new.intent.clone())?,
            Placement::Nothing => {}
        }
        Ok(Some(if moved { StartResult::TaskToFront } else { StartResult::DeliveredToTop }))
    }

    /// The live activity in front, if it is one that takes this start as a new intent.
    fn single_top_in_front(
        &self,
        new: &ActivityRecord,
        target: Option<TaskId>,
        origin: Origin,
    ) -> Option<(TaskId, ActivityToken)> {
        let tree = &self.activities.tree;
        let ignored = match origin {
            Origin::GoingHome => return None,
            Origin::Activity(source) if new.has_flags(IntentFlags::ACTIVITY_PREVIOUS_IS_TOP) => Some(source),
            _ => None,
        };
        let task = target.map_or_else(|| tree.front_task(), |id| tree.task(id))?;
        let top = task.running().find(|record| Some(record.token) != ignored)?;
        (new.is_single_top() && top.component() == new.component() && top.instance.is_some())
            .then_some((task.id, top.token))
    }

    fn check_room(&self, target: Option<TaskId>) -> Refusable<()> {
        let tree = &self.activities.tree;
        match target.and_then(|id| tree.task(id)) {
            // Home must come up however full the device is.
            Some(task) if task.home && task.top().is_none() => Ok(()),
            Some(task) if task.running().count() >= MAX_TASK_ACTIVITIES => {
                Err(limit(format!("task {} already holds {MAX_TASK_ACTIVITIES} activities", task.id)))
            }
            None if tree.task_count() >= MAX_TASKS => {
                Err(limit(format!("the device already holds {MAX_TASKS} tasks")))
            }
            _ if tree.activity_count() >= MAX_ACTIVITIES => {
                Err(limit(format!("the device already holds {MAX_ACTIVITIES} activities")))
            }
            _ => Ok(()),
        }
    }

    fn add_activity(&mut self, new: ActivityRecord, target: Option<TaskId>, origin: Origin) -> TaskId {
        let resets = target.is_none() && new.has_flags(IntentFlags::ACTIVITY_RESET_TASK_IF_NEEDED);
        let forced = new.info.clear_task_on_launch;
        let id = target.unwrap_or_else(|| self.open_task(&new, origin));
        if let Some(task) = self.activities.tree.task_mut(id).filter(|task| task.top().is_none()) {
            task.removal = None;
            if matches!(origin, Origin::GoingHome) {
                (task.identity, task.founder) = (Identity::of(&new), Arc::clone(&new.info));
            }
        }
        self.log_intent("wm_create_activity", id, new.token, &new.intent);
        self.activities.tree.insert(id, None, new);
        self.activities.tree.move_to_front(id);
        if resets {
            self.reset_task(id, forced);
        }
        id
    }

    fn open_task(&mut self, founder: &ActivityRecord, origin: Origin) -> TaskId {
        let id = self.activities.tree.create_task(founder, matches!(origin, Origin::GoingHome));
        self.activities.recents.supersede(founder);
        self.event("wm_create_task", None, &[&USER, &id, &id, &0]);
        id
    }

    /// Returns whether another task was in front.
    pub(super) fn bring_to_front(&mut self, id: TaskId) -> bool {
        let moved = self.activities.tree.front_task().is_none_or(|front| front.id != id);
        self.activities.tree.move_to_front(id);
        self.activities.unsettled = true;
        if moved {
            self.event("wm_task_to_front", None, &[&USER, &id, &0]);
        }
        moved
    }
}

fn limit(message: String) -> StartActivityError {
    StartActivityError::LimitReached(message)
}

fn unresolved(intent: &Intent, error: ResolveError) -> StartActivityError {
    match &error {
        ResolveError::ClassNotFound { component, .. } => StartActivityError::ClassNotFound(format!(
            "Activity class {{{component}}} does not exist.\n{error}"
        )),
        _ => StartActivityError::NotResolved(format!("unable to resolve {intent}\n{error}")),
    }
}
