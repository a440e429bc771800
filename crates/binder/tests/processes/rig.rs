//! Starting, stopping and killing puppets, and waiting for what they do.

use std::io::{BufRead, BufReader, ErrorKind, Read};
use std::ops::Deref;
use std::os::unix::net::UnixStream;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use hostdroid_binder::system::host_service_manager;
use hostdroid_binder::{
    DeathRecipient, IBinder, ParcelFileDescriptor, Result, ServiceManager, SpIBinder, StatusCode, Strong,
};
use nix::sys::signal::{Signal, kill};
use nix::sys::wait::{WaitPidFlag, waitpid};
use nix::unistd::Pid;
use tempfile::TempDir;

use crate::puppet::{self, IPuppet};

/// Only a failing test waits this long.
pub const PATIENCE: Duration = Duration::from_secs(60);

/// A device that consists of a service manager in this process.
pub struct Rig {
    pub manager: ServiceManager,
    pub dir: TempDir,
}

impl Rig {
    pub fn new() -> Self {
        let dir = tempfile::tempdir().unwrap();
        Self { manager: host_service_manager(dir.path()).unwrap(), dir }
    }

    pub fn puppet(&self) -> Puppet {
        Puppet::start(self.dir.path(), "guest")
    }

    pub fn puppets<const N: usize>(&self) -> [Puppet; N] {
        std::array::from_fn(|_| self.puppet())
    }
}

/// Runs [`puppet::main`] in `role`. The process ends when its input is closed.
pub fn spawn(dir: &Path, role: &str) -> Child {
    let mut command = Command::new(std::env::current_exe().unwrap());
    command.args(["--exact", "puppet::main", "--ignored", "--nocapture"]);
    command.env("HOSTDROID_DEVICE", dir).env(puppet::ROLE, role).env("RUST_BACKTRACE", "0");
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap()
}

pub fn await_ready(child: &mut Child) {
    let mut lines = BufReader::new(child.stdout.as_mut().unwrap()).lines();
    assert!(lines.any(|line| line.unwrap().ends_with(puppet::READY)), "the puppet has ended");
}

pub fn open_descriptors(child: &Child) -> usize {
    std::fs::read_dir(format!("/proc/{}/fd", child.id())).unwrap().count()
}

/// A puppet's process, and its main object. Dropping it kills the process.
pub struct Puppet {
    pub child: Child,
    pub object: Strong<dyn IPuppet>,
}

impl Puppet {
    /// A puppet that hosts the service manager of `dir` itself.
    pub fn host(dir: &Path) -> Self {
        Self::start(dir, "host")
    }

    fn start(dir: &Path, role: &str) -> Self {
        let mut child = spawn(dir, role);
        await_ready(&mut child);
        let object =
            ServiceManager::connect(dir).unwrap().check_interface(&puppet::name(child.id())).unwrap();
        Self { child, object }
    }

    pub fn pid(&self) -> i32 {
        self.child.id().cast_signed()
    }

    pub fn name(&self) -> String {
        puppet::name(self.child.id())
    }

    /// Returns once the process has been reaped.
    pub fn kill(&mut self) {
        self.child.kill().unwrap();
        self.child.wait().unwrap();
    }

    /// Returns once every thread has stopped.
    pub fn stop(&self) {
        kill(Pid::from_raw(self.pid()), Signal::SIGSTOP).unwrap();
        waitpid(Pid::from_raw(self.pid()), Some(WaitPidFlag::WUNTRACED)).unwrap();
    }

    pub fn resume(&self) {
        kill(Pid::from_raw(self.pid()), Signal::SIGCONT).unwrap();
    }
}

impl Deref for Puppet {
    type Target = Strong<dyn IPuppet>;

    fn deref(&self) -> &Self::Target {
        &self.object
    }
}

impl Drop for Puppet {
    fn drop(&mut self) {
        self.kill();
    }
}

/// This side of a socket on which a puppet reports, or waits. Dropping it lets a waiting puppet go on.
pub struct Wire(UnixStream);

impl Wire {
    pub fn new() -> (Self, ParcelFileDescriptor) {
        let (ours, theirs) = UnixStream::pair().unwrap();
        ours.set_read_timeout(Some(PATIENCE)).unwrap();
        (Self(ours), ParcelFileDescriptor::new(theirs))
    }

    /// Waits for one report.
    pub fn hear(&self) {
        (&self.0).read_exact(&mut [0]).expect("no report came");
    }

    /// Whether no report has come so far.
    pub fn is_silent(&self) -> bool {
        self.0.set_nonblocking(true).unwrap();
        let read = (&self.0).read(&mut [0]);
        self.0.set_nonblocking(false).unwrap();
        read.is_err_and(|error| error.kind() == ErrorKind::WouldBlock)
    }

    /// Waits until every copy of the other end is closed, and returns what was written to it.
    pub fn read_to_end(&self) -> String {
        std::io::read_to_string(&self.0).unwrap()
    }
}

/// A linked recipient, and the names of the threads on which it has been called.
pub struct Obituary {
    pub recipient: DeathRecipient,
    pub calls: Receiver<String>,
}

impl Obituary {
    pub fn unlinked() -> Self {
        let (sender, calls) = mpsc::channel();
        let thread = || std::thread::current().name().unwrap_or_default().to_owned();
        Self { recipient: DeathRecipient::new(move || _ = sender.send(thread())), calls }
    }

    pub fn of(binder: &SpIBinder) -> Self {
        let obituary = Self::unlinked();
        binder.link_to_death(&obituary.recipient).unwrap();
        obituary
    }

    pub fn wait(&self) -> String {
        self.calls.recv_timeout(PATIENCE).expect("the recipient was not called")
    }

    /// How many more calls there are once every death so far has been handled.
    pub fn further_calls(&self) -> usize {
        hostdroid_binder::system::sync(PATIENCE).unwrap();
        self.calls.try_iter().count()
    }
}

pub fn code_of<T>(result: Result<T>) -> StatusCode {
    result.map_or_else(|error| error.transaction_error(), |_| StatusCode::OK)
}
