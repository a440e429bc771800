//! An app's way to its package, its files and the system.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use hostdroid_protocol::process::{ActivityToken, ServiceToken};

use crate::activity_thread::ActivityThread;
use crate::loaded_apk::LoadedApk;
use crate::{
    ApplicationExitInfo, Bundle, ComponentName, Configuration, Handler, Looper, PackageName, binder,
};

/// Whose context it is. What is bound or registered through it lasts no longer than its owner.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Owner {
    Application,
    Activity(ActivityToken, ComponentName),
    Service(ServiceToken, ComponentName),
}

#[derive(Debug)]
struct Inner {
    owner: Owner,
    meta_data: Bundle,
}

/// An app's way to its package, its files and the system. It is cheap to clone, and works on any thread.
#[derive(Clone, Debug)]
pub struct Context(Arc<Inner>);

impl Context {
    pub(crate) fn new(owner: Owner, meta_data: Bundle) -> Self {
        Self(Arc::new(Inner { owner, meta_data }))
    }

    pub(crate) fn owner(&self) -> &Owner {
        &self.0.owner
    }

    /// Whether both belong to the same instance of a component.
    pub(crate) fn is(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    /// The context that lasts as long as the process.
    pub fn application_context(&self) -> Self {
        LoadedApk::get().application_context()
    }

    /// The app's package.
    pub fn package_name(&self) -> &PackageName {
        &LoadedApk::get().info.package
    }

    /// The full name of this process.
    pub fn process_name(&self) -> &str {
        &LoadedApk::get().process_name
    }

    /// A class of this package. A name that starts with a dot is relative to the package.
    pub fn component(&self, class: &str) -> ComponentName {
        ComponentName::new(self.package_name().clone(), class)
    }

    /// The `<meta-data>` of the component that this context was made for.
    pub fn meta_data(&self) -> &Bundle {
        &self.0.meta_data
    }

    /// The app's private directory. It outlives the process and a reinstall; `pm clear` empties it.
    pub fn data_dir(&self) -> &Path {
        &LoadedApk::get().info.data_dir
    }

    /// The `files` folder of [`data_dir`](Self::data_dir), created if need be.
    pub fn files_dir(&self) -> PathBuf {
        self.private_dir("files")
    }

    /// The `cache` folder of [`data_dir`](Self::data_dir), created if need be. Backups leave it out.
    pub fn cache_dir(&self) -> PathBuf {
        self.private_dir("cache")
    }

    fn private_dir(&self, name: &str) -> PathBuf {
        let dir = self.data_dir().join(name);
        if let Err(error) = std::fs::create_dir_all(&dir) {
            tracing::warn!(target: "ContextImpl", "Failed to ensure {}: {error}", dir.display());
        }
        dir
    }

    /// The device's configuration.
    pub fn configuration(&self) -> Configuration {
        LoadedApk::get().configuration.read().clone()
    }

    /// The main thread's looper.
    pub fn main_looper(&self) -> &'static Looper {
        ActivityThread::get().main.looper()
    }

    /// A new handler that posts to the main thread.
    pub fn main_handler(&self) -> Handler {
        Handler::new(self.main_looper())
    }

    /// How this package's latest processes ended, newest first.
    pub fn historical_process_exit_reasons(&self) -> binder::Result<Vec<ApplicationExitInfo>> {
        ActivityThread::get().activity_manager.get_historical_process_exit_reasons()
    }
}
