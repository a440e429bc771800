//! Activities and tasks.
//!
//! Inputs change only the tasks: `starter`, `reuse` and `reset` decide where a start lands, `finish` and
//! `death` what goes. At the end of the step `lifecycle` compares the tasks with what the apps were last told,
//! and sends what is missing. `reports` takes the answers.

mod death;
mod dump;
mod finish;
mod home;
mod hooks;
mod keys;
mod launch_flags;
mod launches;
mod lifecycle;
mod log;
mod recents;
mod record;
mod reports;
mod requests;
mod reset;
mod results;
mod reuse;
mod settings;
mod stack;
mod starter;
mod task;
#[cfg(test)]
mod tests;
mod tree;

use hostdroid_protocol::activity::{LaunchReport, LaunchWaiter, Rotation};
use hostdroid_protocol::process::{ActivityToken, Outcome};
use hostdroid_protocol::reply::Replier;
pub(crate) use stack::Stacked;
pub use starter::StartRequest;

use crate::{ProcessId, Uptime};

/// The state of activities and tasks.
#[derive(Debug, Default)]
pub(crate) struct Activities {
    tree: tree::TaskTree,
    /// Whether anything has happened that the lifecycles may have to follow.
    unsettled: bool,
    focus: Focus,
    /// Whether the pause that this step causes is the user's doing.
    user_leaving: bool,
    /// The activities that show, front to back. It stands still while a pause is pending.
    visible: Vec<ActivityToken>,
    /// Activities that are hidden or finishing, and haven't been told to stop or to go yet.
    retiring: Vec<ActivityToken>,
    last_request: u64,
    /// Starts that wait for boot to complete.
    held_starts: Vec<StartRequest>,
    launches: Vec<launches::Launch>,
    back_key: keys::BackKey,
    home: home::Home,
    recents: recents::Recents,
    /// The process that the user last left, and when.
    previous: Option<(ProcessId, Uptime)>,
    rotation: Rotation,
    always_finish: bool,
}

/// The one place in front. Nothing takes it until the activity that had it has paused.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Focus {
    #[default]
    Vacant,
    Resumed(ActivityToken),
    Pausing(ActivityToken),
}

/// A timer of activities and tasks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum ActivityTimer {
    /// An activity hasn't reported that it is paused, stopped, destroyed or idle.
    Report(ActivityToken),
    /// The activity in front hasn't handled Back.
    BackKey,
    /// Home, which keeps failing, gets another try.
    HomeRetry,
}

/// An effect of activities and tasks.
#[derive(Debug)]
pub enum ActivityEffect {
    /// Answer `am start -W`.
    LaunchEnded(LaunchWaiter, Outcome<LaunchReport>),
    /// Answer `input keyevent`.
    KeyHandled(Replier<Outcome>, Outcome),
}
