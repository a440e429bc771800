//! The subcommands about activities.

use super::Subcommand;

pub(super) fn find(_name: &str) -> Option<Subcommand> {
    None
}
