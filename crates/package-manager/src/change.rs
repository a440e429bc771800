//! Installing, removing, clearing, enabling and disabling.

use std::collections::HashSet;
use std::sync::Arc;

use hostdroid_manifest::PackageIndex;
use hostdroid_protocol::content::{PackageName, Uid};
use hostdroid_protocol::pm::{InstallOptions, PackageChange, PackageInfo};

use crate::files::{self, Format};
use crate::manager::{FIRST_INSTALLED_UID, Snapshot};
use crate::stage::{self, Contents};
use crate::store::Record;
use crate::{Failure, FailureCode, PackageManager};

/// The rest of the system, as the package manager sees it. Calls come one at a time, on binder threads.
pub trait PackageObserver: Send + Sync + 'static {
    /// Force-stops `package`, returns once its processes are gone, and starts no more until `thaw_package`.
    /// It comes before every change but [`PackageChange::Added`].
    fn freeze_package(&self, package: &PackageName, coming: PackageChange);

    /// The change has been made and reported, or has failed.
    fn thaw_package(&self);

    /// Reports a change, with the index that has it. Files of the old version last until this returns.
    fn package_changed(&self, index: Arc<PackageIndex>, package: &PackageName, change: PackageChange);
}

/// Keeps a package from running while it lives.
struct Frozen<'a>(&'a dyn PackageObserver);

impl<'a> Frozen<'a> {
    fn new(observer: &'a dyn PackageObserver, package: &PackageName, coming: PackageChange) -> Self {
        observer.freeze_package(package, coming);
        Self(observer)
    }
}

impl Drop for Frozen<'_> {
    fn drop(&mut self) {
        self.0.thaw_package();
    }
}

impl PackageManager {
    pub(crate) fn install(
        &self,
        stage: &str,
        options: InstallOptions,
        observer: &dyn PackageObserver,
    ) -> Result<(), Failure> {
        let stage = stage::path_of(&self.store.device, stage)?;
        let invalid = |cause| FailureCode::InvalidPackage.because(cause);
        let contents: Contents = files::read_json(&stage.join(stage::CONTENTS)).map_err(invalid)?;
        let package = contents.manifest.package();

        let _changing = self.changing.lock();
        let before = self.snapshot();
        let old = before.installed.get(package).map(|installed| &installed.record);
        let revision = self.store.unused_revision(package);
        let record = match old {
            Some(old) => Record { revision, ..old.clone() },
            None => Record {
                format: Format,
                uid: free_uid(&before.index)?,
                revision,
                enabled: Default::default(),
            },
        };
        let loaded = self.store.place(&contents, record).map_err(invalid)?;
        check_fit(&before, &loaded.info, options)?;
        self.store.prepare_install(package, &stage, &loaded.record)?;
        let _frozen = old.map(|_| Frozen::new(observer, package, PackageChange::Replaced));
        self.store.commit(package)?;
        self.update(|snapshot| snapshot.insert(loaded));
        let change = if old.is_some() { PackageChange::Replaced } else { PackageChange::Added };
        self.announce(package, change, observer);
        self.store.keep_only(package, revision);
        Ok(())
    }

    pub(crate) fn uninstall(
        &self,
        package: &PackageName,
        keep_data: bool,
        observer: &dyn PackageObserver,
    ) -> Result<(), Failure> {
        let _changing = self.changing.lock();
        let before = self.snapshot();
        let is_damaged = before.damaged.contains_key(package);
        if !is_damaged {
            installed_record(&before, package).map_err(|cause| FailureCode::Delete.because(cause))?;
        }
        let _frozen = (!is_damaged).then(|| Frozen::new(observer, package, PackageChange::Removed));
        self.store
            .begin_removal(package, keep_data)
            .map_err(|failure| FailureCode::Delete.because(failure.cause))?;
        if is_damaged {
            self.update(|snapshot| drop(snapshot.damaged.remove(package)));
        } else {
            self.update(|snapshot| snapshot.remove(package));
            self.announce(package, PackageChange::Removed, observer);
        }
        self.store.finish_removal(package);
        Ok(())
    }

    pub(crate) fn clear_data(
        &self,
        package: &PackageName,
        observer: &dyn PackageObserver,
    ) -> Result<(), String> {
        let _changing = self.changing.lock();
        self.index().package(package).ok_or_else(|| not_installed(package))?;
        let _frozen = Frozen::new(observer, package, PackageChange::DataCleared);
        let directory = self.store.data_dir(package);
        files::remove(&directory)
            .and_then(|()| files::create_dir(&directory))
            .map_err(|failure| failure.cause)?;
        self.announce(package, PackageChange::DataCleared, observer);
        Ok(())
    }

    pub(crate) fn set_enabled(
        &self,
        package: &PackageName,
        class: Option<String>,
        enabled: Option<bool>,
        observer: &dyn PackageObserver,
    ) -> Result<(), String> {
        let _changing = self.changing.lock();
        let before = self.snapshot();
        let old = installed_record(&before, package)?;
        let mut record = old.clone();
        let mut components = before.index.package(package).into_iter().flat_map(|info| info.components());
        match (class, enabled) {
            (None, _) => record.enabled.package = enabled,
            (Some(class), _) if !components.any(|component| component.name.class() == class) => {
                return Err(format!("Component class {class} does not exist in {package}"));
            }
            (Some(class), Some(enabled)) => drop(record.enabled.components.insert(class, enabled)),
            (Some(class), None) => drop(record.enabled.components.remove(&class)),
        }
        if record.enabled == old.enabled {
            return Ok(());
        }
        let loaded = self.store.load(package, record)?;
        self.store.prepare_record(package, &loaded.record).map_err(|failure| failure.cause)?;
        let _frozen = Frozen::new(observer, package, PackageChange::Changed);
        self.store.commit(package).map_err(|failure| failure.cause)?;
        self.update(|snapshot| snapshot.insert(loaded));
        self.announce(package, PackageChange::Changed, observer);
        Ok(())
    }

    fn announce(&self, package: &PackageName, change: PackageChange, observer: &dyn PackageObserver) {
        tracing::info!(tag = "PackageManager", "{package}: {change:?}");
        observer.package_changed(self.index(), package, change);
    }
}

fn not_installed(package: &PackageName) -> String {
    format!("Unknown package: {package}")
}

fn installed_record<'a>(snapshot: &'a Snapshot, package: &PackageName) -> Result<&'a Record, String> {
    match snapshot.installed.get(package) {
        Some(installed) => Ok(&installed.record),
        None if snapshot.is_built_in(package) => Err(format!("{package} is built into the device")),
        None => Err(not_installed(package)),
    }
}

fn free_uid(index: &PackageIndex) -> Result<Uid, Failure> {
    let used: HashSet<_> = index.packages().map(|package| package.application.uid).collect();
    let free = (FIRST_INSTALLED_UID.0..=Uid::LAST_APP.0).map(Uid).find(|uid| !used.contains(uid));
    free.ok_or_else(|| FailureCode::InsufficientStorage.because("every uid for apps is taken"))
}

/// Checks `new` against what is installed.
fn check_fit(snapshot: &Snapshot, new: &PackageInfo, options: InstallOptions) -> Result<(), Failure> {
    let name = new.name();
    match snapshot.index.package(name) {
        Some(old) if old.application.system => {
            return Err(
                FailureCode::UpdateIncompatible.because(format_args!("{name} is built into the device"))
            );
        }
        Some(_) if options.forbid_replacing => {
            let cause = format!("Attempt to re-install {name} without first uninstalling.");
            return Err(FailureCode::AlreadyExists.because(cause));
        }
        Some(old) if new.version_code < old.version_code && !options.allow_downgrade => {
            let (new, old) = (new.version_code, old.version_code);
            let cause = format!("Update version code {new} is older than current {old}; -d allows that");
            return Err(FailureCode::VersionDowngrade.because(cause));
        }
        _ => {}
    }
    for authority in new.providers.iter().flat_map(|provider| &provider.authorities) {
        let owner = snapshot.index.provider(authority).map(|provider| provider.component.name.package());
        if let Some(owner) = owner.filter(|owner| *owner != name) {
            let cause = format!(
                "Can't install because provider name {authority} (in package {name}) is already used by {owner}"
            );
            return Err(FailureCode::ConflictingProvider.because(cause));
        }
    }
    Ok(())
}
