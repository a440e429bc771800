//! An installed package and its application.

use std::path::PathBuf;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{
    ActivityInfo, ComponentInfo, InstrumentationInfo, ProviderInfo, ReceiverInfo, ServiceInfo, raw_path,
};
use crate::content::{Bundle, PackageName, Uid};

/// Everything that a package declares, in the order of its manifest.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct PackageInfo {
    /// The `<application>`, and where the package lies.
    pub application: Arc<ApplicationInfo>,
    /// `android:versionCode`.
    pub version_code: i64,
    /// `android:versionName`.
    pub version_name: Option<String>,
    /// The activities and their aliases.
    pub activities: Vec<Arc<ActivityInfo>>,
    /// The services.
    pub services: Vec<Arc<ServiceInfo>>,
    /// The receivers.
    pub receivers: Vec<Arc<ReceiverInfo>>,
    /// The providers.
    pub providers: Vec<Arc<ProviderInfo>>,
    /// The instrumentations.
    pub instrumentations: Vec<Arc<InstrumentationInfo>>,
    /// The permissions that it defines.
    pub permissions: Vec<PermissionInfo>,
    /// The permissions that it asks for, sorted.
    pub requested_permissions: Vec<String>,
}

impl PackageInfo {
    /// The package's name.
    pub fn name(&self) -> &PackageName {
        &self.application.package
    }

    /// The activities, services, receivers and providers.
    pub fn components(&self) -> impl Iterator<Item = &ComponentInfo> {
        (self.activities.iter().map(|activity| &activity.component))
            .chain(self.services.iter().map(|service| &service.component))
            .chain(self.receivers.iter().map(|receiver| &receiver.component))
            .chain(self.providers.iter().map(|provider| &provider.component))
    }
}

/// A package's `<application>`, and where the package lies. Class names are full.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ApplicationInfo {
    /// The package.
    pub package: PackageName,
    /// The uid that its processes have.
    pub uid: Uid,
    /// The `Application` class.
    pub class_name: Option<String>,
    /// The process of components that name none.
    pub process_name: String,
    /// The label, or else the package's name.
    pub label: String,
    /// Whether the package is enabled, by its manifest or by `pm enable` and `pm disable`.
    pub enabled: bool,
    /// `android:appComponentFactory`.
    pub component_factory: Option<String>,
    /// `android:backupAgent`.
    pub backup_agent: Option<String>,
    /// `android:allowBackup`.
    pub allow_backup: bool,
    /// `android:fullBackupOnly`.
    pub full_backup_only: bool,
    /// `android:killAfterRestore`.
    pub kill_after_restore: bool,
    /// `android:restoreAnyVersion`.
    pub restore_any_version: bool,
    /// `android:persistent`, as declared. Android honours it only for a system app.
    pub persistent: bool,
    /// Whether the package is built into the device.
    pub system: bool,
    /// `android:debuggable`.
    pub debuggable: bool,
    /// `android:targetSdkVersion`, or 34 if the manifest leaves it to the build.
    pub target_sdk: u32,
    /// `android:targetSdkVersion` as declared. Rules by which a recent target forbids something go by this.
    pub declared_target_sdk: Option<u32>,
    /// The `<meta-data>`.
    pub meta_data: Bundle,
    /// The app's private directory.
    #[serde(with = "raw_path")]
    pub data_dir: PathBuf,
    /// The installed copy of its `res/`.
    #[serde(with = "raw_path::optional")]
    pub res_dir: Option<PathBuf>,
    /// The installed copy of its library. Without one, an installed package runs on stand-ins.
    #[serde(with = "raw_path::optional")]
    pub library: Option<PathBuf>,
}

/// What has happened to a package.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PackageChange {
    /// It was installed for the first time.
    Added,
    /// It was installed over an earlier version.
    Replaced,
    /// It was uninstalled.
    Removed,
    /// Its private directory was emptied.
    DataCleared,
    /// It, or one of its components, was enabled or disabled.
    Changed,
}

/// A `<permission>`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct PermissionInfo {
    /// The permission's name.
    pub name: String,
    /// Who may hold it.
    pub protection: ProtectionLevel,
}

/// The base of `android:protectionLevel`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum ProtectionLevel {
    /// Any app that asks.
    Normal,
    /// Any app that asks, if the user agrees.
    Dangerous,
    /// Apps signed with the same key.
    Signature,
}
