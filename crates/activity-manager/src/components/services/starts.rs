//! A service's starts: which are pending, and which come again after a death.

use std::collections::VecDeque;
use std::fmt;
use std::time::Duration;

use hostdroid_protocol::component::{ServiceCommand, StartCommand, StartFlags, StartId, StartMode};
use hostdroid_protocol::content::Intent;

use crate::Uptime;

/// A start is given up once this many deliveries in a row haven't returned.
const MAX_UNFINISHED_DELIVERIES: u8 = 3;

/// A start that is to be redelivered is given up once it has returned this often.
const MAX_FINISHED_DELIVERIES: u8 = 6;

const MAX_STARTS: usize = 10_000;
const MAX_START_BYTES: usize = 8 << 20;

#[derive(Debug)]
enum Cause {
    Intent(Intent),
    /// A sticky service has been created again.
    Restart,
    TaskRemoved(Intent),
}

#[derive(Debug)]
struct StartItem {
    id: StartId,
    cause: Cause,
    size: usize,
    delivered_at: Uptime,
    unfinished_deliveries: u8,
    finished_deliveries: u8,
}

impl StartItem {
    fn is_start(&self, id: StartId) -> bool {
        self.id == id && !matches!(self.cause, Cause::TaskRemoved(_))
    }

    fn command(&self) -> ServiceCommand {
        let mut flags = StartFlags::empty();
        flags.set(StartFlags::RETRY, self.unfinished_deliveries > 1);
        flags.set(StartFlags::REDELIVERY, self.finished_deliveries > 0);
        match &self.cause {
            Cause::Intent(intent) => {
                ServiceCommand::Start(StartCommand::new(Some(intent.clone()), flags, self.id))
            }
            Cause::Restart => ServiceCommand::Start(StartCommand::new(None, flags, self.id)),
            Cause::TaskRemoved(intent) => ServiceCommand::TaskRemoved(self.id, intent.clone()),
        }
    }
}

/// What a death has left of a service's starts.
#[derive(Debug, Default)]
pub(super) struct Interrupted {
    /// The time since the oldest start that must come again was delivered.
    pub longest_run: Duration,
    /// The starts that have been tried often enough.
    pub given_up: Vec<Intent>,
}

#[derive(Debug, Default)]
pub(super) struct Starts {
    started: bool,
    stop_if_killed: bool,
    /// Whether a new instance gets `onStartCommand` even with no start pending.
    call_start: bool,
    last_id: u32,
    pending: VecDeque<StartItem>,
    /// Those that haven't returned, or are kept for redelivery.
    delivered: VecDeque<StartItem>,
    bytes: usize,
}

impl Starts {
    pub fn is_started(&self) -> bool {
        self.started
    }

    pub fn is_full(&self) -> bool {
        self.pending.len() + self.delivered.len() >= MAX_STARTS || self.bytes >= MAX_START_BYTES
    }

    pub fn start(&mut self, intent: Intent, size: usize) {
        (self.started, self.call_start) = (true, false);
        self.last_id = self.last_id.wrapping_add(1).max(1);
        self.push(Cause::Intent(intent), size);
    }

    pub fn task_removed(&mut self, base_intent: Intent, size: usize) {
        self.push(Cause::TaskRemoved(base_intent), size);
    }

    /// A new instance exists. A sticky service with nothing to do is told so.
    pub fn created(&mut self) {
        if self.started && self.call_start && self.pending.is_empty() {
            self.last_id = self.last_id.wrapping_add(1).max(1);
            self.push(Cause::Restart, 0);
        }
    }

    fn push(&mut self, cause: Cause, size: usize) {
        self.bytes += size;
        self.pending.push_back(StartItem {
            id: StartId(self.last_id),
            cause,
            size,
            delivered_at: Uptime::default(),
            unfinished_deliveries: 0,
            finished_deliveries: 0,
        });
    }

    /// Counts the pending starts as delivered, and returns their callbacks.
    pub fn deliver(&mut self, now: Uptime) -> Vec<ServiceCommand> {
        let mut commands = Vec::new();
        while let Some(mut item) = self.pending.pop_front() {
            item.delivered_at = now;
            item.unfinished_deliveries = item.unfinished_deliveries.saturating_add(1);
            commands.push(item.command());
            self.delivered.push_back(item);
        }
        commands
    }

    /// `onStartCommand` has returned.
    pub fn returned(&mut self, id: StartId, mode: StartMode) {
        self.call_start = mode != StartMode::StickyCompatibility;
        if mode == StartMode::RedeliverIntent {
            if let Some(item) = self.delivered.iter_mut().find(|item| item.is_start(id)) {
                item.unfinished_deliveries = 0;
                item.finished_deliveries = item.finished_deliveries.saturating_add(1);
                self.stop_if_killed = true;
            }
            return;
        }
        self.forget(|item| item.is_start(id));
        match mode {
            StartMode::NotSticky => self.stop_if_killed |= id.0 == self.last_id,
            _ => self.stop_if_killed = false,
        }
    }

    /// `onTaskRemoved` has returned.
    pub fn task_removal_handled(&mut self, id: StartId) {
        self.forget(|item| item.id == id && !item.is_start(id));
    }

    fn forget(&mut self, wanted: impl Fn(&StartItem) -> bool) {
        if let Some(item) =
            self.delivered.iter().position(wanted).and_then(|index| self.delivered.remove(index))
        {
            self.bytes -= item.size;
        }
    }

    /// `stopSelf(id)`: ends this start and the earlier ones, and says whether it is the latest.
    pub fn finish_through(&mut self, id: StartId) -> bool {
        if let Some(index) = self.delivered.iter().position(|item| item.is_start(id)) {
            self.bytes -= self.delivered.drain(..=index).map(|item| item.size).sum::<usize>();
        }
        id.0 == self.last_id
    }

    pub fn stop(&mut self) {
        (self.started, self.call_start) = (false, false);
    }

    /// The instance has died: what it had been given is pending again, and it may no longer count as started.
    pub fn interrupt(&mut self, now: Uptime) -> Interrupted {
        let mut interrupted = Interrupted::default();
        while let Some(item) = self.delivered.pop_back() {
            let worn_out = item.unfinished_deliveries >= MAX_UNFINISHED_DELIVERIES
                || item.finished_deliveries >= MAX_FINISHED_DELIVERIES;
            match item.cause {
                Cause::Restart => {}
                Cause::Intent(intent) | Cause::TaskRemoved(intent) if worn_out => {
                    self.bytes -= item.size;
                    interrupted.given_up.push(intent);
                }
                _ => {
                    interrupted.longest_run = interrupted.longest_run.max(now.since(item.delivered_at));
                    self.pending.push_front(item);
                }
            }
        }
        if (self.stop_if_killed || !interrupted.given_up.is_empty()) && self.pending.is_empty() {
            self.started = false;
        }
        interrupted
    }
}

/// The line that dumpsys prints.
impl fmt::Display for Starts {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { started, stop_if_killed, call_start, last_id, .. } = self;
        write!(f, "startRequested={started} delayedStop=false stopIfKilled={stop_if_killed} ")?;
        write!(f, "callStart={call_start} lastStartId={last_id}")
    }
}
