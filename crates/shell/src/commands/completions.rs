//! `completions`.

use clap::Args;

use crate::cli::{self, Run};
use crate::{Result, Shell};

/// Print a script that completes hostdroid's commands in a shell
#[derive(Args)]
#[command(after_help = "Example:\n  source <(hostdroid completions bash)")]
pub(super) struct Completions {
    /// The shell
    shell: clap_complete::Shell,
}

impl Run for Completions {
    fn run(self, shell: &Shell) -> Result {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut cli::describe(), cli::PROGRAM, &mut script);
        shell.write_bytes(&script)
    }
}
