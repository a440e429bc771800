//! What apps and the shell ask of the activity manager about processes.

use std::time::Duration;

use hostdroid_binder::{Result, Strong};
use serde::{Deserialize, Serialize};

use super::{
    Actor, ApplicationExitInfo, DeviceState, IApplicationThread, IProcessProbe, Pid, ProbeAnswer, ProbeRound,
    ShellCommand, StartSeq, TrimLevel,
};
use crate::content::PackageName;
use crate::reply::Replier;

/// The name under which [`IActivityManager`] is registered.
pub const ACTIVITY_SERVICE: &str = "activity";

/// The name of the service whose dump lists crash and ANR reports.
pub const DROPBOX_SERVICE: &str = "dropbox";

/// The process side of the activity manager.
///
/// Apps report with two-way calls: a oneway call carries no pid, and could be overtaken by its sender's death.
#[hostdroid_binder::interface("android.app.IActivityManager")]
pub trait IActivityManager {
    /// A forked child announces itself. A caller that nobody started is killed.
    fn attach_application(
        &self,
        thread: &Strong<dyn IApplicationThread>,
        probe: &Strong<dyn IProcessProbe>,
        seq: StartSeq,
    ) -> Result<()>;

    /// The caller has panicked, and kills itself when this returns.
    fn handle_application_crash(&self, crash: CrashInfo) -> Result<()>;

    /// Answers [`IApplicationThread::describe_main_thread`].
    fn report_main_thread(&self, description: String) -> Result<()>;

    /// Answers [`IProcessProbe::drain`].
    fn report_drained(&self, round: ProbeRound, answer: ProbeAnswer) -> Result<()>;

    /// Ends a package's processes and components, and marks it stopped.
    fn force_stop_package(&self, package: &PackageName) -> Result<()>;

    /// Kills those of a package's processes that the user wouldn't miss.
    fn kill_background_processes(&self, package: &PackageName) -> Result<()>;

    /// Kills every cached process.
    fn kill_all_background_processes(&self) -> Result<()>;

    /// Makes a process's main thread panic.
    fn crash_application(&self, target: &ProcessSelector) -> Result<()>;

    /// Sends `onTrimMemory` to a process.
    fn set_process_memory_trim_level(&self, target: &ProcessSelector, level: TrimLevel) -> Result<()>;

    /// Sets how many cached processes are kept; `None` restores the default.
    fn set_max_cached_processes(&self, limit: Option<u32>) -> Result<()>;

    /// The limit on cached processes, if one has been set.
    fn get_max_cached_processes(&self) -> Result<Option<u32>>;

    /// How the caller's earlier processes ended, newest first.
    fn get_historical_process_exit_reasons(&self) -> Result<Vec<ApplicationExitInfo>>;

    /// The processes, tasks and services.
    fn get_state(&self) -> Result<DeviceState>;

    /// Replies once the device has settled, or with what is still busy after `timeout`.
    fn wait_for_idle(&self, timeout: Duration, reply: Replier<Outcome>) -> Result<()>;

    /// Moves the system's timers on, and replies once each that fell due has fired.
    fn advance_clock(&self, by: Duration, reply: Replier<Outcome>) -> Result<()>;

    /// Hands a shell command to a component, on its main thread.
    fn act(&self, actor: Actor, command: ShellCommand) -> Result<()>;
}

/// Success, or a message for the user that names the cause.
pub type Outcome<T = ()> = std::result::Result<T, String>;

/// A process, as the shell names it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum ProcessSelector {
    /// By pid.
    Pid(Pid),
    /// By process name or, where a command allows it, by package.
    Name(String),
}

impl From<&str> for ProcessSelector {
    fn from(word: &str) -> Self {
        word.parse().map_or_else(|_| Self::Name(word.to_owned()), |pid| Self::Pid(Pid(pid)))
    }
}

impl std::fmt::Display for ProcessSelector {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Pid(pid) => pid.fmt(f),
            Self::Name(name) => name.fmt(f),
        }
    }
}

/// An uncaught panic.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct CrashInfo {
    /// `panic`, or the exception that Android would throw in the same place.
    pub class: String,
    /// The panic's message.
    pub message: String,
    /// The source file that panicked.
    pub file: String,
    /// The line in that file.
    pub line: u32,
    /// The text that was logged under `FATAL EXCEPTION`.
    pub stack_trace: String,
}
