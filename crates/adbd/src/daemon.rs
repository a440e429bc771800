//! The adbd process.

use std::net::TcpListener;
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::path::PathBuf;
use std::sync::Arc;
use std::{io, thread};

use hostdroid_journal::{Buffer, Journal};
use hostdroid_protocol::device::{ADBD, AdbdParameters, Link};
use hostdroid_sys::signals;
use nix::poll::{PollFlags, PollTimeout};
use nix::sys::signal::{SigSet, Signal};
use nix::sys::signalfd::{SfdFlags, SignalFd};

use crate::children::Children;
use crate::server::{self, Config};
use crate::session::ready;
use crate::shell::DeviceShell;

/// Serves the port that init hands over, until init dies. `commands` are the plain names for the shell.
pub fn main(commands: &[&'static str]) -> io::Result<()> {
    let init = Link::<(), ()>::from_stdin()?;
    let (parameters, fds) = init.recv_opening::<AdbdParameters>()?;
    let fds: Result<[OwnedFd; 3], _> = fds.try_into();
    let [listener, journal, _lock] = fds.map_err(|_| io::Error::other("init sent the wrong descriptors"))?;
    hostdroid_journal::join(Journal::open(&journal)?, ADBD);
    hostdroid_journal::send_tracing_to(Buffer::Main);
    // Nobody reads this process's stderr.
    run(init.as_fd(), parameters, listener.into(), commands)
        .inspect_err(|error| tracing::error!(target: "adbd", "{error}"))
}

fn run(
    init: BorrowedFd,
    parameters: AdbdParameters,
    listener: TcpListener,
    commands: &[&'static str],
) -> io::Result<()> {
    // Before any thread starts, so that all of them block it.
    signals::unblock_all();
    let child_ended = SigSet::from(Signal::SIGCHLD);
    child_ended.thread_block()?;
    let child_ended = SignalFd::with_flags(&child_ended, SfdFlags::SFD_CLOEXEC)?;
    // What a command leaves running stays below this process, which can then end it.
    nix::sys::prctl::set_child_subreaper(true)?;

    let config = Arc::new(Config {
        key_files: parameters.key_files.into_iter().map(PathBuf::from).collect(),
        shell: DeviceShell::prepare(parameters.dir.path(), commands)?,
        children: Children::default(),
    });
    let shared = config.clone();
    thread::Builder::new().name("adb listener".into()).spawn(move || server::serve(&listener, &shared))?;

    // Init sends nothing more, so its end is readable only once it has died.
    let events = [init, child_ended.as_fd()].map(|fd| Some((fd, PollFlags::POLLIN)));
    while let [false, _] = ready(events, PollTimeout::NONE)? {
        child_ended.read_signal()?;
        config.children.reap();
    }
    config.children.end_all_and_exit()
}
