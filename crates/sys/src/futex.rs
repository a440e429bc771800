//! Waiting on a word that may lie in memory shared between processes.

use std::sync::atomic::AtomicU32;
use std::time::Duration;

use nix::errno::Errno;
use nix::sys::time::TimeSpec;

/// Sleeps while `word` holds `expected`. Returns false only if `timeout` passed.
///
/// It may also return for no reason, so callers check their condition in a loop.
pub fn wait(word: &AtomicU32, expected: u32, timeout: Option<Duration>) -> bool {
    let timeout = timeout.map(|timeout| TimeSpec::from(timeout.min(Duration::from_secs(i32::MAX as u64))));
    let timeout = timeout.as_ref().map_or(std::ptr::null(), |time| std::ptr::from_ref(time.as_ref()));
    // SAFETY: `word` is a live, aligned u32, and `timeout` is null or outlives the call.
    let result =
        unsafe { libc::syscall(libc::SYS_futex, word.as_ptr(), libc::FUTEX_WAIT, expected, timeout) };
    Errno::result(result) != Err(Errno::ETIMEDOUT)
}

/// Wakes up to `count` threads that wait on `word`, in any process, and returns how many it woke.
pub fn wake(word: &AtomicU32, count: u32) -> usize {
    let count = count.min(i32::MAX as u32);
    // SAFETY: `word` is a live, aligned u32, which the kernel uses only as a key.
    let woken = unsafe { libc::syscall(libc::SYS_futex, word.as_ptr(), libc::FUTEX_WAKE, count) };
    usize::try_from(woken).unwrap_or(0)
}

/// Wakes every thread that waits on `word`.
pub fn wake_all(word: &AtomicU32) {
    wake(word, u32::MAX);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wait_on_an_unchanged_word_times_out() {
        assert!(!wait(&AtomicU32::new(1), 1, Some(Duration::ZERO)));
    }

    #[test]
    fn wait_on_a_changed_word_returns_at_once() {
        assert!(wait(&AtomicU32::new(2), 1, None));
    }
}
