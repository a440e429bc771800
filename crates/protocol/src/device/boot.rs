//! What passes between init and the framework: the zygote and system_server.

use serde::{Deserialize, Serialize};

use super::{DeviceDir, Exit};

/// What moves the system's timers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum ClockMode {
    /// Time, and `clock advance`.
    #[default]
    Real,
    /// Only `clock advance`.
    Manual,
}

/// What init tells the zygote, and the zygote tells system_server.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct BootParameters {
    /// The device.
    pub dir: DeviceDir,
    /// What moves the system's timers.
    pub clock: ClockMode,
    /// Init's pid.
    pub init_pid: i32,
    /// False when init is rebooting the framework.
    pub first_boot: bool,
}

/// What the framework tells init.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum BootReport {
    /// Home is resumed.
    Completed {
        /// system_server's pid.
        system_server_pid: i32,
    },
    /// The framework can't start, and trying again won't help.
    Failed {
        /// Why, in words for the user.
        cause: String,
    },
    /// system_server has ended, and the zygote is about to.
    ServerExited(Exit),
}
