//! Starting, reaching and stopping a device from outside it.

mod boot;
mod connection;
mod environment;
mod throwaway;

use std::io;
use std::os::fd::AsFd;
use std::path::PathBuf;
use std::time::{Duration, Instant};

pub use boot::{BootOptions, Booted, boot};
pub use connection::{Connection, shutdown};
pub use environment::command_for;
use hostdroid_sys::wait_readable;
pub use throwaway::Throwaway;

/// How long init may take to answer, or the framework to boot, before it is taken for stuck.
const PATIENCE: Duration = Duration::from_secs(20);

/// Why a device could not be started, reached or stopped.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// Nothing runs in the directory.
    #[error("no device is running in {}; start one with `hostdroid boot`", .0.display())]
    NotRunning(PathBuf),
    /// The device did not come up.
    #[error("the device failed to boot: {0}")]
    BootFailed(String),
    /// Something is stopped or hangs.
    #[error("{0} within {secs} s", secs = PATIENCE.as_secs())]
    Stuck(&'static str),
    /// A system call failed.
    #[error("{action}: {cause}")]
    Io {
        /// What could not be done.
        action: String,
        /// Why.
        cause: io::Error,
    },
}

impl Error {
    fn io(action: impl Into<String>) -> impl FnOnce(io::Error) -> Self {
        move |cause| Self::Io { action: action.into(), cause }
    }
}

/// Waits for a message on `link`, or its end. `failure` says what has not happened if neither comes.
fn await_message(link: impl AsFd, failure: &'static str) -> Result<(), Error> {
    let ready = wait_readable(&[link.as_fd()], Some(Instant::now() + PATIENCE));
    ready.map_err(Error::io("can't wait for init"))?.map(drop).ok_or(Error::Stuck(failure))
}
