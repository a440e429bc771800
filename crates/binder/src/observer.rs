//! The hook through which transactions are traced, and kill points reached.

use std::sync::OnceLock;

use crate::{Result, Status, StatusCode};

/// A call between two processes, as one of them sees it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Transaction {
    /// The same on both sides: the caller's pid in the upper half, and its count of calls in the lower.
    pub id: u64,
    /// The interface's descriptor. Ping, dump and the descriptor query belong to `android.os.IBinder`.
    pub interface: &'static str,
    /// The method's name, in camelCase.
    pub method: &'static str,
    /// Whether the caller goes on without a reply.
    pub oneway: bool,
    /// The process on the other side.
    pub peer_pid: i32,
}

/// Sees every call to and from other processes, on the thread that makes or runs it, under no lock.
pub trait Observer: Send + Sync {
    /// The caller is about to send.
    fn sent(&self, _call: &Transaction) {}

    /// The caller has its reply or has failed; or, for a oneway call, has handed it over.
    fn returned(&self, _call: &Transaction, _failure: Option<&Status>) {}

    /// The handler is about to run. An error goes to the caller, and neither the handler nor
    /// [`Observer::after_handler`] runs.
    fn before_handler(&self, _call: &Transaction) -> Result<(), StatusCode> {
        Ok(())
    }

    /// The handler has run, and the reply has not been sent. An error replaces the reply.
    fn after_handler(&self, _call: &Transaction) -> Result<(), StatusCode> {
        Ok(())
    }

    /// The recipients linked to one object of the dead process `pid` are about to run.
    fn binder_died(&self, _pid: i32) {}
}

static OBSERVER: OnceLock<Box<dyn Observer>> = OnceLock::new();

/// Installs the process's observer, and returns false if it has one already. This opens and starts nothing.
pub fn set_observer(observer: impl Observer + 'static) -> bool {
    OBSERVER.set(Box::new(observer)).is_ok()
}

struct Nobody;

impl Observer for Nobody {}

pub(crate) fn get() -> &'static dyn Observer {
    OBSERVER.get().map_or(&Nobody, Box::as_ref)
}
