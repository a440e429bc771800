//! How system_server begins.

use std::io;
use std::os::fd::OwnedFd;
use std::sync::OnceLock;

use hostdroid_journal::{Buffer, Journal};
use hostdroid_sys::{process, signals};
use nix::sys::signal::Signal;

use super::app_start::join;
use super::{BootParameters, BootReport, ClockMode, DeviceDir, Link, ZygoteLink};

/// The name of system_server's program and process.
pub const SYSTEM_SERVER: &str = "system_server";

/// Enough for some hundreds of apps, at a few descriptors each.
const EXPECTED_DESCRIPTORS: i32 = 4096;
const MAX_CAUSE: usize = 2048;

static INIT: OnceLock<Link<BootReport, ()>> = OnceLock::new();

/// What system_server inherits from the zygote.
#[derive(Debug)]
pub struct SystemServerStart {
    /// The device.
    pub dir: DeviceDir,
    /// What moves the system's timers.
    pub clock: ClockMode,
    /// Init's pid.
    pub init_pid: i32,
    /// The zygote's pid.
    pub zygote_pid: i32,
    /// False when init is rebooting the framework.
    pub first_boot: bool,
    /// The connection to the zygote.
    pub zygote: ZygoteLink,
}

impl SystemServerStart {
    /// Takes over from the zygote, and joins the device's binder and journal. Call it before any thread starts.
    pub fn inherit() -> io::Result<Self> {
        let zygote = ZygoteLink::from_stdin()?;
        let ((parameters, zygote_pid), fds) = zygote.recv_opening::<(BootParameters, i32)>()?;
        let [journal, init] = <[OwnedFd; 2]>::try_from(fds).map_err(|_| io::ErrorKind::InvalidData)?;
        let BootParameters { dir, clock, init_pid, first_boot } = parameters;
        process::signal_on_parent_death(zygote_pid, Signal::SIGKILL);
        process::share_one_heap();
        process::reserve_descriptors(EXPECTED_DESCRIPTORS);
        signals::unblock_all();
        let _ = INIT.set(init.into());
        join(&dir, Journal::open(journal)?, SYSTEM_SERVER, Buffer::System);
        Ok(Self { dir, clock, init_pid, zygote_pid, first_boot, zygote })
    }
}

/// Tells init that home is resumed, which lets `hostdroid boot` and waiting commands go on.
pub fn boot_completed() {
    report(&BootReport::Completed { system_server_pid: std::process::id() as i32 });
}

/// Tells init that the framework can't start, and exits. The device shuts down, and `boot` prints `cause`.
pub fn boot_failed(cause: &str) -> ! {
    report(&BootReport::Failed { cause: cause[..cause.floor_char_boundary(MAX_CAUSE)].to_owned() });
    process::exit_now(1)
}

fn report(report: &BootReport) {
    // If init has gone, so will this process in a moment.
    let _ = INIT.get().map(|init| init.send(report));
}
