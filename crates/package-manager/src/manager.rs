//! The packages of a device in memory, and how they get there at boot.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use hostdroid_manifest::{Manifest, PackageIndex, Placement};
use hostdroid_protocol::content::{PackageName, Uid};
use hostdroid_protocol::device::DeviceDir;
use parking_lot::Mutex;

use crate::files;
use crate::store::{Loaded, Record, Store};

/// The uids below this one are for built-in packages, so that a later version can have more of them.
pub(crate) const FIRST_INSTALLED_UID: Uid = Uid(10_100);

/// The packages of one device.
#[derive(Debug)]
pub struct PackageManager {
    pub(crate) store: Store,
    /// Held throughout a change, which may wait for apps to die.
    pub(crate) changing: Mutex<()>,
    /// Held only to read or swap it, so that queries never wait for a change.
    snapshot: Mutex<Arc<Snapshot>>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Snapshot {
    pub index: Arc<PackageIndex>,
    /// The packages of the index that aren't built in.
    pub installed: BTreeMap<PackageName, Installed>,
    /// Stored packages that could not be loaded, with the cause.
    pub damaged: BTreeMap<PackageName, String>,
}

#[derive(Clone, Debug)]
pub(crate) struct Installed {
    pub record: Record,
    pub source: PathBuf,
}

impl Snapshot {
    pub fn insert(&mut self, Loaded { record, info, source }: Loaded) {
        self.damaged.remove(info.name());
        self.installed.insert(info.name().clone(), Installed { record, source });
        Arc::make_mut(&mut self.index).insert(info);
    }

    pub fn remove(&mut self, package: &PackageName) {
        self.damaged.remove(package);
        self.installed.remove(package);
        Arc::make_mut(&mut self.index).remove(package);
    }

    pub fn is_built_in(&self, package: &PackageName) -> bool {
        self.index.package(package).is_some_and(|found| found.application.system)
    }
}

impl PackageManager {
    /// Loads the packages of `device`, beside the built-in ones whose manifests are `builtin`.
    ///
    /// A package that can't be loaded is logged and left out, and its files are left alone.
    pub fn open(device: &DeviceDir, builtin: &[&str]) -> Self {
        let store = Store { device: device.clone() };
        let mut snapshot = Snapshot::default();
        for (uid, manifest) in (Uid::FIRST_APP.0..FIRST_INSTALLED_UID.0).zip(builtin) {
            if let Err(cause) = add_builtin(&mut snapshot, &store, Uid(uid), manifest) {
                tracing::error!(tag = "PackageManager", "Skipping a built-in package: {cause}");
            }
        }
        for package in store.recover() {
            if let Err(cause) = add_stored(&mut snapshot, &store, &package) {
                tracing::error!(tag = "PackageManager", "Skipping {package}; install it again: {cause}");
                snapshot.damaged.insert(package, cause);
            }
        }
        for package in snapshot.index.packages() {
            if let Err(failure) = files::create_dir(&package.application.data_dir) {
                tracing::error!(tag = "PackageManager", "{}", failure.cause);
            }
        }
        Self { store, changing: Mutex::default(), snapshot: Mutex::new(Arc::new(snapshot)) }
    }

    /// What is installed now.
    pub fn index(&self) -> Arc<PackageIndex> {
        Arc::clone(&self.snapshot().index)
    }

    pub(crate) fn snapshot(&self) -> Arc<Snapshot> {
        Arc::clone(&self.snapshot.lock())
    }

    pub(crate) fn update(&self, change: impl FnOnce(&mut Snapshot)) {
        let mut next = Snapshot::clone(&self.snapshot());
        change(&mut next);
        *self.snapshot.lock() = Arc::new(next);
    }
}

fn add_builtin(
    snapshot: &mut Snapshot,
    store: &Store,
    uid: Uid,
    text: &str,
) -> Result<(), hostdroid_manifest::Diagnostic> {
    let manifest = Manifest::parse(text)?;
    let placement =
        Placement { system: true, data_dir: store.data_dir(manifest.package()), ..Placement::bare(uid) };
    Arc::make_mut(&mut snapshot.index).insert(manifest.place(&placement)?);
    Ok(())
}

fn add_stored(snapshot: &mut Snapshot, store: &Store, package: &PackageName) -> Result<(), String> {
    let record = store.read_record(package)?;
    if snapshot.is_built_in(package) {
        return Err("a built-in package has that name".to_owned());
    }
    if !record.uid.is_app() || snapshot.index.package_of_uid(record.uid).is_some() {
        return Err(format!("its uid {} is not free for an app", record.uid.0));
    }
    let loaded = store.load(package, record)?;
    store.keep_only(package, loaded.record.revision);
    snapshot.insert(loaded);
    Ok(())
}
