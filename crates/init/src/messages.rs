//! What passes between init and the programs outside the device.

use hostdroid_protocol::device::{AdbOptions, ClockMode, DeviceDir};
use serde::{Deserialize, Serialize};

/// The socket in the device's directory on which init takes [`Request`]s.
pub(crate) const SOCKET: &str = "init.socket";
/// Locked for as long as any process of the device may be running. It also marks a directory as a device.
pub(crate) const LOCK: &str = "hostdroid.lock";

/// What init is started with, on its stdin.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Launch {
    pub dir: DeviceDir,
    pub clock: ClockMode,
    pub adb: Option<AdbOptions>,
    /// When the launcher's end of stdin closes, shut down and remove the directory.
    pub throwaway: bool,
}

/// Init's one answer to a [`Launch`].
#[derive(Debug, Serialize, Deserialize)]
pub(crate) enum Launched {
    Booted,
    AlreadyRunning,
    Failed(String),
}

/// What init says first on every connection, with the journal's descriptor.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Greeting {
    pub init_pid: i32,
    pub adb_port: Option<u16>,
    pub clock: ClockMode,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) enum Request {
    /// Answer once the framework has booted, and is not about to die.
    AwaitFramework,
    /// Answer once all that has been written to stdout and stderr is in the log.
    FlushOutput,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) enum Reply {
    Framework(FrameworkPids),
    Flushed,
    /// The device is shutting down because the framework can't boot.
    Failed(String),
}

/// The processes of a framework that has booted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct FrameworkPids {
    /// The zygote's pid.
    pub zygote: i32,
    /// system_server's pid.
    pub system_server: i32,
}
