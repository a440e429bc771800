//! A thread's message loop.

use std::cell::OnceCell;
use std::io;
use std::sync::Arc;
use std::thread::{self, JoinHandle};

use super::{Handler, MessageQueue};

thread_local! {
    static CURRENT: OnceCell<Looper> = const { OnceCell::new() };
}

/// The message loop of the main thread or of a [`HandlerThread`]. Clones are the same loop.
#[derive(Clone, Debug)]
pub struct Looper(Arc<MessageQueue>);

impl Looper {
    pub(crate) fn new() -> Self {
        Self(Arc::default())
    }

    /// The looper that this thread runs, if it runs one.
    pub fn current() -> Option<Self> {
        CURRENT.with(|current| current.get().cloned())
    }

    /// Whether this thread runs this looper.
    pub fn is_current_thread(&self) -> bool {
        Self::current().is_some_and(|current| Arc::ptr_eq(&current.0, &self.0))
    }

    /// Its messages.
    pub fn queue(&self) -> &MessageQueue {
        &self.0
    }

    /// Runs messages on this thread until the queue quits.
    pub(crate) fn run(&self) {
        CURRENT.with(|current| drop(current.set(self.clone())));
        while let Some(message) = self.0.next() {
            (message.run)();
        }
    }
}

/// A thread with a [`Looper`]. Dropping it lets the messages that are due run, and then ends the thread.
#[derive(Debug)]
pub struct HandlerThread {
    looper: Looper,
    thread: Option<JoinHandle<()>>,
}

impl HandlerThread {
    /// Starts the thread.
    pub fn start(name: &str) -> io::Result<Self> {
        let looper = Looper::new();
        let theirs = looper.clone();
        let thread = thread::Builder::new().name(name.replace('\0', "")).spawn(move || theirs.run())?;
        Ok(Self { looper, thread: Some(thread) })
    }

    /// Its looper.
    pub fn looper(&self) -> &Looper {
        &self.looper
    }

    /// A new handler that posts to it.
    pub fn handler(&self) -> Handler {
        Handler::new(&self.looper)
    }

    /// As dropping it, but waits for the thread to end.
    pub fn join(mut self) {
        self.looper.queue().quit();
        if let Some(thread) = self.thread.take().filter(|_| !self.looper.is_current_thread()) {
            // A panic there has been reported already.
            let _ = thread.join();
        }
    }
}

impl Drop for HandlerThread {
    fn drop(&mut self) {
        self.looper.queue().quit();
    }
}
