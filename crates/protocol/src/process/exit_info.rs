//! Why a process ended.

use std::time::Duration;

use serde::{Deserialize, Serialize};

/// The record of one ended process.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ApplicationExitInfo {
    /// The pid that it had.
    pub pid: i32,
    /// Its name.
    pub process_name: String,
    /// Why it ended.
    pub reason: ExitReason,
    /// The finer cause, where the system knows one.
    pub subreason: ExitSubreason,
    /// The exit code for [`ExitReason::ExitSelf`], the signal for a signal or a native crash, else 0.
    pub status: i32,
    /// How important it last was, from 100 (foreground) to 400 (cached).
    pub importance: i32,
    /// The reason that the system gave for a kill.
    pub description: Option<String>,
    /// When it ended, since the Unix epoch.
    pub timestamp: Duration,
}

impl ApplicationExitInfo {
    /// The record of a process whose cause of death isn't known yet.
    #[doc(hidden)]
    pub fn new(pid: i32, process_name: String, importance: i32, timestamp: Duration) -> Self {
        let (reason, subreason) = (ExitReason::Unknown, ExitSubreason::Unknown);
        Self { pid, process_name, reason, subreason, status: 0, importance, description: None, timestamp }
    }
}

/// Why a process ended. The numbers are Android's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum ExitReason {
    /// Not known yet.
    Unknown = 0,
    /// It exited.
    ExitSelf = 1,
    /// A signal ended it.
    Signaled = 2,
    /// It panicked.
    Crash = 4,
    /// It aborted or faulted.
    CrashNative = 5,
    /// It stopped responding.
    Anr = 6,
    /// It failed to start.
    InitializationFailure = 7,
    /// The user or the shell asked for it.
    UserRequested = 10,
    /// A provider that it depended on died.
    DependencyDied = 12,
    /// The system killed it for another reason.
    Other = 13,
    /// One of its components was enabled or disabled.
    PackageStateChange = 15,
    /// Its package was replaced.
    PackageUpdated = 16,
}

impl std::fmt::Display for ExitReason {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::Unknown => "UNKNOWN",
            Self::ExitSelf => "EXIT_SELF",
            Self::Signaled => "SIGNALED",
            Self::Crash => "APP CRASH(EXCEPTION)",
            Self::CrashNative => "APP CRASH(NATIVE)",
            Self::Anr => "ANR",
            Self::InitializationFailure => "INITIALIZATION FAILURE",
            Self::UserRequested => "USER REQUESTED",
            Self::DependencyDied => "DEPENDENCY DIED",
            Self::Other => "OTHER KILLS BY SYSTEM",
            Self::PackageStateChange => "STATE CHANGE",
            Self::PackageUpdated => "PACKAGE UPDATED",
        })
    }
}

/// The finer cause of a kill. The numbers are Android's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum ExitSubreason {
    /// None is known.
    Unknown = 0,
    /// There were too many cached processes.
    TooManyCached = 2,
    /// There were too many empty processes.
    TooManyEmpty = 3,
    /// An isolated process had no service left.
    IsolatedNotNeeded = 17,
    /// Its package was force-stopped.
    ForceStop = 21,
    /// Its task was removed.
    RemoveTask = 22,
    /// `am kill` or `am kill-all`.
    KillBackground = 24,
}

impl std::fmt::Display for ExitSubreason {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::Unknown => "UNKNOWN",
            Self::TooManyCached => "TOO MANY CACHED PROCS",
            Self::TooManyEmpty => "TOO MANY EMPTY PROCS",
            Self::IsolatedNotNeeded => "ISOLATED NOT NEEDED",
            Self::ForceStop => "FORCE STOP",
            Self::RemoveTask => "REMOVE TASK",
            Self::KillBackground => "KILL BACKGROUND",
        })
    }
}
