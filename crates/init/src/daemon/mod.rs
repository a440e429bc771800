//! The init process.

mod adbd;
mod claim;
mod clients;
mod framework;
mod output;
mod supervisor;

use std::io;

use hostdroid_protocol::device::Link;
use hostdroid_sys::{process, signals};
use nix::sys::signal::{SigSet, Signal};
use nix::sys::signalfd::{SfdFlags, SignalFd};

use self::claim::Claim;
use self::supervisor::{Ending, Supervisor};
use crate::messages::{Launch, Launched};

/// The name of the hidden `hostdroid` command that runs [`main`], and of its process.
pub const INIT: &str = "init";

/// The service manager holds a few for each process.
const EXPECTED_DESCRIPTORS: i32 = 4096;

/// The connection to whoever started init.
type Launcher = Link<Launched, Launch>;

/// Runs a device until it shuts down. Why a boot has failed goes to the launcher, not to the caller.
pub fn main() -> io::Result<()> {
    let launcher = Launcher::from_stdin()?;
    let launch = launcher.recv()?;
    let last_word = run(&launch, &launcher).unwrap_or_else(|error| Some(Launched::Failed(error.to_string())));
    if let Some(last_word) = last_word {
        let _ = launcher.send(&last_word);
    }
    Ok(())
}

fn run(launch: &Launch, launcher: &Launcher) -> io::Result<Option<Launched>> {
    detach()?;
    process::share_one_heap();
    let signals = signal_fd()?;
    let path = launch.dir.path();
    let claim = Claim::take(path)
        .map_err(|error| io::Error::other(format!("can't use {} as a device: {error}", path.display())))?;
    let Some(claim) = claim else { return Ok(Some(Launched::AlreadyRunning)) };
    let ending = Supervisor::start(&claim, launch, launcher, signals)?.run();
    Ok(match ending {
        Ending::Asked => None,
        Ending::Abandoned => std::fs::remove_dir_all(claim.dir.path()).map(|()| None)?,
        Ending::Failed(cause) => Some(Launched::Failed(cause)),
    })
}

/// Lets go of all that ties init to the shell that started it.
fn detach() -> io::Result<()> {
    nix::unistd::setsid()?;
    process::close_inherited_descriptors()?;
    signals::stop_ignoring();
    std::env::set_current_dir("/")?;
    // A sandbox may forbid it, and a device works with few apps all the same.
    let _ = process::raise_descriptor_limit();
    process::reserve_descriptors(EXPECTED_DESCRIPTORS);
    Ok(nix::sys::prctl::set_child_subreaper(true)?)
}

/// Must come before any thread starts, so that all of them block these signals.
fn signal_fd() -> io::Result<SignalFd> {
    let signals =
        SigSet::from_iter([Signal::SIGCHLD, Signal::SIGTERM, Signal::SIGINT, Signal::SIGHUP, Signal::SIGIO]);
    signals.thread_set_mask()?;
    Ok(SignalFd::with_flags(&signals, SfdFlags::SFD_CLOEXEC)?)
}
