//! The stored backups: for each package one file, a line of JSON and then the agent's archive.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use hostdroid_protocol::component::{BackupKind, BackupPlan};
use hostdroid_protocol::content::PackageName;
use hostdroid_protocol::device::DeviceDir;
use serde::{Deserialize, Serialize};

use crate::{Context, Result};

const FORMAT_VERSION: u32 = 1;
const MAX_HEADER_BYTES: u64 = 4096;

const BACKUP: &str = ".backup";
const STAGED: &str = ".staged";
const PENDING: &str = ".pending";

#[derive(Deserialize)]
struct Versioned {
    version: u32,
}

#[derive(Serialize, Deserialize)]
struct Header {
    version: u32,
    kind: BackupKind,
    version_code: i64,
}

pub(super) struct Store(PathBuf);

impl Store {
    pub fn open(device: &Path) -> Result<Self> {
        let dir = DeviceDir::new(device).system().join("backups");
        fs::create_dir_all(&dir).context(format!("can't create {}", dir.display()))?;
        Ok(Self(dir))
    }

    fn path(&self, package: &PackageName, suffix: &str) -> PathBuf {
        self.0.join(format!("{package}{suffix}"))
    }

    fn list(&self, suffix: &str) -> io::Result<Vec<PackageName>> {
        let names =
            fs::read_dir(&self.0)?.map(|entry| Ok(entry?.file_name())).collect::<io::Result<Vec<_>>>()?;
        let mut packages: Vec<_> =
            names.iter().filter_map(|name| name.to_str()?.strip_suffix(suffix)?.parse().ok()).collect();
        packages.sort();
        Ok(packages)
    }

    /// The packages that have a backup.
    pub fn packages(&self) -> io::Result<Vec<PackageName>> {
        self.list(BACKUP)
    }

    pub fn set_pending(&self, package: &PackageName) -> Result {
        Ok(fs::write(self.path(package, PENDING), "")?)
    }

    pub fn take_pending(&self) -> io::Result<Vec<PackageName>> {
        let pending = self.list(PENDING)?;
        pending.iter().try_for_each(|package| fs::remove_file(self.path(package, PENDING)))?;
        Ok(pending)
    }

    pub fn wipe(&self, package: &PackageName) -> io::Result<()> {
        match fs::remove_file(self.path(package, BACKUP)) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(()),
            removed => removed,
        }
    }

    /// What a package's backup holds, and its file at the start of the archive.
    pub fn read(&self, package: &PackageName) -> io::Result<(BackupPlan, File)> {
        let path = self.path(package, BACKUP);
        let mut file = File::open(&path).map_err(|error| match error.kind() {
            io::ErrorKind::NotFound => io::Error::other("it has no backup"),
            _ => error,
        })?;
        let mut line = Vec::new();
        BufReader::new((&file).take(MAX_HEADER_BYTES)).read_until(b'\n', &mut line)?;
        let unreadable =
            |cause: &dyn std::fmt::Display| io::Error::other(format!("{}: {cause}", path.display()));
        let damaged = |_| unreadable(&"the backup is damaged: it has no header");
        let Versioned { version } = serde_json::from_slice(&line).map_err(damaged)?;
        if version != FORMAT_VERSION {
            return Err(unreadable(&format!(
                "its format is version {version}, and this hostdroid reads {FORMAT_VERSION}"
            )));
        }
        let Header { kind, version_code, .. } = serde_json::from_slice(&line).map_err(damaged)?;
        file.seek(SeekFrom::Start(line.len() as u64))?;
        Ok((BackupPlan { kind, version_code }, file))
    }

    /// Begins a new backup. The earlier one stays until this is committed.
    pub fn stage(
        &self,
        package: &PackageName,
        BackupPlan { kind, version_code }: BackupPlan,
    ) -> io::Result<Staged> {
        let (path, target) = (self.path(package, STAGED), self.path(package, BACKUP));
        // An agent whose bmgr was killed may still be writing to the one that was left.
        let _ = fs::remove_file(&path);
        let staged = Staged { file: File::create_new(&path)?, path, target };
        let header = serde_json::to_string(&Header { version: FORMAT_VERSION, kind, version_code })?;
        writeln!(&staged.file, "{header}")?;
        Ok(staged)
    }
}

/// A backup that is being written. Dropping it discards it.
pub(super) struct Staged {
    file: File,
    path: PathBuf,
    target: PathBuf,
}

impl Staged {
    pub fn file(&self) -> &File {
        &self.file
    }

    pub fn commit(self) -> io::Result<()> {
        self.file.sync_data()?;
        fs::rename(&self.path, &self.target)
    }
}

impl Drop for Staged {
    fn drop(&mut self) {
        // After a commit there is nothing left to remove.
        let _ = fs::remove_file(&self.path);
    }
}
