//! Signal dispositions, and catching the signals that ask a command to stop.

use std::io::{self, Read};
use std::os::fd::{AsFd, AsRawFd, BorrowedFd, IntoRawFd};
use std::os::unix::net::UnixStream;
use std::sync::atomic::{AtomicI32, Ordering};

use nix::errno::Errno;
use nix::sys::signal::{SaFlags, SigAction, SigHandler, SigSet, Signal, raise, sigaction};

/// Stops ignoring the signals that the program's parent ignored. SIGPIPE stays ignored, as Rust expects.
pub fn stop_ignoring() {
    for signal in Signal::iterator().filter(|signal| *signal != Signal::SIGPIPE && is_ignored(*signal)) {
        // SAFETY: the default disposition runs no code in this process.
        let _ = unsafe { nix::sys::signal::signal(signal, SigHandler::SigDfl) };
    }
}

/// Lets every signal through to the calling thread.
pub fn unblock_all() {
    let _ = SigSet::empty().thread_set_mask();
}

/// Runs `announce`, and then stops the process until it gets a SIGCONT.
///
/// One that answers the announcement is not lost, however soon it comes: the stop is pending by then, and
/// SIGCONT discards it. That needs a stop signal that can be blocked.
pub fn stop_after(announce: impl FnOnce()) {
    if disposition(Signal::SIGTSTP) != libc::SIG_DFL {
        announce();
        let _ = raise(Signal::SIGSTOP);
        return;
    }
    let stop = SigSet::from(Signal::SIGTSTP);
    let _ = stop.thread_block().and_then(|()| raise(Signal::SIGTSTP));
    announce();
    let _ = stop.thread_unblock();
}

fn is_ignored(signal: Signal) -> bool {
    disposition(signal) == libc::SIG_IGN
}

fn disposition(signal: Signal) -> libc::sighandler_t {
    // SAFETY: zeroes are a valid `sigaction`, and with no new action the call only fills it in.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal as i32, std::ptr::null(), &mut action);
        action.sa_sigaction
    }
}

/// A request to stop.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Interrupt {
    /// SIGINT, SIGTERM, SIGQUIT or SIGHUP.
    pub signal: Signal,
    /// Whether the terminal sent it, and so sent it to the rest of the process group as well.
    pub from_terminal: bool,
}

/// The [`Interrupt`]s that the process has had. Readable when there is one.
///
/// They are caught and not blocked, since children would inherit a mask.
#[derive(Debug)]
pub struct Interrupts(UnixStream);

static INTERRUPT_WRITER: AtomicI32 = AtomicI32::new(-1);

impl Interrupts {
    /// Catches them from now until the process ends. A SIGHUP that `nohup` has ignored stays so.
    pub fn catch() -> io::Result<Self> {
        let (reader, writer) = UnixStream::pair()?;
        writer.set_nonblocking(true)?;
        INTERRUPT_WRITER.store(writer.into_raw_fd(), Ordering::SeqCst);
        let action =
            SigAction::new(SigHandler::SigAction(on_interrupt), SaFlags::SA_RESTART, SigSet::empty());
        let hangup = (!is_ignored(Signal::SIGHUP)).then_some(Signal::SIGHUP);
        for signal in [Signal::SIGINT, Signal::SIGTERM, Signal::SIGQUIT].into_iter().chain(hangup) {
            // SAFETY: the handler makes one async-signal-safe call, and restores `errno`.
            unsafe { sigaction(signal, &action) }?;
        }
        Ok(Self(reader))
    }

    /// Waits for the next one.
    pub fn wait(&self) -> io::Result<Interrupt> {
        let mut bytes = [0; 2];
        (&self.0).read_exact(&mut bytes)?;
        Ok(Interrupt { signal: Signal::try_from(i32::from(bytes[0]))?, from_terminal: bytes[1] == 1 })
    }
}

impl AsFd for Interrupts {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.0.as_fd()
    }
}

extern "C" fn on_interrupt(signal: i32, info: *mut libc::siginfo_t, _: *mut libc::c_void) {
    let errno = Errno::last_raw();
    // SAFETY: the kernel passes a valid `info`; the descriptor is never closed, and `bytes` outlives the call.
    unsafe {
        let bytes = [signal as u8, u8::from((*info).si_code == libc::SI_KERNEL)];
        libc::write(INTERRUPT_WRITER.load(Ordering::SeqCst), bytes.as_ptr().cast(), bytes.len());
    }
    Errno::set_raw(errno);
}

/// Has SIGIO sent to this process whenever an entry of `dir` is removed, for as long as `dir` is open.
///
/// Unlike inotify, this has no limit for each user, and costs no time when the process exits.
pub fn notify_of_removals(dir: impl AsFd) -> io::Result<()> {
    const DN_DELETE: libc::c_uint = 0x8;
    const DN_MULTISHOT: libc::c_uint = 0x8000_0000;
    // SAFETY: the call takes no pointers.
    let result = unsafe { libc::fcntl(dir.as_fd().as_raw_fd(), libc::F_NOTIFY, DN_DELETE | DN_MULTISHOT) };
    Ok(Errno::result(result).map(drop)?)
}
