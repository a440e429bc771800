//! What a thread knows about the calls that it runs and makes.

use std::cell::{Cell, OnceCell};
use std::sync::Arc;

use parking_lot::Mutex;

use crate::observer::Transaction;
use crate::service_manager::own_uid;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Caller {
    pub(crate) pid: i32,
    pub(crate) uid: u32,
}

thread_local! {
    /// Whom the thread acts for, unless it is this process.
    static CALLER: Cell<Option<Caller>> = const { Cell::new(None) };
    static IN_HANDLER: Cell<bool> = const { Cell::new(false) };
    static WATCH: OnceCell<CallWatch> = const { OnceCell::new() };
}

/// The identity that [`ThreadState::clear_calling_identity`] put aside.
#[derive(Debug)]
#[must_use = "pass it to `ThreadState::restore_calling_identity`"]
pub struct CallingIdentity(Option<Caller>);

/// Who made the call that this thread is running.
#[derive(Debug)]
pub struct ThreadState(());

impl ThreadState {
    /// The caller's pid: 0 in a oneway call, and this process's own outside any call.
    pub fn get_calling_pid() -> i32 {
        CALLER.get().map_or_else(|| std::process::id().cast_signed(), |caller| caller.pid)
    }

    /// The caller's uid on the device, and this process's own outside any call.
    pub fn get_calling_uid() -> u32 {
        CALLER.get().map_or_else(own_uid, |caller| caller.uid)
    }

    /// Whether this thread is running a call from another process.
    pub fn is_handling_transaction() -> bool {
        IN_HANDLER.get()
    }

    /// Makes this process the caller, until the identity is restored or the handler returns.
    pub fn clear_calling_identity() -> CallingIdentity {
        CallingIdentity(CALLER.take())
    }

    /// Undoes [`ThreadState::clear_calling_identity`].
    pub fn restore_calling_identity(identity: CallingIdentity) {
        CALLER.set(identity.0);
    }
}

/// For a panic hook: whether this thread is in a handler, whose panic becomes the caller's status.
pub fn panic_will_be_caught() -> bool {
    IN_HANDLER.get()
}

/// Shows other threads which two-way call one thread is waiting in.
#[derive(Clone, Debug, Default)]
pub struct CallWatch(Arc<Mutex<Option<Transaction>>>);

impl CallWatch {
    /// The watch on the calling thread.
    pub fn current_thread() -> Self {
        WATCH.with(|watch| watch.get_or_init(Self::default).clone())
    }

    /// The innermost call that the thread has sent and that has not returned.
    pub fn blocked_on(&self) -> Option<Transaction> {
        *self.0.lock()
    }
}
