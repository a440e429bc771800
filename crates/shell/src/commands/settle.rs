//! `idle` and `clock`.

use std::time::Duration;

use clap::{Args, Subcommand};
use hostdroid_binder::StatusCode;
use hostdroid_protocol::reply::{self, NoAnswer};

use crate::cli::Run;
use crate::duration::parse_duration;
use crate::{Context, Error, Result, Shell};

/// system_server answers at the timeout by itself. Only one that is stopped takes this much longer.
const GRACE: Duration = Duration::from_secs(5);

/// How many reboots of the framework one `idle` waits through.
const MAX_REBOOTS: usize = 3;

/// Wait until nothing is under way and the main threads have drained
///
/// Any kill sent before the call has been handled by then, death recipients included. Timers are not waited for.
#[derive(Args)]
#[command(after_help = "Example:\n  kill -9 \"$(hostdroid pidof org.example.notes)\" && hostdroid idle")]
pub(super) struct Idle {
    /// When to give up and name what is busy
    #[arg(long, value_name = "DURATION", default_value = "10s", value_parser = parse_duration)]
    timeout: Duration,
}

impl Run for Idle {
    fn run(self, shell: &Shell) -> Result {
        for _ in 0..=MAX_REBOOTS {
            let (replier, pending) = reply::channel()?;
            match shell.activity_manager()?.wait_for_idle(self.timeout, replier) {
                Err(status) if status.transaction_error() == StatusCode::DEAD_OBJECT => continue,
                asked => asked?,
            }
            match pending.wait(Some(self.timeout.saturating_add(GRACE))) {
                Err(NoAnswer::Dropped) => {}
                answer => return answer.context("system_server")?.map_err(Error::new),
            }
        }
        Err(Error::new("system_server keeps dying; `hostdroid logcat -d -b crash` may say why"))
    }
}

/// Move the system's timers on
#[derive(Args)]
#[command(after_help = "Example:\n  hostdroid clock advance 20s")]
pub(super) struct Clock {
    #[command(subcommand)]
    action: ClockAction,
}

#[derive(Subcommand)]
enum ClockAction {
    /// Fire, in order, each timer that falls due within DURATION
    #[command(after_help = "Example:\n  hostdroid clock advance 500ms")]
    Advance {
        /// Such as 500ms, 4s or 2m
        #[arg(value_parser = parse_duration)]
        duration: Duration,
    },
}

impl Run for Clock {
    fn run(self, shell: &Shell) -> Result {
        let ClockAction::Advance { duration } = self.action;
        let (replier, pending) = reply::channel()?;
        shell.activity_manager()?.advance_clock(duration, replier)?;
        pending.wait(None).context("system_server")?.map_err(Error::new)
    }
}
