//! Printing a part of the journal as it grows.

use std::io;
use std::ops::ControlFlow;
use std::os::fd::AsFd;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use hostdroid_journal::Topic;
use nix::errno::Errno;
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};

use crate::{Result, Shell};

/// Calls `print_new` now and whenever `topic` grows, until it breaks, the device shuts down or nobody reads stdout.
pub(crate) fn follow(
    shell: &Shell,
    topic: Topic,
    mut print_new: impl FnMut() -> Result<ControlFlow<()>>,
) -> Result {
    let journal = shell.init()?.journal();
    let init = shell.init()?.init().as_fd().try_clone_to_owned()?;
    let over = Arc::new(AtomicBool::new(false));
    let (watchers_journal, watchers_flag) = (journal.clone(), over.clone());
    // A futex can't be polled together with descriptors.
    std::thread::Builder::new().spawn(move || {
        let stdout = io::stdout();
        let mut ends =
            [PollFd::new(init.as_fd(), PollFlags::POLLIN), PollFd::new(stdout.as_fd(), PollFlags::empty())];
        while poll(&mut ends, PollTimeout::NONE) == Err(Errno::EINTR) {}
        watchers_flag.store(true, Ordering::SeqCst);
        watchers_journal.wake_followers();
    })?;
    let step = || {
        let is_last = over.load(Ordering::SeqCst);
        match print_new() {
            Ok(ControlFlow::Continue(())) if !is_last => None,
            printed => Some(printed.map(drop)),
        }
    };
    journal.wait_for(topic, None, step).unwrap_or(Ok(()))
}
