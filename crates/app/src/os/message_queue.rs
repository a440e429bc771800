//! The messages that wait for one thread.

use std::collections::BTreeMap;
use std::fmt;
use std::panic::Location;
use std::time::{Duration, Instant};

use parking_lot::{Condvar, Mutex, MutexGuard};

const CAPACITY: usize = 65_536;

/// Names a posted message, so that it can be removed. Ids order as their messages run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct MessageId {
    due: Instant,
    serial: u64,
}

/// Why a message wasn't posted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum PostError {
    /// The looper has quit.
    #[error("the looper has quit")]
    Quit,
    /// The thread has too many messages waiting.
    #[error("{CAPACITY} messages already wait for this thread")]
    Full,
}

/// Where a message came from, for ANR reports.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Origin {
    /// The framework, by the name of ActivityThread's message.
    Framework(&'static str),
    App(&'static Location<'static>),
    IdleHandlers,
}

impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Framework(name) => write!(f, "the message {name}"),
            Self::App(location) => write!(f, "a message posted at {location}"),
            Self::IdleHandlers => f.write_str("an idle handler"),
        }
    }
}

pub(super) struct Message {
    /// Which handler posted it.
    pub handler: u64,
    pub origin: Origin,
    pub run: Box<dyn FnOnce() + Send>,
}

type IdleHandler = Box<dyn FnMut() -> bool + Send>;

/// What a looper's thread is in the middle of.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Running {
    pub origin: Origin,
    pub since: Instant,
}

#[derive(Default)]
struct State {
    messages: BTreeMap<MessageId, Message>,
    idle_handlers: Vec<IdleHandler>,
    running: Option<Running>,
    posted: u64,
    dispatched: u64,
    quitting: bool,
}

impl State {
    fn is_drained(&self) -> bool {
        self.running.is_none() && self.messages.keys().next().is_none_or(|id| id.due > Instant::now())
    }
}

/// The messages of one [`Looper`](super::Looper), in the order in which they fall due.
#[derive(Default)]
pub struct MessageQueue {
    state: Mutex<State>,
    posted: Condvar,
    drained: Condvar,
}

impl fmt::Debug for MessageQueue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("MessageQueue").finish_non_exhaustive()
    }
}

impl MessageQueue {
    /// Runs `handler` each time the thread runs out of messages that are due, for as long as it returns true.
    pub fn add_idle_handler(&self, handler: impl FnMut() -> bool + Send + 'static) {
        self.state.lock().idle_handlers.push(Box::new(handler));
    }

    pub(super) fn enqueue(&self, delay: Duration, message: Message) -> Result<MessageId, PostError> {
        // A century stands for never, and can't overflow the clock.
        let due = Instant::now() + delay.min(Duration::from_secs(100 * 365 * 86_400));
        let mut state = self.state.lock();
        if state.quitting {
            return Err(PostError::Quit);
        }
        if state.messages.len() >= CAPACITY {
            return Err(PostError::Full);
        }
        state.posted += 1;
        let id = MessageId { due, serial: state.posted };
        state.messages.insert(id, message);
        drop(state);
        self.posted.notify_one();
        Ok(id)
    }

    // Removed messages are returned so that they are dropped after the lock, as a closure's drop may post.
    pub(super) fn remove(&self, id: MessageId) -> Option<Message> {
        self.state.lock().messages.remove(&id)
    }

    pub(super) fn remove_where(
        &self,
        doomed: impl Fn(MessageId, &Message) -> bool,
    ) -> Vec<(MessageId, Message)> {
        self.state.lock().messages.extract_if(.., |id, message| doomed(*id, message)).collect()
    }

    /// Refuses new messages and drops those that aren't due yet.
    pub(super) fn quit(&self) {
        self.state.lock().quitting = true;
        let now = Instant::now();
        self.remove_where(|id, _| id.due > now);
        self.posted.notify_one();
    }

    /// Waits for the next message that is due. `None` means that the queue has quit.
    pub(super) fn next(&self) -> Option<Message> {
        let mut state = self.state.lock();
        let mut idle_handlers_ran = false;
        loop {
            let now = Instant::now();
            if let Some(first) = state.messages.first_entry().filter(|first| first.key().due <= now) {
                let message = first.remove();
                state.running = Some(Running { origin: message.origin, since: now });
                state.dispatched += 1;
                return Some(message);
            }
            if state.quitting {
                return None;
            }
            if !std::mem::replace(&mut idle_handlers_ran, true) && !state.idle_handlers.is_empty() {
                state.running = Some(Running { origin: Origin::IdleHandlers, since: now });
                run_idle_handlers(&mut state);
                continue;
            }
            state.running = None;
            self.drained.notify_all();
            match state.messages.keys().next().map(|id| id.due) {
                Some(due) => drop(self.posted.wait_until(&mut state, due)),
                None => self.posted.wait(&mut state),
            }
        }
    }

    pub(crate) fn running(&self) -> Option<Running> {
        self.state.lock().running
    }

    /// Waits until nothing runs or is due, and returns how many messages have run. `None` after `limit`.
    pub(crate) fn wait_until_drained(&self, limit: Duration) -> Option<u64> {
        let mut state = self.state.lock();
        self.drained.wait_while_for(&mut state, |state| !state.is_drained(), limit);
        state.is_drained().then_some(state.dispatched)
    }
}

fn run_idle_handlers(state: &mut MutexGuard<'_, State>) {
    let mut handlers = std::mem::take(&mut state.idle_handlers);
    MutexGuard::unlocked(state, || handlers.retain_mut(|handler| handler()));
    handlers.append(&mut state.idle_handlers);
    state.idle_handlers = handlers;
}
