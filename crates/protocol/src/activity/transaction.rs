//! What the system asks of an activity, and what the app reports back.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::content::{Bundle, Configuration, Intent};
use crate::pm::ActivityInfo;
use crate::process::ActivityToken;

crate::id_type! {
    /// Names a request to change state. Reports quote it, so that a late one isn't taken for a later one.
    RequestSeq(u64)
}

/// What the system asks of one activity.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ClientTransaction {
    /// The activity.
    pub token: ActivityToken,
    /// The latest request that changes its state; this one, if it does.
    pub seq: RequestSeq,
    /// What to do.
    pub request: ActivityRequest,
}

/// The app takes the activity through every callback on the way to what is asked.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum ActivityRequest {
    /// Create an instance.
    Launch(Box<LaunchActivity>, Arrival),
    /// Replace the instance, and hand its state to the new one.
    Relaunch(Arrival),
    /// A stopped activity shows again, behind another.
    Start,
    /// It comes to the front.
    Resume(Deliveries),
    /// It leaves the front.
    Pause {
        /// Whether it is on its way out.
        finishing: bool,
        /// Whether it gets `onUserLeaveHint`.
        user_leaving: bool,
    },
    /// It is hidden.
    Stop,
    /// The instance goes.
    Destroy {
        /// Whether the activity goes too. If not, it will be created again from its saved state.
        finishing: bool,
    },
    /// Hand these over, and return to the present state.
    Deliver(Deliveries),
    /// The configuration has changed, in ways that the activity handles itself.
    ConfigurationChanged(Configuration),
    /// The user has pressed Back.
    BackPressed,
}

/// What an instance is made from.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct LaunchActivity {
    /// Its manifest entry.
    pub info: Arc<ActivityInfo>,
    /// The intent that started it.
    pub intent: Intent,
    /// What an earlier instance saved.
    pub saved_state: Option<Bundle>,
}

/// Where a new instance ends up.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Arrival {
    /// In front, having been handed these.
    Resumed(Deliveries),
    /// Visible behind another.
    Paused,
}

/// What has waited for an activity.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Deliveries {
    /// For `onActivityResult`, oldest first.
    pub results: Vec<ActivityResult>,
    /// For `onNewIntent`, oldest first.
    pub intents: Vec<Intent>,
}

/// The answer of an activity that was started for a result.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ActivityResult {
    /// The number that the start was given.
    pub request_code: i32,
    /// [`OK`](Self::OK), [`CANCELED`](Self::CANCELED), or a number of the app's own.
    pub result_code: i32,
    /// Whatever else the activity had to say.
    pub data: Option<Intent>,
}

impl ActivityResult {
    /// The activity did what was asked.
    pub const OK: i32 = -1;
    /// The activity set no result, died, or couldn't be started for one.
    pub const CANCELED: i32 = 0;

    /// The result of the start that was given `request_code`.
    pub fn new(request_code: i32, result_code: i32, data: Option<Intent>) -> Self {
        Self { request_code, result_code, data }
    }
}

/// What an app tells the system of one activity.
#[derive(Clone, Debug)]
pub enum ActivityReport {
    /// It is in front, and what it saved is out of date.
    Resumed,
    /// The main thread has run out of work since it was launched or resumed.
    Idle,
    /// It has left the front.
    Paused,
    /// It has stopped, and saved this unless it is finishing.
    Stopped(Option<Bundle>),
    /// The instance is gone.
    Destroyed,
    /// `onBackPressed` has returned.
    BackHandled,
}
