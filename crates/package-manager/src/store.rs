//! Installed packages on disk.
//!
//! `data/app/PACKAGE/package.json` names the revision directory beside it that holds the package's
//! files. Renaming that record into place is the one step that installs or changes a package, so a
//! kill at any moment leaves the old state or the new, and at worst files that the next boot removes.

use std::path::{Path, PathBuf};

use hostdroid_manifest::{EnabledOverrides, Placement};
use hostdroid_protocol::content::{PackageName, Uid};
use hostdroid_protocol::device::DeviceDir;
use hostdroid_protocol::pm::PackageInfo;
use serde::{Deserialize, Serialize};

use crate::Failure;
use crate::files::{self, Format};
use crate::stage::{self, Contents};

const RECORD: &str = "package.json";
const NEXT_RECORD: &str = "package.json.new";
/// Marks a package whose uninstall has begun, and whose data is to go too.
const REMOVING: &str = ".removing-";

/// What the device has decided about a package.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Record {
    pub format: Format,
    pub uid: Uid,
    pub revision: u64,
    #[serde(default)]
    pub enabled: EnabledOverrides,
}

/// A stored package, ready for the index.
#[derive(Debug)]
pub(crate) struct Loaded {
    pub record: Record,
    pub info: PackageInfo,
    /// The copy of its manifest or APK.
    pub source: PathBuf,
}

#[derive(Debug)]
pub(crate) struct Store {
    pub device: DeviceDir,
}

impl Store {
    /// Finishes what a kill interrupted, and returns the names of the stored packages in order.
    pub fn recover(&self) -> Vec<PackageName> {
        stage::remove_abandoned(&self.device);
        let mut packages = Vec::new();
        for entry in self.device.packages().read_dir().into_iter().flatten().flatten() {
            let name = entry.file_name().to_string_lossy().into_owned();
            if let Some(Ok(package)) = name.strip_prefix(REMOVING).map(PackageName::new) {
                self.finish_removal(&package);
            } else if let Ok(package) = PackageName::new(&name) {
                match self.record_path(&package).try_exists() {
                    Ok(false) => files::discard(&entry.path()),
                    _ => packages.push(package),
                }
            }
        }
        packages.sort();
        packages
    }

    pub fn read_record(&self, package: &PackageName) -> Result<Record, String> {
        files::read_json(&self.record_path(package))
    }

    /// Reads the revision that `record` names.
    pub fn load(&self, package: &PackageName, record: Record) -> Result<Loaded, String> {
        let path = self.revision_dir(package, record.revision).join(stage::CONTENTS);
        let contents: Contents = files::read_json(&path)?;
        if contents.manifest.package() != package {
            return Err(format!("{}: it holds {}", path.display(), contents.manifest.package()));
        }
        self.place(&contents, record).map_err(|cause| format!("{}: {cause}", path.display()))
    }

    /// The package as it is once `contents` lies in the revision that `record` names.
    pub fn place(&self, contents: &Contents, record: Record) -> Result<Loaded, String> {
        let package = contents.manifest.package();
        let directory = self.revision_dir(package, record.revision);
        let placement = Placement {
            uid: record.uid,
            system: false,
            data_dir: self.data_dir(package),
            res_dir: contents.res.then(|| directory.join(stage::RES)),
            library: contents.library.then(|| directory.join(stage::LIBRARY)),
            enabled: record.enabled.clone(),
        };
        let info = contents.manifest.place(&placement).map_err(|error| error.to_string())?;
        Ok(Loaded { record, info, source: directory.join(contents.source.file_name()) })
    }

    /// A revision that the package has no directory for.
    pub fn unused_revision(&self, package: &PackageName) -> u64 {
        let entries = self.package_dir(package).read_dir().into_iter().flatten().flatten();
        let used = entries.filter_map(|entry| entry.file_name().to_str()?.parse::<u64>().ok());
        used.max().unwrap_or(0).wrapping_add(1)
    }

    /// Does all of an install that takes space, without changing what is installed.
    pub fn prepare_install(
        &self,
        package: &PackageName,
        stage: &Path,
        record: &Record,
    ) -> Result<(), Failure> {
        let revision = self.revision_dir(package, record.revision);
        let prepared = files::create_dir(&self.package_dir(package))
            .and_then(|()| files::rename(stage, &revision))
            .and_then(|()| self.prepare_record(package, record))
            .and_then(|()| files::create_dir(&self.data_dir(package)));
        if prepared.is_err() {
            let is_first = matches!(self.record_path(package).try_exists(), Ok(false));
            files::discard(&if is_first { self.package_dir(package) } else { revision });
        }
        prepared
    }

    pub fn prepare_record(&self, package: &PackageName, record: &Record) -> Result<(), Failure> {
        files::write_json(&self.package_dir(package).join(NEXT_RECORD), record)
    }

    /// Makes the prepared record the package's.
    pub fn commit(&self, package: &PackageName) -> Result<(), Failure> {
        files::rename(&self.package_dir(package).join(NEXT_RECORD), &self.record_path(package))
    }

    /// Removes all of a package's files but its record and `revision`.
    pub fn keep_only(&self, package: &PackageName, revision: u64) {
        let entries = self.package_dir(package).read_dir().into_iter().flatten().flatten();
        let kept = [RECORD, crate::stopped::MARK, &revision.to_string()];
        let stale = entries.filter(|entry| !kept.iter().any(|name| entry.file_name() == *name));
        stale.for_each(|entry| files::discard(&entry.path()));
    }

    /// Uninstalls a package in one step. [`finish_removal`](Self::finish_removal) must follow.
    pub fn begin_removal(&self, package: &PackageName, keep_data: bool) -> Result<(), Failure> {
        if keep_data {
            return files::remove(&self.record_path(package));
        }
        files::remove(&self.removing_dir(package))?;
        files::rename(&self.package_dir(package), &self.removing_dir(package))
    }

    pub fn finish_removal(&self, package: &PackageName) {
        // A package that has a record again was installed since, and the data is its own.
        let is_installed = self.record_path(package).exists();
        if !is_installed {
            files::discard(&self.package_dir(package));
            if self.removing_dir(package).exists() {
                files::discard(&self.data_dir(package));
            }
        }
        files::discard(&self.removing_dir(package));
    }

    pub fn data_dir(&self, package: &PackageName) -> PathBuf {
        self.device.app_data().join(package.as_str())
    }

    fn package_dir(&self, package: &PackageName) -> PathBuf {
        self.device.packages().join(package.as_str())
    }

    fn removing_dir(&self, package: &PackageName) -> PathBuf {
        self.device.packages().join(format!("{REMOVING}{package}"))
    }

    fn record_path(&self, package: &PackageName) -> PathBuf {
        self.package_dir(package).join(RECORD)
    }

    fn revision_dir(&self, package: &PackageName, revision: u64) -> PathBuf {
        self.package_dir(package).join(revision.to_string())
    }
}
