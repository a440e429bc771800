//! Follows a start to its first frame, for the `Displayed` line and `am start -W`.

use std::time::Duration;

use hostdroid_protocol::activity::{LaunchEnd, LaunchReport, LaunchState, LaunchWaiter, StartResult};
use hostdroid_protocol::process::{ActivityToken, Outcome, TaskId};

use super::record::ActivityRecord;
use super::settings::{Adjustment, adjustment};
use super::{ActivityEffect, Focus};
use crate::manager::USER;
use crate::process::ProcessKey;
use crate::{ActivityManager, Effect, LogLevel, Uptime};

/// Each waiter holds a descriptor.
const MAX_WAITERS: usize = 256;

/// A start that hasn't drawn yet. It ends at the latest when its activity is idle, hidden or gone.
#[derive(Debug)]
pub(super) struct Launch {
    pub activity: ActivityToken,
    state: LaunchState,
    began: Uptime,
    waiters: Vec<LaunchWaiter>,
}

impl ActivityManager {
    /// Follows the start that has just put `task` in front.
    pub(super) fn track_launch(
        &mut self,
        task: TaskId,
        result: StartResult,
        source: Option<ActivityToken>,
        waiter: Option<LaunchWaiter>,
    ) {
        let Some(top) = self.activities.tree.task(task).and_then(|task| task.top()) else { return };
        let (token, activity, state) = (top.token, top.component().clone(), self.launch_state(top));
        let took_the_intent = result == StartResult::DeliveredToTop && top.instance.is_some();
        let at_rest = self.activities.focus == Focus::Resumed(token) && !self.front_is_arriving();
        let launches = &mut self.activities.launches;
        // An activity that starts another before it has drawn is a trampoline: its launch goes on.
        let ongoing = launches
            .iter()
            .position(|launch| launch.activity == token)
            .or_else(|| launches.iter().position(|launch| Some(launch.activity) == source));
        if at_rest || (ongoing.is_none() && took_the_intent) {
            return self.answer(waiter, Ok(LaunchReport { activity, end: LaunchEnd::AlreadyInFront }));
        }
        let mut launch = match ongoing {
            Some(index) => launches.swap_remove(index),
            None => Launch { activity: token, state, began: self.now, waiters: Vec::new() },
        };
        launch.activity = token;
        if launches.iter().chain([&launch]).map(|launch| launch.waiters.len()).sum::<usize>() < MAX_WAITERS {
            launch.waiters.extend(waiter);
        } else {
            self.answer(
                waiter,
                Err(format!("it was started, but {MAX_WAITERS} others already wait for a launch")),
            );
        }
        self.activities.launches.push(launch);
    }

    fn launch_state(&self, record: &ActivityRecord) -> LaunchState {
        match adjustment(record, &self.configuration) {
            Adjustment::Relaunch => LaunchState::Relaunch,
            _ if record.instance.is_some() => LaunchState::Hot,
            _ if self.processes.running(&ProcessKey::of(&record.info.component)).is_some() => {
                LaunchState::Warm
            }
            _ => LaunchState::Cold,
        }
    }

    pub(super) fn complete_launch(&mut self, token: ActivityToken) {
        // The launch of one that is finishing may yet pass to an activity that it starts.
        let Some(record) = self.activities.tree.get(token).filter(|record| !record.finishing) else { return };
        let Some(launch) = self.activities.launches.iter().find(|launch| launch.activity == token) else {
            return;
        };
        let (name, state, took) = (record.short_name(), launch.state, self.now.since(launch.began));
        if state != LaunchState::Hot {
            self.event("wm_activity_launch_time", None, &[&USER, &token, &name, &took.as_millis()]);
            self.log_task(
                LogLevel::Info,
                format!("Displayed {name} for user {USER}: {}", format_duration(took)),
            );
        }
        self.end_launch(token, Ok(LaunchEnd::Drawn(state, took)));
    }

    pub(super) fn supersede_launch(&mut self, token: ActivityToken) {
        self.end_launch(token, Ok(LaunchEnd::Superseded));
    }

    pub(super) fn supersede_hidden_launches(&mut self) {
        let hidden = |token: &ActivityToken| {
            self.activities.tree.get(*token).is_some_and(|r| !r.visible && !r.finishing)
        };
        let tokens: Vec<_> =
            self.activities.launches.iter().map(|launch| launch.activity).filter(hidden).collect();
        for token in tokens {
            self.supersede_launch(token);
        }
    }

    pub(super) fn time_out_launch(&mut self, token: ActivityToken) {
        self.end_launch(token, Ok(LaunchEnd::TimedOut));
    }

    pub(super) fn fail_launch(&mut self, token: ActivityToken, cause: &str) {
        self.end_launch(token, Err(cause));
    }

    fn end_launch(&mut self, token: ActivityToken, end: Result<LaunchEnd, &str>) {
        let Some(index) = self.activities.launches.iter().position(|launch| launch.activity == token) else {
            return;
        };
        let launch = self.activities.launches.swap_remove(index);
        let Some(record) = self.activities.tree.get(token) else { return };
        let outcome = match end {
            Ok(end) => Ok(LaunchReport { activity: record.component().clone(), end }),
            Err(cause) => Err(format!("{} did not launch: {cause}", record.short_name())),
        };
        self.answer(launch.waiters, outcome);
    }

    fn answer(&mut self, waiters: impl IntoIterator<Item = LaunchWaiter>, outcome: Outcome<LaunchReport>) {
        for waiter in waiters {
            self.emit(Effect::Activity(ActivityEffect::LaunchEnded(waiter, outcome.clone())));
        }
    }
}

/// `+345ms`, or `+1s234ms`.
fn format_duration(time: Duration) -> String {
    match time.as_secs() {
        0 => format!("+{}ms", time.subsec_millis()),
        seconds => format!("+{seconds}s{}ms", time.subsec_millis()),
    }
}
