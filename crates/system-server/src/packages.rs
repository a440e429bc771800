//! Hosts the package manager, and tells the activity manager what it does.

use std::sync::Arc;

use hostdroid_activity_manager::StopCause;
use hostdroid_binder::SpIBinder;
use hostdroid_manifest::PackageIndex;
use hostdroid_package_manager::{PackageManager, PackageObserver};
use hostdroid_protocol::content::PackageName;
use hostdroid_protocol::device::DeviceDir;
use hostdroid_protocol::pm::{self, PackageChange};

use crate::server::Server;

/// The manifests of the apps that are linked into the zygote.
const BUILT_IN: &[&str] = &[include_str!("../packages/launcher.xml")];

pub(crate) fn open(dir: &DeviceDir) -> PackageManager {
    PackageManager::open(dir, BUILT_IN)
}

pub(crate) fn service(server: &'static Server, manager: PackageManager) -> (String, SpIBinder) {
    (pm::SERVICE_NAME.to_owned(), manager.into_service(Observer(server)))
}

struct Observer(&'static Server);

impl PackageObserver for Observer {
    fn freeze_package(&self, package: &PackageName, coming: PackageChange) {
        let cause = match coming {
            PackageChange::Added | PackageChange::Replaced => StopCause::Install,
            PackageChange::Removed => StopCause::Uninstall,
            PackageChange::DataCleared => StopCause::ClearData,
            PackageChange::Changed => StopCause::ComponentState,
        };
        self.0.step_and_reap(|manager| manager.freeze_package(package, cause));
    }

    fn thaw_package(&self) {
        self.0.step(|manager| manager.thaw_package());
    }

    fn package_changed(&self, index: Arc<PackageIndex>, package: &PackageName, change: PackageChange) {
        self.0.step_and_reap(|manager| manager.package_changed(index, package, change));
    }
}
