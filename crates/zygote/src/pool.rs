//! Children that are forked ahead of need, which takes the fork out of a launch.

use std::collections::VecDeque;

use ipc_channel::ipc::IpcSender;

use crate::child::Specialization;

/// Enough for an activity's process and that of the service it binds at once.
const SIZE: usize = 2;

/// A child that waits to become an app.
pub(crate) struct Spare {
    pub pid: i32,
    pub orders: IpcSender<Specialization>,
}

#[derive(Default)]
pub(crate) struct Pool {
    spares: VecDeque<Spare>,
    /// Only a launch asks for a refill, so a fork that fails or a child that dies at once is not retried for ever.
    owed: usize,
}

impl Pool {
    pub fn refill(&mut self) {
        self.owed = SIZE.saturating_sub(self.spares.len());
    }

    pub fn wants_spare(&self) -> bool {
        self.owed > 0
    }

    /// Takes the outcome of one attempt to fork a spare.
    pub fn supply(&mut self, spare: Option<Spare>) {
        self.owed -= 1;
        self.spares.extend(spare);
    }

    pub fn take(&mut self) -> Option<Spare> {
        self.spares.pop_front()
    }

    pub fn forget(&mut self, pid: i32) {
        self.spares.retain(|spare| spare.pid != pid);
    }
}
