//! Telling one process from another: from a later one with the same pid, and from its own forks.

use std::io;
use std::sync::atomic::{AtomicBool, Ordering};

use nix::errno::Errno;
use nix::sys::stat::fstat;
use nix::sys::statfs::{FsType, fstatfs};

use crate::PidFd;

const PIDFS_MAGIC: FsType = FsType(0x5049_4446);

/// Opens the process that has `pid` now, and gives its birth: a number that is larger for any later
/// process with that pid.
///
/// Since Linux 6.9 that is the pidfd's inode number. Before, it is the start time in clock ticks.
pub fn open_with_birth(pid: i32) -> io::Result<(PidFd, u64)> {
    let pidfd = PidFd::open(pid)?;
    let birth = if fstatfs(&pidfd)?.filesystem_type() == PIDFS_MAGIC {
        fstat(&pidfd)?.st_ino
    } else {
        start_time(pid)?
    };
    Ok((pidfd, birth))
}

fn start_time(pid: i32) -> io::Result<u64> {
    let stat = std::fs::read(format!("/proc/{pid}/stat"))?;
    // The name, in parentheses, may hold anything. The start time is the twentieth field after it.
    let after_name = stat.rsplit(|&byte| byte == b')').next().unwrap_or_default();
    let field = String::from_utf8_lossy(after_name).split_ascii_whitespace().nth(19).map(str::parse);
    field.and_then(Result::ok).ok_or_else(|| io::Error::new(io::ErrorKind::InvalidData, "no start time"))
}

/// Eight bytes from the kernel's random source, which a fork does not duplicate.
pub fn random_u64() -> io::Result<u64> {
    let mut bytes = [0; 8];
    // SAFETY: the pointer and length describe `bytes`. So short a request is never filled in part.
    Errno::result(unsafe { libc::getrandom(bytes.as_mut_ptr().cast(), bytes.len(), 0) })?;
    Ok(u64::from_ne_bytes(bytes))
}

static FORKED: AtomicBool = AtomicBool::new(false);

/// Makes [`is_fork`] true in every process that is forked from this one from now on.
pub fn mark_forks() -> io::Result<()> {
    extern "C" fn in_child() {
        FORKED.store(true, Ordering::Relaxed);
    }
    // SAFETY: the handler only stores to an atomic, which is allowed between fork and exec.
    match unsafe { libc::pthread_atfork(None, None, Some(in_child)) } {
        0 => Ok(()),
        error => Err(io::Error::from_raw_os_error(error)),
    }
}

/// Whether this process was forked from one that had called [`mark_forks`]. Costs no system call.
#[inline]
pub fn is_fork() -> bool {
    FORKED.load(Ordering::Relaxed)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn birth_is_the_same_each_time_it_is_read() {
        let birth = || open_with_birth(std::process::id().cast_signed()).unwrap().1;
        assert_eq!(birth(), birth());
    }

    #[test]
    fn start_time_is_later_than_that_of_the_first_process() {
        assert!(start_time(std::process::id().cast_signed()).unwrap() > start_time(1).unwrap());
    }
}
