//! What apps and the shell ask of the system about activities and tasks.

use hostdroid_binder::Result;
use serde::{Deserialize, Serialize};

use super::{LaunchWaiter, RequestSeq, StartActivityError, StartResult};
use crate::content::{Bundle, ComponentName, Configuration, Intent};
use crate::process::{ActivityToken, Outcome, TaskId};
use crate::reply::Replier;

/// The name under which [`IActivityTaskManager`] is registered.
pub const ACTIVITY_TASK_SERVICE: &str = "activity_task";

/// What a start came to, or why it was refused.
pub type StartOutcome = std::result::Result<StartResult, StartActivityError>;

/// Activities and tasks. A token counts only from the process that holds the activity's instance.
#[hostdroid_binder::interface("android.app.IActivityTaskManager")]
pub trait IActivityTaskManager {
    /// Starts an activity, from `source` if the caller is one.
    fn start_activity(&self, intent: Intent, source: Option<StartSource>) -> Result<StartOutcome>;

    /// Starts an activity and, unless that is refused, tells `waiter` how its launch ends.
    fn start_activity_and_wait(&self, intent: Intent, waiter: LaunchWaiter) -> Result<StartOutcome>;

    /// The activity that `intent` would start.
    fn resolve_start(&self, intent: Intent)
    -> Result<std::result::Result<ComponentName, StartActivityError>>;

    /// An activity is in front. This and the other reports quote the latest request that it had seen.
    fn activity_resumed(&self, token: ActivityToken, seq: RequestSeq) -> Result<()>;

    /// The main thread has run out of work since an activity was launched or resumed.
    fn activity_idle(&self, token: ActivityToken, seq: RequestSeq) -> Result<()>;

    /// An activity has left the front.
    fn activity_paused(&self, token: ActivityToken, seq: RequestSeq) -> Result<()>;

    /// An activity has stopped, and saved `state` unless it is finishing.
    fn activity_stopped(&self, token: ActivityToken, seq: RequestSeq, state: Option<Bundle>) -> Result<()>;

    /// An activity's instance is gone.
    fn activity_destroyed(&self, token: ActivityToken, seq: RequestSeq) -> Result<()>;

    /// An activity's `onBackPressed` has returned.
    fn back_key_handled(&self, token: ActivityToken, seq: RequestSeq) -> Result<()>;

    /// Finishes an activity, and returns its result to whoever asked for one.
    fn finish_activity(&self, token: ActivityToken, finish: Finish) -> Result<()>;

    /// The task that an activity is in.
    fn get_task_for_activity(&self, token: ActivityToken) -> Result<Option<TaskId>>;

    /// Puts an activity's task behind all others.
    fn move_task_to_back(&self, token: ActivityToken) -> Result<()>;

    /// Does what Back does to an activity that doesn't handle it. `true` means that it is to finish.
    fn on_back_pressed(&self, token: ActivityToken) -> Result<bool>;

    /// Destroys the instances of the caller's stopped activities, and keeps their state.
    fn release_some_activities(&self) -> Result<()>;

    /// Presses a key, and replies once it has been handled.
    fn press_key(&self, key: Key, reply: Replier<Outcome>) -> Result<()>;

    /// Finishes the activity in front, unless it is home.
    fn finish_top_activity(&self) -> Result<()>;

    /// Brings a task to the front, as from recents.
    fn focus_task(&self, task: TaskId) -> Result<Outcome>;

    /// Removes a task, as from recents.
    fn remove_task(&self, task: TaskId) -> Result<Outcome>;

    /// Changes a setting.
    fn put_setting(&self, setting: Setting) -> Result<()>;

    /// The settings as they are now.
    fn get_settings(&self) -> Result<Settings>;
}

/// The activity from which a start comes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct StartSource {
    /// The activity.
    pub token: ActivityToken,
    /// Set if it wants a result.
    pub request_code: Option<i32>,
}

/// An activity's request to finish.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Finish {
    /// What goes with it.
    pub scope: FinishScope,
    /// Its result.
    pub result_code: i32,
    /// The result's data.
    pub data: Option<Intent>,
}

/// What finishes along with an activity.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum FinishScope {
    /// Nothing.
    #[default]
    Activity,
    /// The activities directly below it that have its affinity.
    Affinity,
    /// If it is the root, its task, which also leaves recents.
    Task,
}

/// A key that the system knows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Key {
    /// `KEYCODE_HOME`.
    Home,
    /// `KEYCODE_BACK`.
    Back,
}

/// How far the screen is turned, as Android's `Surface.ROTATION_*`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Rotation {
    /// Upright.
    #[default]
    Degrees0 = 0,
    /// On its side.
    Degrees90 = 1,
    /// Upside down.
    Degrees180 = 2,
    /// On its other side.
    Degrees270 = 3,
}

/// A new value for one setting.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Setting {
    /// How far the screen is turned.
    Rotation(Rotation),
    /// A language tag.
    Locale(String),
    /// The dark theme.
    NightMode(bool),
    /// "Don't keep activities".
    AlwaysFinishActivities(bool),
}

/// Everything that a [`Setting`] can change.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Settings {
    /// What apps see of it.
    pub configuration: Configuration,
    /// How far the screen is turned.
    pub rotation: Rotation,
    /// "Don't keep activities".
    pub always_finish_activities: bool,
}
