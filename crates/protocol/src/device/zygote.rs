//! What passes between system_server and the zygote.

use std::fmt;
use std::os::unix::process::ExitStatusExt;
use std::path::PathBuf;
use std::process::ExitStatus;

use nix::sys::signal::Signal;
use serde::{Deserialize, Serialize};

use super::Link;

/// The name of the zygote's program and process.
pub const ZYGOTE: &str = "zygote";

/// system_server's end of its connection to the zygote, which never blocks on it or drops a report.
pub type ZygoteLink = Link<ZygoteRequest, ZygoteReport>;

/// What system_server asks of the zygote.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum ZygoteRequest {
    /// Starts an app process.
    Fork {
        /// The start sequence number, which the child passes to `attachApplication`.
        seq: u64,
        /// The name that the process is to have.
        process_name: String,
        /// Its virtual uid.
        uid: u32,
        /// The app's library. Without one the child runs the built-in apps.
        #[serde(with = "crate::pm::raw_path::optional")]
        library: Option<PathBuf>,
    },
    /// Sends SIGKILL to an app process. Only its parent can know that the pid has not been reused.
    Kill {
        /// A pid that is not one of the zygote's apps is ignored.
        pid: i32,
    },
}

/// What the zygote tells system_server.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum ZygoteReport {
    /// A process has started. This always comes before its `Exited`, but its attach may come first.
    Forked {
        /// From the request.
        seq: u64,
        /// The new process.
        pid: i32,
    },
    /// No process has started.
    ForkFailed {
        /// From the request.
        seq: u64,
        /// Why, in words for the user.
        cause: String,
    },
    /// An app process has ended and been reaped.
    Exited {
        /// The process.
        pid: i32,
        /// How it ended.
        how: Exit,
    },
}

/// How a process ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Exit {
    /// It exited with this code.
    Code(i32),
    /// This signal ended it.
    Signal(i32),
}

impl Exit {
    /// What a shell would have in `$?`.
    pub fn shell_code(self) -> u8 {
        match self {
            Self::Code(code) => code as u8,
            Self::Signal(signal) => 128 + signal as u8,
        }
    }
}

impl From<ExitStatus> for Exit {
    fn from(status: ExitStatus) -> Self {
        status.signal().map_or_else(|| Self::Code(status.code().unwrap_or_default()), Self::Signal)
    }
}

/// The words of Android's zygote, to follow `Process <pid> `.
impl fmt::Display for Exit {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match *self {
            Self::Code(code) => write!(f, "exited cleanly ({code})"),
            Self::Signal(number) => {
                let name = match Signal::try_from(number) {
                    Ok(Signal::SIGKILL) => "Killed",
                    Ok(Signal::SIGTERM) => "Terminated",
                    Ok(Signal::SIGABRT) => "Aborted",
                    Ok(Signal::SIGSEGV) => "Segmentation fault",
                    Ok(signal) => signal.as_str(),
                    Err(_) => "Real-time signal",
                };
                write!(f, "exited due to signal {number} ({name})")
            }
        }
    }
}
