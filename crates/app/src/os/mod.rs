//! Message loops, after `android.os`.

mod handler;
mod looper;
mod message_queue;
#[cfg(test)]
mod tests;

pub use handler::Handler;
pub use looper::{HandlerThread, Looper};
pub(crate) use message_queue::Origin;
pub use message_queue::{MessageId, MessageQueue, PostError};
