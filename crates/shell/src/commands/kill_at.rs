//! `kill-at`.

use std::num::NonZeroU32;

use clap::Args;
use hostdroid_journal::{Fault, KillPoint, Point, When};

use crate::cli::Run;
use crate::{Result, Shell};

/// Arm one real SIGKILL, exactly before or after a callback or a binder method
#[derive(Args)]
#[command(
    override_usage = "hostdroid kill-at [OPTIONS] PROCESS before|after POINT\n       hostdroid kill-at --list|--clear",
    after_help = "Examples:\n  hostdroid kill-at org.example.notes after .Editor#onStop\n  \
                  hostdroid kill-at org.example.player before IPlayer#play --nth 2 --fail"
)]
pub(super) struct KillAt {
    /// The name of the process, which need not be running yet
    #[arg(required_unless_present = "table")]
    process: Option<String>,
    /// After a binder method means after its handler, before the reply
    #[arg(value_name = "before|after", required_unless_present = "table")]
    when: Option<When>,
    /// A callback or a binder method, bare (onStop) or qualified (.Editor#onStop, IPlayer#play)
    #[arg(required_unless_present = "table")]
    point: Option<Point>,
    /// Fire at the Nth visit from now
    #[arg(long, value_name = "N", default_value = "1")]
    nth: NonZeroU32,
    /// Stop the process instead; SIGCONT lets it go on
    #[arg(long, conflicts_with = "fail")]
    freeze: bool,
    /// Fail the transaction with FAILED_TRANSACTION instead; for binder methods only
    #[arg(long)]
    fail: bool,
    /// Print the points that have not fired
    #[arg(long, group = "table", conflicts_with = "process")]
    list: bool,
    /// Disarm every point. Under `explore`, nothing is killed after this
    #[arg(long, group = "table", conflicts_with = "process")]
    clear: bool,
}

impl Run for KillAt {
    fn run(self, shell: &Shell) -> Result {
        let journal = shell.journal()?;
        if let (Some(process), Some(when), Some(point)) = (self.process, self.when, self.point) {
            let fault = match (self.freeze, self.fail) {
                (true, _) => Fault::Freeze,
                (_, true) => Fault::Fail,
                _ => Fault::Kill,
            };
            journal.arm(&KillPoint::new(process, when, point, self.nth), fault)?;
        } else if self.clear {
            journal.disarm_all();
        } else if self.list {
            for (point, fault) in journal.armed() {
                let option = match fault {
                    Fault::Freeze => " --freeze",
                    Fault::Fail => " --fail",
                    _ => "",
                };
                writeln!(shell, "{point}{option}")?;
            }
        }
        Ok(())
    }
}
