//! Android's "stopped" mark: a package that was force-stopped, or hasn't run since it was installed.
//!
//! It is an empty file beside the package's record, since every first launch has to clear it.

use std::path::PathBuf;

use hostdroid_protocol::content::PackageName;
use hostdroid_protocol::device::DeviceDir;

pub(crate) const MARK: &str = "stopped";

fn mark(device: &DeviceDir, package: &PackageName) -> PathBuf {
    device.packages().join(package.as_str()).join(MARK)
}

/// Whether `package` has the mark.
pub fn is_stopped(device: &DeviceDir, package: &PackageName) -> bool {
    mark(device, package).exists()
}

/// Sets or clears the mark. A built-in package has no place for one, and starts every boot without it.
pub fn set_stopped(device: &DeviceDir, package: &PackageName, stopped: bool) {
    let mark = mark(device, package);
    let done = if stopped { std::fs::write(&mark, "") } else { std::fs::remove_file(&mark) };
    if let Some(error) = done.err().filter(|error| error.kind() != std::io::ErrorKind::NotFound) {
        tracing::warn!(tag = "PackageManager", "can't update {}: {error}", mark.display());
    }
}
