//! `explore`.

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, ValueHint};
use hostdroid_test::{App, Device, Explorer};

use super::boot::{BootArgs, own_program};
use crate::cli::Run;
use crate::duration::parse_duration;
use crate::{Error, Result, Shell};

/// Run a command once for every point at which a process could die, killing it there
///
/// The command runs once with no kill, and must pass. Each callback and binder method that a victim has
/// entered gives two kill points, before and after. Then the command runs again for each, on a fresh device.
/// A run that fails or hangs is a finding, and so is a point that the run did not reach. A command
/// that ends by checking on its victims runs `hostdroid kill-at --clear` first.
#[derive(Args)]
#[command(
    after_help = "Example:\n  hostdroid explore --install app/ --victim org.example.player -- ./scenario.sh"
)]
pub(super) struct Explore {
    /// Install this on each device: whatever `pm install` takes
    #[arg(long, value_name = "PATH")]
    install: Vec<PathBuf>,
    /// A process to kill [default: every process of an installed app]
    #[arg(long = "victim", value_name = "PROCESS")]
    victims: Vec<String>,
    /// How many devices to run at once [default: the number of processors]
    #[arg(long, short, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// Try only part I of N of the points, counting from 1
    #[arg(long, value_name = "I/N", value_parser = parse_shard, default_value = "1/1")]
    shard: (usize, usize),
    /// How long a run may take before it counts as hung [default: 60s for the first run; then 10s and three
    /// times what that took]
    #[arg(long, visible_alias = "time-limit", value_name = "DURATION", value_parser = parse_duration)]
    timeout: Option<Duration>,
    /// Also write the results to FILE, as JUnit XML
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    /// Try only this point, spelled as in the results
    #[arg(long, value_name = "POINT")]
    only: Option<String>,
    #[command(flatten)]
    boot: BootArgs,
    /// The scenario, which gets HOSTDROID_DEVICE and passes by exiting with 0
    #[arg(value_name = "CMD", required = true, trailing_var_arg = true, value_hint = ValueHint::CommandWithArguments)]
    command: Vec<OsString>,
}

impl Run for Explore {
    fn run(self, shell: &Shell) -> Result {
        let report = self.explorer()?.run_program(&self.command, &self.invocation())?;
        let findings = report.findings().count();
        let printed = writeln!(shell, "{report}");
        match findings {
            0 => printed,
            _ => Err(Error::new(format!("{findings} of {} kill points did not pass", report.runs().len()))),
        }
    }
}

impl Explore {
    fn explorer(&self) -> Result<Explorer> {
        let device = Device::builder().boot_with(own_program()?, self.boot.options());
        let device = self.install.iter().map(App::path).fold(device, |device, app| device.install(app));
        let mut explorer = self.victims.iter().fold(Explorer::new(device), Explorer::victim);
        explorer = self.jobs.map(NonZeroUsize::get).into_iter().fold(explorer, Explorer::jobs);
        explorer = self.timeout.into_iter().fold(explorer, Explorer::time_limit);
        explorer = self.junit.iter().fold(explorer, Explorer::junit);
        explorer = self.only.iter().fold(explorer, Explorer::only);
        Ok(explorer.shard(self.shard.0, self.shard.1))
    }

    /// This command, with only the options that bear on a single run.
    fn invocation(&self) -> Vec<OsString> {
        let mut words = vec![std::env::args_os().next().unwrap_or_default(), "explore".into()];
        words.extend(self.install.iter().flat_map(|path| ["--install".into(), path.into()]));
        words.extend(self.boot.words().iter().map(Into::into));
        words
    }
}

fn parse_shard(text: &str) -> Result<(usize, usize), &'static str> {
    let shard = text.split_once('/').and_then(|(index, count)| index.parse().ok().zip(count.parse().ok()));
    shard
        .filter(|(index, count)| (1..=*count).contains(index))
        .ok_or("give I/N with I from 1 to N, as in 2/4")
}
