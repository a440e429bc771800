use std::io::{self, ErrorKind};
use std::os::fd::{AsFd, OwnedFd};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use hostdroid_journal::Journal;
use hostdroid_protocol::device::{ClockMode, Link};
use hostdroid_sys::{PidFd, packet, procfs};
use nix::sys::signal::Signal;
use nix::sys::socket::{getsockopt, sockopt};
use parking_lot::Mutex;

use super::{Error, PATIENCE, await_message};
use crate::daemon::INIT;
use crate::messages::{FrameworkPids, Greeting, Reply, Request, SOCKET};

/// A connection to the init of a running device.
#[derive(Debug)]
pub struct Connection {
    dir: PathBuf,
    link: Mutex<Link<Request, Reply>>,
    greeting: Greeting,
    init: PidFd,
    journal: Arc<Journal>,
}

impl Connection {
    /// Connects to the device in `dir`.
    pub fn open(dir: &Path) -> Result<Self, Error> {
        let (socket, init) = connect(dir)?;
        let link = Link::from(socket);
        await_message(&link, "the device's init did not answer")?;
        let (greeting, fds) = link.recv_opening().map_err(failure(dir))?;
        let journal =
            fds.first().ok_or(ErrorKind::InvalidData.into()).and_then(Journal::open).map_err(failure(dir))?;
        Ok(Self { dir: dir.to_owned(), link: Mutex::new(link), greeting, init, journal: journal.into() })
    }

    /// The device's log, events, trace and kill points. They can still be read after it has shut down.
    pub fn journal(&self) -> &Arc<Journal> {
        &self.journal
    }

    /// Init's pid.
    pub fn init_pid(&self) -> i32 {
        self.greeting.init_pid
    }

    /// A handle on init, which shows when the device has ended.
    pub fn init(&self) -> &PidFd {
        &self.init
    }

    /// What moves the system's timers.
    pub fn clock(&self) -> ClockMode {
        self.greeting.clock
    }

    /// The pid and name of each of the device's processes that has not been killed, parents first.
    ///
    /// This waits for a reboot of the framework, but lists a device that is stuck in one.
    pub fn processes(&self) -> Vec<(i32, String)> {
        if let Err(Error::NotRunning(_)) = self.await_framework() {
            return Vec::new();
        }
        let name = |pid| if pid == self.init_pid() { Some(INIT.to_owned()) } else { procfs::title(pid) };
        let alive = procfs::tree(self.init_pid()).into_iter().filter(|pid| !procfs::is_doomed(*pid));
        alive.filter_map(|pid| Some((pid, name(pid)?))).collect()
    }

    /// The port on which the device serves adb, if it does.
    pub fn adb_port(&self) -> Option<u16> {
        self.greeting.adb_port
    }

    /// Waits until the framework is up. If it has been sent a SIGKILL, that means up again.
    pub fn await_framework(&self) -> Result<FrameworkPids, Error> {
        self.ask(&Request::AwaitFramework, "the device did not finish booting", |reply| match reply {
            Reply::Framework(pids) => Some(pids),
            _ => None,
        })
    }

    /// Waits until all that the device's processes have written to stdout and stderr is in the log.
    pub fn flush_output(&self) -> Result<(), Error> {
        self.ask(&Request::FlushOutput, "the device's init did not answer", |reply| {
            matches!(reply, Reply::Flushed).then_some(())
        })
    }

    fn ask<T>(
        &self,
        request: &Request,
        silence: &'static str,
        answer: fn(Reply) -> Option<T>,
    ) -> Result<T, Error> {
        let link = self.link.lock();
        link.send(request).map_err(failure(&self.dir))?;
        loop {
            await_message(link.as_fd(), silence)?;
            match link.recv().map_err(failure(&self.dir))? {
                Reply::Failed(cause) => return Err(Error::BootFailed(cause)),
                // Anything else answers an earlier request that timed out.
                reply => {
                    if let Some(value) = answer(reply) {
                        return Ok(value);
                    }
                }
            }
        }
    }
}

/// Stops the device in `dir`, and returns once every one of its processes is gone.
pub fn shutdown(dir: &Path) -> Result<(), Error> {
    let (_, init) = connect(dir)?;
    // Signals reach an init that is stopped, or of another version. It exits last.
    let _ = init.send_signal(Signal::SIGTERM).and_then(|()| init.send_signal(Signal::SIGCONT));
    if init.wait(Some(PATIENCE)).map_err(failure(dir))? {
        return Ok(());
    }
    let _ = init.send_signal(Signal::SIGKILL);
    Err(Error::Stuck("init had to be killed: the device's processes did not all end"))
}

fn connect(dir: &Path) -> Result<(OwnedFd, PidFd), Error> {
    let open = || {
        let socket = packet::connect(dir, SOCKET)?;
        let peer = getsockopt(&socket, sockopt::PeerCredentials)?;
        if peer.uid() != nix::unistd::geteuid().as_raw() {
            return Err(io::Error::new(ErrorKind::PermissionDenied, "it belongs to another user"));
        }
        Ok((socket, PidFd::open(peer.pid())?))
    };
    open().map_err(failure(dir))
}

fn failure(dir: &Path) -> impl Fn(io::Error) -> Error {
    move |cause| match cause.kind() {
        ErrorKind::NotFound
        | ErrorKind::ConnectionRefused
        | ErrorKind::UnexpectedEof
        | ErrorKind::BrokenPipe => Error::NotRunning(dir.to_owned()),
        _ if cause.raw_os_error() == Some(nix::libc::ESRCH) => Error::NotRunning(dir.to_owned()),
        _ => Error::io(format!("can't reach the device in {}", dir.display()))(cause),
    }
}
