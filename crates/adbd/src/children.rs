//! The processes below adbd. One thread reaps them all, orphans included, and tells each session its own.

use std::collections::HashMap;
use std::io;
use std::process::{Command, ExitStatus};
use std::sync::mpsc::{self, Receiver, SyncSender};

use hostdroid_sys::{PidFd, process};
use parking_lot::Mutex;

#[derive(Default)]
pub(crate) struct Children {
    /// Locked while spawning and while reaping, so that no child is reaped before it is listed.
    awaited: Mutex<HashMap<i32, SyncSender<ExitStatus>>>,
}

pub(crate) struct Child {
    pub pid: i32,
    pub pidfd: PidFd,
    pub status: Receiver<ExitStatus>,
}

impl Children {
    /// Takes the command, so that this process keeps none of the child's ends of its pipes.
    pub fn spawn(&self, mut command: Command) -> io::Result<Child> {
        let mut awaited = self.awaited.lock();
        let pid = command.spawn()?.id().cast_signed();
        let pidfd = PidFd::open(pid).inspect_err(|_| process::kill_with_group(pid))?;
        let (sender, status) = mpsc::sync_channel(1);
        awaited.insert(pid, sender);
        Ok(Child { pid, pidfd, status })
    }

    pub fn reap(&self) {
        let mut awaited = self.awaited.lock();
        while let Some((pid, status)) = process::reap_any() {
            if let Some(session) = awaited.remove(&pid) {
                let _ = session.send(status);
            }
        }
    }

    /// Ends every process below this one, and then this one, with no new one started in between.
    pub fn end_all_and_exit(&self) -> ! {
        let _no_more = self.awaited.lock();
        process::end_descendants(None);
        process::exit_now(0)
    }
}
