//! Settings and queries that concern the whole process.

use std::time::Duration;

use crate::Result;

/// The process's pool of binder threads.
#[derive(Debug)]
pub struct ProcessState(());

impl ProcessState {
    /// Starts the pool's first thread.
    pub fn start_thread_pool() {}

    /// Sets how many threads the pool may start besides its first.
    pub fn set_thread_pool_max_thread_count(_count: u32) {}

    /// Serves calls on this thread for the rest of the process's life.
    pub fn join_thread_pool() -> ! {
        loop {
            std::thread::park();
        }
    }
}

/// Waits for the deaths and oneway calls that have already arrived.
pub fn sync(_timeout: Duration) -> Result<()> {
    Ok(())
}

/// How many incoming calls and death notices have been handled.
pub fn handled_count() -> u64 {
    0
}
