//! Finding a device's processes, and doing them harm.

use hostdroid_journal::Fault;
use nix::sys::signal::{self, kill};
use nix::unistd::Pid;

use crate::error::or_fail;
use crate::{Device, Events};

/// What [`Device::signal`] can send.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Signal {
    /// SIGKILL.
    Kill,
    /// SIGSTOP.
    Stop,
    /// SIGCONT.
    Continue,
}

impl Device {
    /// The pid of the process with this name, such as `org.example.notes:sync` or `system_server`, if it is running.
    #[track_caller]
    pub fn pid_of(&self, process: &str) -> Option<i32> {
        let mut processes = self.init.processes().into_iter();
        processes.find(|(_, name)| name == process).map(|(pid, _)| pid)
    }

    /// The pid of the process with this name, which must be running.
    #[track_caller]
    pub fn pid(&self, process: &str) -> i32 {
        or_fail(self.pid_of(process).ok_or_else(|| format!("{process} is not running")))
    }

    /// Sends SIGKILL to a process, waits until the device is idle, and returns the events that followed.
    #[track_caller]
    pub fn kill(&self, process: &str) -> Events {
        let start = self.last_seq();
        self.signal(process, Signal::Kill);
        self.settled_since(start)
    }

    /// Sends a signal to a process, and waits for nothing.
    #[track_caller]
    pub fn signal(&self, process: &str, signal: Signal) {
        let signal = match signal {
            Signal::Kill => signal::SIGKILL,
            Signal::Stop => signal::SIGSTOP,
            Signal::Continue => signal::SIGCONT,
        };
        or_fail(kill(Pid::from_raw(self.pid(process)), signal));
    }

    /// Arms one SIGKILL, at a point spelled as for `hostdroid kill-at`: `PROCESS before|after POINT [--nth N]`.
    ///
    /// When it fires, a `system` event named `kill_point` is recorded first.
    #[track_caller]
    pub fn kill_at(&self, point: &str) {
        self.fault_at(point, Fault::Kill);
    }

    /// Like [`kill_at`](Self::kill_at), with any fault.
    #[track_caller]
    pub fn fault_at(&self, point: &str, fault: Fault) {
        or_fail(self.journal().arm(&or_fail(point.parse()), fault));
    }

    /// Disarms every kill point. Under an [`Explorer`](crate::Explorer), nothing is killed after this.
    pub fn disarm(&self) {
        self.journal().disarm_all();
    }
}
