//! The package manager's binder interface.

use std::path::PathBuf;

use hostdroid_binder::{Result, interface};
use serde::{Deserialize, Serialize};

use super::raw_path;
use crate::content::{ComponentName, Intent, PackageName, Uid};

/// The name of the package manager in the service manager.
pub const SERVICE_NAME: &str = "package";

/// Installs packages and answers questions about them. Only the shell and the system may change anything.
///
/// A refusal is a service-specific error whose message is what `pm` prints inside `Failure [ ]`.
#[interface("android.content.pm.IPackageManager")]
pub trait IPackageManager {
    /// Installs what the caller has put into the staging directory named `stage`.
    fn install(&self, stage: &str, options: InstallOptions) -> Result<()>;
    /// Removes a package and, unless `keep_data` is set, its data.
    fn uninstall(&self, package: &PackageName, keep_data: bool) -> Result<()>;
    /// Stops a package and empties its private directory.
    fn clear_data(&self, package: &PackageName) -> Result<()>;
    /// Enables or disables a package, or one class in it. `None` goes back to what the manifest says.
    fn set_enabled(&self, package: &PackageName, class: Option<String>, enabled: Option<bool>) -> Result<()>;
    /// The packages, by name, from position `skip` on.
    fn list_page(&self, skip: u32) -> Result<Page<PackageSummary>>;
    /// The enabled components that match `intent`, best first, from position `skip` on.
    fn query_page(&self, kind: ComponentKind, intent: &Intent, skip: u32) -> Result<Page<ResolveInfo>>;
    /// Why no component matches `intent`, if none does.
    fn why_no_match(&self, kind: ComponentKind, intent: &Intent) -> Result<Option<String>>;
    /// The one best activity for `intent`, or why there is none.
    fn resolve_activity(&self, intent: &Intent) -> Result<Resolution>;
}

impl dyn IPackageManager {
    /// All packages, by name.
    pub fn list(&self) -> Result<Vec<PackageSummary>> {
        Page::gather(|skip| self.list_page(skip))
    }

    /// All enabled components that match `intent`, best first.
    pub fn query(&self, kind: ComponentKind, intent: &Intent) -> Result<Vec<ResolveInfo>> {
        Page::gather(|skip| self.query_page(kind, intent, skip))
    }
}

/// What an install may do to a package that is already there.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct InstallOptions {
    /// Fail instead of replacing it.
    pub forbid_replacing: bool,
    /// Replace it even with a lower `versionCode`.
    pub allow_downgrade: bool,
}

/// The kinds of component that intents are matched against.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum ComponentKind {
    /// Activities and their aliases.
    Activity,
    /// Services.
    Service,
    /// Receivers.
    Receiver,
}

/// As much of a list as fits into one transaction.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Page<T> {
    /// The items.
    pub items: Vec<T>,
    /// Whether more follow.
    pub more: bool,
}

impl<T> Page<T> {
    fn gather(fetch: impl Fn(u32) -> Result<Self>) -> Result<Vec<T>> {
        let mut all = Vec::new();
        loop {
            let page = fetch(all.len() as u32)?;
            all.extend(page.items);
            if !page.more {
                return Ok(all);
            }
        }
    }
}

/// What `pm list packages` and `pm path` show of a package.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct PackageSummary {
    /// Its name.
    pub name: PackageName,
    /// Its uid.
    pub uid: Uid,
    /// Its `versionCode`.
    pub version_code: i64,
    /// Whether it is built in.
    pub system: bool,
    /// Whether it is enabled.
    pub enabled: bool,
    /// The installed copy of its manifest or APK. A built-in package has the system's program here.
    #[serde(with = "raw_path")]
    pub path: PathBuf,
    /// Its instrumentations, each with its target.
    pub instrumentations: Vec<(ComponentName, PackageName)>,
}

/// A component that matches an intent.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ResolveInfo {
    /// The component.
    pub component: ComponentName,
    /// Its label.
    pub label: String,
    /// Its process.
    pub process_name: String,
    /// Whether other apps may use it.
    pub exported: bool,
    /// The permission that other apps need.
    pub permission: Option<String>,
    /// The priority of the filter that matched.
    pub priority: i32,
    /// Whether that filter has the category `DEFAULT`.
    pub is_default: bool,
    /// How specific the match was, as Android's number; 0 for an explicit intent.
    pub match_code: u32,
}

/// The answer of [`IPackageManager::resolve_activity`].
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Resolution {
    /// One activity is best.
    Found(ResolveInfo),
    /// None is, for this reason.
    Unresolved(String),
}
