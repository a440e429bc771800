//! How the system learns that an app has nothing left to do.

use std::time::Duration;

use hostdroid_binder::Result;
use serde::{Deserialize, Serialize};

crate::id_type! {
    /// Pairs a probe with its answer.
    ProbeRound(u64)
}

/// A second object in each app. A probe waits, and would hold up the application thread's calls.
#[hostdroid_binder::interface("hostdroid.IProcessProbe")]
pub trait IProcessProbe {
    /// Waits until the main thread has drained, or has been stuck for `patience`, then calls `reportDrained`.
    #[oneway]
    fn drain(&self, round: ProbeRound, patience: Duration) -> Result<()>;
}

/// What a probe found.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum ProbeAnswer {
    /// Every call and death so far has been handled, and no message is due.
    Drained {
        /// Counts the work that the process has done: equal counts mean that nothing happened between.
        work_done: u64,
    },
    /// The process isn't getting anywhere; the text says where it is.
    Stuck(String),
}

/// What the kernel says a process's main thread is doing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RunState {
    /// It runs, or waits for the processor or the disk.
    Busy,
    /// It waits for something else.
    Sleeping,
    /// A signal or a debugger has stopped it.
    Stopped,
}

impl RunState {
    /// `None` if the process is gone.
    pub fn of(pid: super::Pid) -> Option<Self> {
        let stat = std::fs::read(format!("/proc/{pid}/stat")).ok()?;
        // The state follows the name, which may itself hold a parenthesis.
        match stat.get(stat.iter().rposition(|&byte| byte == b')')? + 2)? {
            b'S' => Some(Self::Sleeping),
            b'T' | b't' => Some(Self::Stopped),
            b'Z' | b'X' => None,
            _ => Some(Self::Busy),
        }
    }
}
