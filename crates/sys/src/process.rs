//! Forking, reaping, and what a process inherits.

use std::any::Any;
use std::convert::Infallible;
use std::io;
use std::os::unix::process::ExitStatusExt;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::process::ExitStatus;

use nix::errno::Errno;
use nix::fcntl::{FcntlArg, fcntl};
use nix::sys::prctl;
use nix::sys::resource::{Resource, getrlimit, setrlimit};
use nix::sys::signal::{Signal, kill, killpg};
use nix::unistd::{ForkResult, Pid, getppid};

use crate::procfs;

/// The exit code of a Rust program that panicked.
const PANICKED: i32 = 101;

/// Forks, and returns the child's pid. The child drops `parent_only`, and so closes its descriptors, and
/// then runs `child`. If that panics, the child exits instead of unwinding into its parent's code.
///
/// Fails unless the calling thread is the only one.
pub fn fork(parent_only: &mut [&mut dyn Any], child: impl FnOnce() -> Infallible) -> io::Result<i32> {
    if procfs::own_thread_count()? != 1 {
        return Err(io::Error::other("a process with several threads can't fork safely"));
    }
    // SAFETY: there is no other thread, so the child inherits no lock or update that is half done.
    match unsafe { nix::unistd::fork() }? {
        ForkResult::Parent { child } => Ok(child.as_raw()),
        ForkResult::Child => {
            let _ = catch_unwind(AssertUnwindSafe(|| {
                for value in parent_only {
                    // SAFETY: the borrow is exclusive and this branch never returns, so nothing sees the value again.
                    unsafe { std::ptr::drop_in_place::<dyn Any>(*value) };
                }
                child()
            }));
            exit_now(PANICKED)
        }
    }
}

/// Ends the process without running exit handlers or flushing buffers.
pub fn exit_now(code: i32) -> ! {
    // SAFETY: the call takes no pointers and does not return.
    unsafe { libc::_exit(code) }
}

/// Has `signal` sent to this process when the thread that started it exits. Exits if that has happened.
pub fn signal_on_parent_death(parent: i32, signal: Signal) {
    if prctl::set_pdeathsig(signal).is_err() || getppid().as_raw() != parent {
        exit_now(1);
    }
}

/// Sends SIGKILL to a child that has not been reaped, and to the process group that it may lead.
pub fn kill_with_group(child: i32) {
    let _ = kill(Pid::from_raw(child), Signal::SIGKILL);
    kill_group(child);
}

/// Sends SIGKILL to what is left of the process group of `leader`.
pub fn kill_group(leader: i32) {
    let _ = killpg(Pid::from_raw(leader), Signal::SIGKILL);
}

/// Reaps one child that has ended, if there is any.
pub fn reap_any() -> Option<(i32, ExitStatus)> {
    wait(-1, libc::WNOHANG)
}

/// Waits for `child` to end, and reaps it.
pub fn reap(child: i32) -> Option<ExitStatus> {
    wait(child, 0).map(|(_, status)| status)
}

/// Kills and reaps every process below this one, except the child `spared` and what is below that.
///
/// The caller is their subreaper, so each round's orphans are the next round's children.
pub fn end_descendants(spared: Option<i32>) {
    loop {
        let mut children = procfs::children(std::process::id().cast_signed());
        children.retain(|child| Some(*child) != spared);
        if children.is_empty() {
            return;
        }
        children.iter().copied().for_each(kill_with_group);
        children.into_iter().for_each(|child| _ = reap(child));
    }
}

/// nix's `waitpid` loses a child that a real-time signal has ended.
fn wait(pid: i32, options: i32) -> Option<(i32, ExitStatus)> {
    let mut status = 0;
    loop {
        // SAFETY: `status` outlives the call.
        match Errno::result(unsafe { libc::waitpid(pid, &mut status, options) }) {
            Err(Errno::EINTR) => {}
            Ok(0) | Err(_) => return None,
            Ok(pid) => return Some((pid, ExitStatus::from_raw(status))),
        }
    }
}

/// Closes the descriptors above stderr that came from the program's parent.
///
/// Those are the ones without `FD_CLOEXEC`, which everything that Rust and this project open has.
pub fn close_inherited_descriptors() -> io::Result<()> {
    for fd in procfs::numbered_entries("/proc/self/fd")?.into_iter().filter(|fd| *fd > libc::STDERR_FILENO) {
        // SAFETY: reading the flags is harmless on any number, and no value in this process owns a
        // descriptor that has survived an exec.
        unsafe {
            if libc::fcntl(fd, libc::F_GETFD) == 0 {
                libc::close(fd);
            }
        }
    }
    Ok(())
}

/// Raises the soft limit on descriptors to the hard one.
pub fn raise_descriptor_limit() -> io::Result<()> {
    let (_, hard) = getrlimit(Resource::RLIMIT_NOFILE)?;
    Ok(setrlimit(Resource::RLIMIT_NOFILE, hard, hard)?)
}

/// Grows the kernel's descriptor table now, which is cheap while the process has one thread.
///
/// Once it has several, each doubling stalls the caller for an RCU grace period: many milliseconds.
pub fn reserve_descriptors(count: i32) {
    let limit = getrlimit(Resource::RLIMIT_NOFILE).map_or(0, |(soft, _)| soft.try_into().unwrap_or(i32::MAX));
    if let Ok(fd) = fcntl(io::stderr(), FcntlArg::F_DUPFD_CLOEXEC(count.min(limit) - 1)) {
        let _ = nix::unistd::close(fd);
    }
}

/// Maps the program's code and constants into this process now.
///
/// A child of `fork` starts with none of them mapped, and would take a fault for every few pages that it runs.
pub fn map_in_code() {
    unsafe extern "C" {
        static __executable_start: u8;
        static etext: u8;
    }
    let (start, end) = (&raw const __executable_start, &raw const etext);
    // SAFETY: the linker puts these around the program's first segments, and this advice changes no contents.
    // A kernel before 5.14 refuses it, which costs only time.
    unsafe { libc::madvise(start.cast_mut().cast(), end.addr() - start.addr(), libc::MADV_POPULATE_READ) };
}

/// Has all threads allocate from one heap. Call it before any other starts.
///
/// glibc would give threads heaps of their own, each of which keeps its own high-water mark for good. In a
/// long-lived process whose threads come and go, that adds up to megabytes.
pub fn share_one_heap() {
    #[cfg(target_env = "gnu")]
    // SAFETY: this only sets a limit of the allocator's, under the allocator's own lock.
    unsafe {
        libc::mallopt(libc::M_ARENA_MAX, 1);
    }
}
