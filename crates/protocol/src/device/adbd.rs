//! How init starts adbd.

use std::ffi::OsString;

use serde::{Deserialize, Serialize};

use super::DeviceDir;

/// The name of the hidden `hostdroid` command that is the adb daemon, and of its process.
pub const ADBD: &str = "adbd";

/// What `boot --adb` asks for.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct AdbOptions {
    /// The port on 127.0.0.1. Zero leaves the choice to the kernel.
    pub port: u16,
    /// The absolute paths of the files that hold the trusted keys.
    pub key_files: Vec<OsString>,
}

/// What adbd is started with, on its stdin, together with the listener, the journal and the device's lock.
#[derive(Debug, Serialize, Deserialize)]
pub struct AdbdParameters {
    /// The device.
    pub dir: DeviceDir,
    /// As in [`AdbOptions`].
    pub key_files: Vec<OsString>,
}
