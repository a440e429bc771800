//! Activities.

use hostdroid_protocol::activity::ClientTransaction;
use hostdroid_protocol::process::ActivityToken;

use crate::{ShellCommand, TrimLevel};

/// What the crate's root exports.
pub(crate) mod exports {
    /// One screen of an app.
    pub trait Activity: std::any::Any {}
}

/// Called on a binder thread, in the system's order.
pub(crate) fn schedule(transaction: ClientTransaction) {
    match transaction {}
}

pub(crate) fn shell_command(_token: ActivityToken, _command: ShellCommand) {}

/// Calls each activity directly: the Application's event stands for all of them.
pub(crate) fn trim_memory(_level: TrimLevel) {}
