//! Settings and queries that concern the whole process.

use std::sync::atomic::Ordering;
use std::time::Duration;

use crate::transport::{MAX_THREADS, Process};
use crate::{Result, thread_state};

/// The process's pool of binder threads, which run incoming calls and death recipients.
///
/// The pool starts when the process first sends an object or links to a death. It grows when all its
/// threads are busy, and shrinks back to two.
#[derive(Debug)]
pub struct ProcessState(());

impl ProcessState {
    /// Starts the pool's first thread now, instead of when it is needed.
    pub fn start_thread_pool() {
        // Whatever needs the pool tries again, and reports the failure to its caller.
        if let Err(error) = Process::get().and_then(Process::start_pool) {
            tracing::error!(target: "Binder", "{error}");
        }
    }

    /// Sets how many threads the pool may start besides its first. The default is 15.
    pub fn set_thread_pool_max_thread_count(count: u32) {
        MAX_THREADS.store(count, Ordering::Relaxed);
    }

    /// Adds this thread to the pool for the rest of the process's life.
    ///
    /// # Panics
    ///
    /// If the process has not used binder yet, and has no descriptors left to set it up.
    pub fn join_thread_pool() -> ! {
        Process::get().unwrap_or_else(|error| panic!("{error}")).join_pool()
    }
}

/// Waits until every death that the kernel has signalled has reached its recipients, and every oneway call
/// accepted for this process has run. From a oneway handler, the calls queued behind it are left out.
///
/// After `timeout` it fails with `TIMED_OUT`, and names something that is still busy.
pub fn sync(timeout: Duration) -> Result<()> {
    thread_state::note_sync();
    Process::existing().map_or(Ok(()), |process| process.sync(timeout))
}

/// How many incoming calls and death notices have been handled. Pings do not count, nor do calls whose
/// handler ran [`sync`], so asking whether a process is quiet does not disturb it.
pub fn handled_count() -> u64 {
    Process::existing().map_or(0, Process::handled_count)
}
