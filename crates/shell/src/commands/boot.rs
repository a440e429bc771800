//! `boot` and `shutdown`.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use hostdroid_init::{BootOptions, Booted, Throwaway};
use hostdroid_protocol::device::ClockMode;

use super::adb_options::AdbArgs;
use crate::cli::Run;
use crate::{Context, Error, Result, Shell};

/// The options of every command that boots a device.
#[derive(Args, Clone, Debug, Default)]
#[command(about = None, long_about = None)]
pub(crate) struct BootArgs {
    /// What moves the system's timers
    #[arg(long, value_enum, default_value_t)]
    clock: Clock,
    #[command(flatten)]
    adb: AdbArgs,
}

#[derive(Clone, Copy, Debug, Default, ValueEnum)]
enum Clock {
    /// Time, and `clock advance`
    #[default]
    Real,
    /// Only `clock advance`
    Manual,
}

impl BootArgs {
    pub fn options(&self) -> BootOptions {
        let clock = match self.clock {
            Clock::Real => ClockMode::Real,
            Clock::Manual => ClockMode::Manual,
        };
        BootOptions { clock, adb: self.adb.options() }
    }

    /// The arguments that give another command the same clock.
    pub fn words(&self) -> &'static [&'static str] {
        match self.clock {
            Clock::Real => &[],
            Clock::Manual => &["--clock", "manual"],
        }
    }

    /// Boots a device that goes, with its directory, when the guard is dropped or this process is killed.
    pub fn throwaway(&self) -> Result<(Throwaway, Shell)> {
        let device = Throwaway::boot(&own_program()?, &self.options())?;
        let shell = Shell::new(device.dir());
        Ok((device, shell))
    }
}

pub(crate) fn own_program() -> Result<PathBuf> {
    std::env::current_exe().context("can't find the hostdroid program")
}

/// Start the device in the background, and return once home is resumed
#[derive(Args)]
#[command(after_help = "Example:\n  hostdroid boot --device ./phone --clock manual")]
pub(super) struct Boot {
    #[command(flatten)]
    boot: BootArgs,
}

impl Run for Boot {
    fn run(self, shell: &Shell) -> Result {
        let options = self.boot.options();
        let dir = shell.dir().display();
        let adb_port = options.adb.as_ref().map(|adb| adb.port);
        let has_port = |port: Option<u16>| port == adb_port || (adb_port == Some(0) && port.is_some());
        match hostdroid_init::boot(&own_program()?, shell.dir(), &options)? {
            Booted::Now if adb_port == Some(0) => {
                shell.init()?.adb_port().into_iter().try_for_each(|port| writeln!(shell, "127.0.0.1:{port}"))
            }
            Booted::Now => Ok(()),
            Booted::Already(running) if running.clock() == options.clock && has_port(running.adb_port()) => {
                writeln!(shell, "The device in {dir} is already running.")
            }
            Booted::Already(_) => Err(Error::new(format!(
                "the device in {dir} is already running, with other options; stop it with `hostdroid shutdown`"
            ))),
        }
    }
}

/// Stop the device, and return once every one of its processes is gone
#[derive(Args)]
#[command(after_help = "Example:\n  hostdroid shutdown --device ./phone")]
pub(super) struct Shutdown {}

impl Run for Shutdown {
    fn run(self, shell: &Shell) -> Result {
        Ok(hostdroid_init::shutdown(shell.dir())?)
    }
}

/// The device's first process, which `boot` starts
#[derive(Args)]
#[command(hide = true)]
pub(super) struct Init {
    /// Only for `ps` to show
    dir: Option<PathBuf>,
}

impl Run for Init {
    fn run(self, _: &Shell) -> Result {
        Ok(hostdroid_init::main()?)
    }
}
