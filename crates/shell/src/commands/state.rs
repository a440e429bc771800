//! `state`.

use clap::Args;

use crate::cli::Run;
use crate::{Result, Shell};

/// Print the processes, tasks and services as one JSON object
#[derive(Args)]
#[command(after_help = "Example:\n  hostdroid state | jq '.tasks[0].activities[0].component'")]
pub(super) struct State {}

impl Run for State {
    fn run(self, shell: &Shell) -> Result {
        writeln!(shell, "{}", serde_json::to_string(&shell.activity_manager()?.get_state()?)?)
    }
}
