//! What the system knows of one activity.

use std::fmt;
use std::sync::Arc;

use hostdroid_protocol::activity::{Deliveries, RequestSeq};
use hostdroid_protocol::content::{Bundle, ComponentName, Configuration, Intent, IntentFlags, PackageName};
use hostdroid_protocol::pm::{ActivityInfo, LaunchMode, WindowStyle};
use hostdroid_protocol::process::{ActivityToken, TaskId};

use crate::manager::USER;
use crate::{ProcessId, Uptime};

/// An entry in a task. It outlives its instances and their processes.
#[derive(Debug)]
pub(super) struct ActivityRecord {
    pub token: ActivityToken,
    pub info: Arc<ActivityInfo>,
    pub intent: Intent,
    pub launched_from_home: bool,
    pub result_to: Option<ResultLink>,
    pub pending: Deliveries,
    pub saved: Saved,
    pub instance: Option<Instance>,
    /// The starting process that it is to be launched in. Only a visible activity waits for one.
    pub awaited: Option<ProcessId>,
    pub visible: bool,
    pub finishing: bool,
    /// Launches since it last saved its state.
    pub launch_count: u32,
    pub last_launch: Option<Uptime>,
    /// Whether its latest launch ended with the death of its process.
    pub launch_failed: bool,
}

/// Who is owed an activity's result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct ResultLink {
    pub to: ActivityToken,
    pub request_code: i32,
}

/// What a new instance would start from.
#[derive(Debug)]
pub(super) enum Saved {
    /// The intent is all there is: the activity has never been resumed.
    Fresh,
    State(Bundle),
    /// It has been resumed since it last saved, so its process holds the only true state.
    Outdated,
}

/// An activity's object in an app.
#[derive(Debug)]
pub(super) struct Instance {
    pub process: ProcessId,
    pub stage: Stage,
    /// The latest request to change its stage.
    pub seq: RequestSeq,
    /// The configuration that it was last given.
    pub configuration: Configuration,
    /// Whether it still has to report idle after a launch or a resume.
    pub arriving: bool,
    /// Whether its launch is behind it.
    pub established: bool,
    /// Whether it has drawn since it last became visible.
    pub drawn: bool,
}

/// Where an instance is, or has been told to go.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Stage {
    Started,
    Resumed,
    Pausing,
    Paused,
    Stopping,
    Stopped,
    Destroying,
}

impl ActivityRecord {
    pub fn new(token: ActivityToken, info: Arc<ActivityInfo>, mut intent: Intent) -> Self {
        intent.set_component(Some(info.component.name.clone()));
        if info.exclude_from_recents {
            intent.add_flags(IntentFlags::ACTIVITY_EXCLUDE_FROM_RECENTS);
        }
        Self {
            token,
            info,
            intent,
            launched_from_home: false,
            result_to: None,
            pending: Deliveries::default(),
            saved: Saved::Fresh,
            instance: None,
            awaited: None,
            visible: false,
            finishing: false,
            launch_count: 0,
            last_launch: None,
            launch_failed: false,
        }
    }

    /// The class that runs, also when it was started through an alias.
    pub fn component(&self) -> &ComponentName {
        self.info.real_activity()
    }

    /// The name that it was started by, as logs show it.
    pub fn short_name(&self) -> String {
        self.info.component.name.short()
    }

    pub fn package(&self) -> &PackageName {
        self.component().package()
    }

    pub fn has_flags(&self, flags: IntentFlags) -> bool {
        self.intent.flags().contains(flags)
    }

    pub fn is_single_top(&self) -> bool {
        self.has_flags(IntentFlags::ACTIVITY_SINGLE_TOP) || self.info.launch_mode == LaunchMode::SingleTop
    }

    pub fn is_no_history(&self) -> bool {
        self.has_flags(IntentFlags::ACTIVITY_NO_HISTORY) || self.info.no_history
    }

    pub fn is_opaque(&self) -> bool {
        self.info.window_style == WindowStyle::Opaque
    }

    pub fn stage(&self) -> Option<Stage> {
        self.instance.as_ref().map(|instance| instance.stage)
    }

    pub fn process(&self) -> Option<ProcessId> {
        self.instance.as_ref().map(|instance| instance.process)
    }

    /// Whether the instance could go without the user losing anything.
    pub fn is_releasable(&self) -> bool {
        self.stage() == Some(Stage::Stopped)
            && matches!(self.saved, Saved::State(_))
            && !self.visible
            && !self.finishing
    }

    /// Android's name for its state.
    pub fn state_name(&self) -> &'static str {
        match self.stage() {
            None if self.last_launch.is_none() => "INITIALIZING",
            None => "DESTROYED",
            Some(Stage::Started) => "STARTED",
            Some(Stage::Resumed) => "RESUMED",
            Some(Stage::Pausing) => "PAUSING",
            Some(Stage::Paused) => "PAUSED",
            Some(Stage::Stopping) => "STOPPING",
            Some(Stage::Stopped) => "STOPPED",
            Some(Stage::Destroying) => "DESTROYING",
        }
    }

    /// As Android prints it.
    pub fn describe(&self, task: TaskId) -> impl fmt::Display {
        fmt::from_fn(move |f| {
            let finishing = if self.finishing { " f}" } else { "" };
            write!(f, "ActivityRecord{{{:x} u{USER} {} t{task}{finishing}}}", self.token.0, self.short_name())
        })
    }
}

/// Whether two activities belong in the same task. An affinity never spans uids.
pub(super) fn share_affinity(one: &ActivityInfo, other: &ActivityInfo) -> bool {
    one.task_affinity.is_some() && one.task_affinity == other.task_affinity && share_uid(one, other)
}

pub(super) fn share_uid(one: &ActivityInfo, other: &ActivityInfo) -> bool {
    one.component.application.uid == other.component.application.uid
}
