use std::io;
use std::os::fd::BorrowedFd;
use std::time::Instant;

use nix::errno::Errno;
use nix::poll::{PollFd, PollFlags, ppoll};
use nix::sys::time::TimeSpec;

/// Waits until one of `fds` is readable or closed, and returns the index of the first. None if `deadline` passes.
pub fn wait_readable(fds: &[BorrowedFd], deadline: Option<Instant>) -> io::Result<Option<usize>> {
    let mut fds: Vec<_> = fds.iter().map(|fd| PollFd::new(*fd, PollFlags::POLLIN)).collect();
    loop {
        let left = deadline.map(|at| TimeSpec::from(at.saturating_duration_since(Instant::now())));
        match ppoll(&mut fds, left, None) {
            Err(Errno::EINTR) => {}
            polled => return Ok(polled.map(|_| fds.iter().position(|fd| fd.any() != Some(false)))?),
        }
    }
}
