//! Children that are forked ahead of need, which takes the fork out of a launch.

use std::time::{Duration, Instant};

use ipc_channel::ipc::IpcSender;

use crate::child::{Runtime, Specialization};

/// Long enough for a launch to finish before the next fork takes the processor from it.
const REFILL_DELAY: Duration = Duration::from_millis(5);

/// A child that waits to become an app.
pub(crate) struct Spare {
    pub pid: i32,
    pub orders: IpcSender<Specialization>,
}

enum Slot {
    Ready(Spare),
    /// To be filled at this time.
    Due(Instant),
    /// Only a launch asks for a refill, so a fork that fails, or a child that dies at once, is not tried for ever.
    Empty,
}

/// One spare for each runtime.
pub(crate) struct Pool([(Runtime, Slot); 2]);

impl Pool {
    pub fn new() -> Self {
        Self([Runtime::BuiltIn, Runtime::Library].map(|runtime| (runtime, Slot::Due(Instant::now()))))
    }

    /// The spare that is to be forked next, and when.
    pub fn next_due(&self) -> Option<(Runtime, Instant)> {
        let due = |(runtime, slot): &(Runtime, Slot)| {
            if let Slot::Due(at) = slot { Some((*runtime, *at)) } else { None }
        };
        self.0.iter().filter_map(due).min_by_key(|(_, at)| *at)
    }

    /// Takes the outcome of an attempt to fork a spare.
    pub fn supply(&mut self, runtime: Runtime, spare: Option<Spare>) {
        *self.slot(runtime) = spare.map_or(Slot::Empty, Slot::Ready);
    }

    /// The spare for `runtime`, if there is one. Either way, another is due soon.
    pub fn take(&mut self, runtime: Runtime) -> Option<Spare> {
        match std::mem::replace(self.slot(runtime), Slot::Due(Instant::now() + REFILL_DELAY)) {
            Slot::Ready(spare) => Some(spare),
            Slot::Due(_) | Slot::Empty => None,
        }
    }

    pub fn forget(&mut self, pid: i32) {
        for (_, slot) in &mut self.0 {
            if matches!(slot, Slot::Ready(spare) if spare.pid == pid) {
                *slot = Slot::Empty;
            }
        }
    }

    fn slot(&mut self, runtime: Runtime) -> &mut Slot {
        &mut self.0[runtime as usize].1
    }
}
