//! What a thread knows about the calls that it runs and makes.

use std::cell::{Cell, OnceCell};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use parking_lot::Mutex;

use crate::observer::Transaction;
use crate::service_manager::own_uid;
use crate::{Result, Status, StatusCode};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Caller {
    pub(crate) pid: i32,
    pub(crate) uid: u32,
}

thread_local! {
    /// Whom the thread acts for, unless it is this process.
    static CALLER: Cell<Option<Caller>> = const { Cell::new(None) };
    static IN_HANDLER: Cell<bool> = const { Cell::new(false) };
    static CATCHING: Cell<bool> = const { Cell::new(false) };
    /// Whether the running handler has called `sync`.
    static SYNCED: Cell<bool> = const { Cell::new(false) };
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

/// Runs a call's handler. Also returns whether it called `sync`.
pub(crate) fn handle<T>(caller: Caller, handler: impl FnOnce() -> Result<T>) -> (Result<T>, bool) {
    let outer = (CALLER.replace(Some(caller)), IN_HANDLER.replace(true), SYNCED.replace(false));
    let result = catch(handler).unwrap_or_else(|panic| {
        Err(Status::with_cause(StatusCode::UNKNOWN_ERROR, format_args!("the handler panicked: {panic}")))
    });
    CALLER.replace(outer.0);
    IN_HANDLER.replace(outer.1);
    (result, SYNCED.replace(outer.2))
}

pub(crate) fn note_sync() {
    SYNCED.set(true);
}

/// Runs user code, and turns its panic into the panic's message.
pub(crate) fn catch<T>(code: impl FnOnce() -> T) -> Result<T, String> {
    let outer = CATCHING.replace(true);
    let result = catch_unwind(AssertUnwindSafe(code));
    CATCHING.replace(outer);
    result.map_err(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref().copied());
        text.unwrap_or("no message").to_owned()
    })
}

/// Runs user code that nobody waits for.
pub(crate) fn catch_and_log(what: &str, code: impl FnOnce()) {
    if let Err(panic) = catch(code) {
        tracing::error!(target: "Binder", "{what} panicked: {panic}");
    }
}

/// For a panic hook: whether binder will catch a panic on this thread, which is running a handler, a
/// death recipient or a released object's destructor.
pub fn panic_will_be_caught() -> bool {
    CATCHING.get()
}

/// Shows `call` on this thread's watch, if it has one, while `wait` runs.
pub(crate) fn blocked_on<T>(call: &Transaction, wait: impl FnOnce() -> T) -> T {
    let Ok(Some(watch)) = WATCH.try_with(|watch| watch.get().cloned()) else { return wait() };
    let outer = watch.0.lock().replace(*call);
    let result = wait();
    *watch.0.lock() = outer;
    result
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
