//! Flow control for the commands to an app.
//!
//! A process whose binder buffer overflows misses a command, and is killed for it. Other apps decide how many
//! starts and broadcasts a process gets, and how large they are. So what is too large is refused at the door,
//! and the rest is sent only as fast as the process takes it.

use std::collections::{HashMap, VecDeque};

use hostdroid_binder::system::encoded_size;
use hostdroid_protocol::component::{Answer, ComponentCommand, ComponentError};
use hostdroid_protocol::content::Intent;
use hostdroid_protocol::process::ExitReason;
use serde::Serialize;

use crate::process::KillReason;
use crate::{ActivityManager, Caller, ProcessId};

/// An intent and a result together leave room in the 508 KiB that oneway calls may fill.
const MAX_INTENT_BYTES: usize = 320 * 1024;
const MAX_RESULT_BYTES: usize = 128 * 1024;

/// How much may be on its way to a process that hasn't confirmed it.
const WINDOW_BYTES: usize = 128 * 1024;

/// What a transaction costs besides its payload, generously.
const COMMAND_OVERHEAD: usize = 256;

/// A process that is this far behind is given no new work.
const BACKLOG_BYTES: usize = 8 << 20;

/// A process that is this far behind is killed.
const HOPELESS_BYTES: usize = 64 << 20;

#[derive(Debug, Default)]
pub(super) struct Outboxes(HashMap<ProcessId, Outbox>);

impl Outboxes {
    pub fn forget(&mut self, process: ProcessId) {
        self.0.remove(&process);
    }

    pub fn has_room(&self, process: ProcessId) -> bool {
        self.0.get(&process).is_none_or(|outbox| outbox.held_bytes < BACKLOG_BYTES)
    }

    /// The processes whose commands are being held back.
    pub fn backed_up(&self) -> impl Iterator<Item = ProcessId> {
        self.0.iter().filter(|(_, outbox)| !outbox.held.is_empty()).map(|(&process, _)| process)
    }
}

#[derive(Debug, Default)]
struct Outbox {
    held: VecDeque<(ComponentCommand, usize)>,
    held_bytes: usize,
    unconfirmed_bytes: usize,
    /// How much the flush that is under way will confirm.
    flushing_bytes: Option<usize>,
}

impl Outbox {
    fn next(&mut self) -> Option<ComponentCommand> {
        let fits = |&(_, size): &(_, usize)| {
            self.unconfirmed_bytes == 0 || self.unconfirmed_bytes + size <= WINDOW_BYTES
        };
        if self.held.front().is_some_and(fits) {
            let (command, size) = self.held.pop_front()?;
            self.held_bytes -= size;
            self.unconfirmed_bytes += size;
            return Some(command);
        }
        // Asking at half the window keeps a process that is doing fine from ever being held up.
        let due = !self.held.is_empty() || self.unconfirmed_bytes >= WINDOW_BYTES / 2;
        (due && self.flushing_bytes.is_none()).then(|| {
            self.flushing_bytes = Some(self.unconfirmed_bytes);
            ComponentCommand::Flush
        })
    }
}

/// The size of an intent that is to be passed on, unless it is too large.
pub(super) fn admit_intent(intent: &Intent) -> Answer<usize> {
    admit("the intent", intent, MAX_INTENT_BYTES)
}

/// The same for a result, or for whatever else travels beside an intent.
pub(super) fn admit_extra(what: &str, value: &impl Serialize) -> Answer<usize> {
    admit(what, value, MAX_RESULT_BYTES)
}

fn admit(what: &str, value: &impl Serialize, limit: usize) -> Answer<usize> {
    match encoded_size(value)? {
        size if size <= limit => Ok(size),
        size => Err(ComponentError::TooLarge { what: what.to_owned(), size, limit }),
    }
}

impl ActivityManager {
    /// Sends a command after all earlier ones, as soon as the process has room for it.
    pub(super) fn send_component(&mut self, process: ProcessId, command: ComponentCommand) {
        if self.processes.get(process).is_none() {
            return;
        }
        let size = encoded_size(&command).unwrap_or(WINDOW_BYTES) + COMMAND_OVERHEAD;
        let outbox = self.components.outboxes.0.entry(process).or_default();
        outbox.held.push_back((command, size));
        outbox.held_bytes += size;
        if outbox.held_bytes > HOPELESS_BYTES {
            return self
                .kill_process(process, &KillReason::new(ExitReason::Other, "can't deliver a transaction"));
        }
        self.drain_outbox(process);
    }

    /// A process has worked through everything up to the last flush.
    pub fn commands_flushed(&mut self, caller: Caller) {
        let Some(process) = self.calling_process(caller) else { return };
        let Some(outbox) = self.components.outboxes.0.get_mut(&process) else { return };
        outbox.unconfirmed_bytes -= outbox.flushing_bytes.take().unwrap_or(0);
        self.drain_outbox(process);
    }

    fn drain_outbox(&mut self, process: ProcessId) {
        while let Some(command) = self.components.outboxes.0.get_mut(&process).and_then(Outbox::next) {
            self.send(process, command);
        }
    }
}
