//! The directory in which an installer prepares a package, and what is in it.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU32, Ordering};

use hostdroid_manifest::Manifest;
use hostdroid_protocol::device::DeviceDir;
use serde::{Deserialize, Serialize};

use crate::files::{self, Format};
use crate::{Failure, FailureCode};

/// No package's name begins with a dot.
const PREFIX: &str = ".stage-";
pub(crate) const CONTENTS: &str = "contents.json";
pub(crate) const LIBRARY: &str = "libapp.so";
pub(crate) const RES: &str = "res";

/// What a package was installed from. A copy is kept, for `pm path`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Source {
    /// A source manifest.
    Manifest,
    /// An APK.
    Apk,
}

impl Source {
    pub(crate) fn file_name(self) -> &'static str {
        match self {
            Self::Manifest => "AndroidManifest.xml",
            Self::Apk => "base.apk",
        }
    }
}

/// What a stage holds, and later the installed package.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Contents {
    format: Format,
    pub(crate) source: Source,
    pub(crate) library: bool,
    pub(crate) res: bool,
    pub(crate) manifest: Manifest,
}

/// A package in preparation. Whatever is not installed goes when this is dropped or, if its process
/// is killed, at the next install or boot.
#[derive(Debug)]
pub struct Stage {
    name: String,
    path: PathBuf,
    /// Tells the package manager that the stage is in use.
    _lock: File,
}

impl Stage {
    /// Makes an empty stage on `device`.
    pub fn create(device: &DeviceDir) -> Result<Self, Failure> {
        static COUNT: AtomicU32 = AtomicU32::new(0);
        remove_abandoned(device);
        loop {
            let name = format!("{PREFIX}{}-{}", std::process::id(), COUNT.fetch_add(1, Ordering::Relaxed));
            let path = device.packages().join(&name);
            match claim(&path) {
                Ok(Some(lock)) => return Ok(Self { name, path, _lock: lock }),
                Ok(None) => {}
                Err(error) => return Err(Failure::writing(&path, &error)),
            }
        }
    }

    /// The name by which the package manager finds it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Where the copy of the manifest or APK goes.
    pub fn source_path(&self, source: Source) -> PathBuf {
        self.path.join(source.file_name())
    }

    /// Where the library goes, if there is one.
    pub fn library_path(&self) -> PathBuf {
        self.path.join(LIBRARY)
    }

    /// Where `res/` goes, if there is one.
    pub fn res_path(&self) -> PathBuf {
        self.path.join(RES)
    }

    /// Records the manifest and which files are there. The stage can then be installed.
    pub fn seal(&self, source: Source, manifest: Manifest) -> Result<(), Failure> {
        let (library, res) = (self.library_path().exists(), self.res_path().exists());
        files::write_json(
            &self.path.join(CONTENTS),
            &Contents { format: Format, source, library, res, manifest },
        )
    }
}

impl Drop for Stage {
    fn drop(&mut self) {
        files::discard(&self.path);
    }
}

/// Makes and locks a directory. Returns `None` if the name is taken, or if someone removed the
/// directory as abandoned in the moment before it was locked.
fn claim(path: &Path) -> io::Result<Option<File>> {
    match fs::create_dir(path) {
        Err(error) if error.kind() == ErrorKind::AlreadyExists => return Ok(None),
        created => created?,
    }
    let directory = match File::open(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(None),
        opened => opened?,
    };
    directory.lock()?;
    Ok(path.exists().then_some(directory))
}

/// The directory of the stage that an installer names.
pub(crate) fn path_of(device: &DeviceDir, name: &str) -> Result<PathBuf, Failure> {
    if !name.starts_with(PREFIX) || name.contains('/') {
        return Err(FailureCode::InvalidPath.because(format_args!("{name:?} is not the name of a stage")));
    }
    Ok(device.packages().join(name))
}

/// Removes the stages of installers that were killed.
pub(crate) fn remove_abandoned(device: &DeviceDir) {
    for entry in device.packages().read_dir().into_iter().flatten().flatten() {
        if entry.file_name().as_encoded_bytes().starts_with(PREFIX.as_bytes())
            && entry.file_type().is_ok_and(|kind| kind.is_dir())
            && let Ok(directory) = File::open(entry.path())
            && directory.try_lock().is_ok()
        {
            files::discard(&entry.path());
        }
    }
}
