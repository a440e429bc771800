//! The JSON files in which packages are stored, and the removal of directories.

use std::fs::{self, Permissions};
use std::io::{self, ErrorKind};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::Failure;

/// The version of the stored formats. Raise it with any change that an older reader would misread.
const FORMAT: u32 = 1;

/// The field `format` of a stored file, which refuses to be any version but the current one.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
#[serde(try_from = "u32", into = "u32")]
pub(crate) struct Format;

impl From<Format> for u32 {
    fn from(_: Format) -> Self {
        FORMAT
    }
}

impl TryFrom<u32> for Format {
    type Error = String;

    fn try_from(version: u32) -> Result<Self, String> {
        (version == FORMAT)
            .then_some(Self)
            .ok_or_else(|| format!("format {version}, where this hostdroid reads {FORMAT},"))
    }
}

/// The error names the file.
pub(crate) fn read_json<T: DeserializeOwned>(path: &Path) -> Result<T, String> {
    let read = || {
        // Opening a FIFO would wait for a writer.
        if !path.metadata()?.is_file() {
            return Err(io::Error::other("not a regular file"));
        }
        Ok(serde_json::from_str(&fs::read_to_string(path)?)?)
    };
    read().map_err(|error: io::Error| format!("{}: {error}", path.display()))
}

pub(crate) fn write_json(path: &Path, value: &impl Serialize) -> Result<(), Failure> {
    let write = || fs::write(path, serde_json::to_vec(value)?);
    write().map_err(|error| Failure::writing(path, &error))
}

pub(crate) fn create_dir(path: &Path) -> Result<(), Failure> {
    fs::create_dir_all(path).map_err(|error| Failure::writing(path, &error))
}

pub(crate) fn rename(from: &Path, to: &Path) -> Result<(), Failure> {
    fs::rename(from, to).map_err(|error| Failure::writing(to, &error))
}

/// Removes whatever is at `path`, if anything is, without following links.
pub(crate) fn remove(path: &Path) -> Result<(), Failure> {
    let remove = || {
        if !path.symlink_metadata()?.is_dir() {
            return fs::remove_file(path);
        }
        fs::remove_dir_all(path).or_else(|_| make_writable(path).and_then(|()| fs::remove_dir_all(path)))
    };
    match remove() {
        Err(error) if error.kind() != ErrorKind::NotFound => Err(Failure::writing(path, &error)),
        _ => Ok(()),
    }
}

/// Removes something that nothing refers to any more. If that fails, the next boot tries again.
pub(crate) fn discard(path: &Path) {
    if let Err(failure) = remove(path) {
        tracing::warn!(tag = "PackageManager", "{}", failure.cause);
    }
}

/// An app may have made its own directories read-only.
fn make_writable(root: &Path) -> io::Result<()> {
    let mut pending = vec![root.to_owned()];
    while let Some(directory) = pending.pop() {
        fs::set_permissions(&directory, Permissions::from_mode(0o700))?;
        let entries = directory.read_dir()?.flatten();
        pending.extend(
            entries
                .filter(|entry| entry.file_type().is_ok_and(|kind| kind.is_dir()))
                .map(|entry| entry.path()),
        );
    }
    Ok(())
}
