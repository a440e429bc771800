//! `events`.

use std::io::Write;
use std::ops::ControlFlow;

use clap::Args;
use hostdroid_journal::Topic;

use crate::cli::Run;
use crate::follow::follow;
use crate::{Result, Shell};

/// Print every callback and what the system did, in order, as JSON Lines
#[derive(Args)]
#[command(after_help = "Example:\n  hostdroid events --since 40 | jq -r '.process + \" \" + .event'")]
pub(super) struct Events {
    /// Print only the events after this one
    #[arg(long, value_name = "SEQ", default_value_t = 0)]
    since: u64,
    /// Go on printing events as they happen, until the device shuts down
    #[arg(long, short)]
    follow: bool,
}

impl Run for Events {
    fn run(self, shell: &Shell) -> Result {
        let mut last = self.since;
        if self.follow {
            follow(shell, Topic::Events, || print_after(shell, &mut last).map(ControlFlow::Continue))
        } else {
            print_after(shell, &mut last)
        }
    }
}

fn print_after(shell: &Shell, last: &mut u64) -> Result {
    let mut lines = Vec::new();
    for event in shell.journal()?.events_since(*last) {
        if event.seq - 1 > *last {
            let _ = writeln!(
                std::io::stderr(),
                "Warning: events {} to {} have been overwritten",
                *last + 1,
                event.seq - 1
            );
        }
        *last = event.seq;
        serde_json::to_writer(&mut lines, &event)?;
        lines.push(b'\n');
    }
    shell.write_bytes(&lines)
}
