//! The commands, in the order that `--help` lists them.

mod boot;

use crate::cli::Command;

pub(crate) const COMMANDS: &[Command] = &[
    // The device
    Command::own::<boot::Boot>("boot"),
    Command::own::<boot::Shutdown>("shutdown"),
    Command::own::<boot::Init>(hostdroid_init::INIT),
    // Android's tools
    // Testing
];
