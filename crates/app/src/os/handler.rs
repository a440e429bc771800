//! Posting work to a looper.

use std::panic::Location;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use super::message_queue::Message;
use super::{Looper, MessageId, Origin, PostError};

/// Posts closures to a [`Looper`], from any thread. Clones are the same handler.
#[derive(Clone, Debug)]
pub struct Handler {
    looper: Looper,
    id: u64,
}

impl Handler {
    /// A handler of `looper`.
    pub fn new(looper: &Looper) -> Self {
        static NEXT_ID: AtomicU64 = AtomicU64::new(0);
        Self { looper: looper.clone(), id: NEXT_ID.fetch_add(1, Ordering::Relaxed) }
    }

    /// The looper that it posts to.
    pub fn looper(&self) -> &Looper {
        &self.looper
    }

    /// Runs `message` after those that are already due.
    #[track_caller]
    pub fn post(&self, message: impl FnOnce() + Send + 'static) -> Result<MessageId, PostError> {
        self.post_delayed(Duration::ZERO, message)
    }

    /// Runs `message` once `delay` has passed. This is real time, also on a device with a manual clock.
    #[track_caller]
    pub fn post_delayed(
        &self,
        delay: Duration,
        message: impl FnOnce() + Send + 'static,
    ) -> Result<MessageId, PostError> {
        self.enqueue(delay, Origin::App(Location::caller()), Box::new(message))
    }

    pub(crate) fn enqueue(
        &self,
        delay: Duration,
        origin: Origin,
        run: Box<dyn FnOnce() + Send>,
    ) -> Result<MessageId, PostError> {
        self.looper.queue().enqueue(delay, Message { handler: self.id, origin, run })
    }

    /// Removes a message, and says whether it was still waiting.
    pub fn remove(&self, message: MessageId) -> bool {
        self.looper.queue().remove(message).is_some()
    }

    /// Removes every waiting message that this handler posted.
    pub fn remove_all(&self) {
        self.looper.queue().remove_where(|_, message| message.handler == self.id);
    }
}
