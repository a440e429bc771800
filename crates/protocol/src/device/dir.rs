use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

/// The directory of a device, and what lies where in it. The names are Android's.
///
/// Init has made every one of these folders before anything else starts.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct DeviceDir(#[serde(with = "crate::pm::raw_path")] PathBuf);

impl DeviceDir {
    /// The device in `path`, which need not exist.
    pub fn new(path: impl Into<PathBuf>) -> Self {
        Self(path.into())
    }

    /// The directory itself. Inside a device it is absolute.
    pub fn path(&self) -> &Path {
        &self.0
    }

    /// Installed packages.
    pub fn packages(&self) -> PathBuf {
        self.0.join("data/app")
    }

    /// The parent of every package's private data directory.
    pub fn app_data(&self) -> PathBuf {
        self.0.join("data/data")
    }

    /// What system_server stores.
    pub fn system(&self) -> PathBuf {
        self.0.join("data/system")
    }

    /// `/sdcard`.
    pub fn sdcard(&self) -> PathBuf {
        self.0.join("sdcard")
    }

    /// `/data/local/tmp`.
    pub fn local_tmp(&self) -> PathBuf {
        self.0.join("data/local/tmp")
    }

    /// All of the folders above.
    pub fn folders(&self) -> [PathBuf; 5] {
        [self.packages(), self.app_data(), self.system(), self.sdcard(), self.local_tmp()]
    }
}
