//! How a start ends.

use std::fmt;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::content::ComponentName;
use crate::process::Outcome;
use crate::reply::Replier;

/// What a start came to, with Android's `START_*` codes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum StartResult {
    /// An activity was added.
    Success = 0,
    /// An existing task came to the front instead.
    TaskToFront = 2,
    /// The task was in front already.
    DeliveredToTop = 3,
}

/// Why an activity wasn't started.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, thiserror::Error)]
#[non_exhaustive]
pub enum StartActivityError {
    /// The intent names an activity that isn't installed, or is disabled. The text says which.
    #[error("{0}")]
    ClassNotFound(String),
    /// No filter matches the intent, or several match equally. The text names the closest.
    #[error("{0}")]
    NotResolved(String),
    /// The activity isn't exported, or needs a permission that the caller lacks.
    #[error("Permission Denial: {0}")]
    PermissionDenied(String),
    /// `FORWARD_RESULT` was combined with a request for a result.
    #[error("you requested to both forward and receive its result")]
    ForwardAndRequestConflict,
    /// A start from outside an activity lacks `NEW_TASK`.
    #[error("starting an activity from outside an activity requires FLAG_ACTIVITY_NEW_TASK")]
    NeedsNewTask,
    /// The device holds as many tasks, activities or undelivered intents as it may.
    #[error("{0}")]
    LimitReached(String),
    /// The request didn't reach the system, as when the intent is too large.
    #[error("the request failed: {0}")]
    Transport(String),
}

/// Takes the end of a launch, or the cause of its failure.
pub type LaunchWaiter = Replier<Outcome<LaunchReport>>;

/// What `am start -W` prints.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct LaunchReport {
    /// The activity that the launch ended on.
    pub activity: ComponentName,
    /// How it ended.
    pub end: LaunchEnd,
}

/// How a launch ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum LaunchEnd {
    /// The first frame came this long after the request.
    Drawn(LaunchState, Duration),
    /// The activity was in front already.
    AlreadyInFront,
    /// It finished or was covered before it drew.
    Superseded,
    /// Its app didn't get as far as a frame in time.
    TimedOut,
}

/// How much a launch had to do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum LaunchState {
    /// Start a process.
    Cold,
    /// Create an instance.
    Warm,
    /// Replace an instance, because the configuration has changed.
    Relaunch,
    /// Resume an instance.
    Hot,
}

impl fmt::Display for LaunchState {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Cold => "COLD",
            Self::Warm => "WARM",
            Self::Relaunch => "RELAUNCH",
            Self::Hot => "HOT",
        })
    }
}
