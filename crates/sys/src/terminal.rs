//! Sessions and pseudo-terminals.

use std::fs::File;
use std::io;
use std::os::fd::{AsRawFd, BorrowedFd, OwnedFd};
use std::os::unix::fs::OpenOptionsExt;
use std::os::unix::process::CommandExt;
use std::process::Command;

use nix::errno::Errno;
use nix::fcntl::OFlag;
use nix::pty::{grantpt, posix_openpt, ptsname_r, unlockpt};
use nix::sys::signal::SigSet;

/// A new pseudo-terminal: the side that controls it, and the terminal. Unlike those of `openpty`, neither
/// can leak into a program that another thread is starting.
pub fn open_pair() -> io::Result<(File, File)> {
    let controller = posix_openpt(OFlag::O_RDWR | OFlag::O_NOCTTY | OFlag::O_CLOEXEC)?;
    grantpt(&controller)?;
    unlockpt(&controller)?;
    let terminal =
        File::options().read(true).write(true).custom_flags(libc::O_NOCTTY).open(ptsname_r(&controller)?)?;
    Ok((OwnedFd::from(controller).into(), terminal))
}

/// Has `command` lead a new session, with no signal blocked. If `on_terminal`, its stdin is that session's terminal.
pub fn start_session(command: &mut Command, on_terminal: bool) {
    let prepare = move || {
        nix::unistd::setsid()?;
        SigSet::empty().thread_set_mask()?;
        if on_terminal {
            // SAFETY: this request takes a number and no pointer.
            Errno::result(unsafe { libc::ioctl(libc::STDIN_FILENO, libc::TIOCSCTTY, 0) })?;
        }
        Ok(())
    };
    // SAFETY: `prepare` makes only async-signal-safe calls, and allocates nothing.
    unsafe { command.pre_exec(prepare) };
}

/// Sets a terminal's size, and so signals the programs in its foreground.
pub fn resize(terminal: BorrowedFd, rows: u16, columns: u16) -> io::Result<()> {
    let size = libc::winsize { ws_row: rows, ws_col: columns, ws_xpixel: 0, ws_ypixel: 0 };
    // SAFETY: this request reads one `winsize`, which outlives the call.
    Errno::result(unsafe { libc::ioctl(terminal.as_raw_fd(), libc::TIOCSWINSZ, &size) })?;
    Ok(())
}
