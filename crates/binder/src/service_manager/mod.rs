//! Finding services by name.

use std::io;
use std::path::{Path, PathBuf};
use std::time::Duration;

use crate::{FromIBinder, Result, SpIBinder, StatusCode, Strong};

/// system_server's uid.
pub const SYSTEM_UID: u32 = 1000;
/// The uid of every process that has not been assigned one.
pub const SHELL_UID: u32 = 2000;
/// The first app's uid.
pub const FIRST_APPLICATION_UID: u32 = 10_000;

pub(crate) fn own_uid() -> u32 {
    SHELL_UID
}

/// The writing side of a device's table of uids.
#[derive(Debug)]
pub struct UidTable(());

impl UidTable {
    /// Opens the table of the device in `dir`.
    pub fn open(_dir: &Path) -> io::Result<Self> {
        Ok(Self(()))
    }

    /// Gives the process `pid` its uid.
    pub fn assign(&self, _pid: i32, _uid: u32) -> io::Result<()> {
        Ok(())
    }
}

/// Makes this process the service manager of the device in `dir`.
pub fn host_service_manager(_dir: &Path) -> Result<ServiceManager> {
    Err(StatusCode::NO_INIT.into())
}

/// Makes `dir` this process's device, whatever the environment says.
pub fn set_default_device(_dir: &Path) {}

/// The directory of this process's device.
pub fn default_device_dir() -> PathBuf {
    std::env::var_os("HOSTDROID_DEVICE").unwrap_or_default().into()
}

/// One device's registry of services.
#[derive(Clone, Debug)]
pub struct ServiceManager(());

#[allow(missing_docs)]
impl ServiceManager {
    pub fn connect(_dir: impl AsRef<Path>) -> Result<Self> {
        Err(StatusCode::NO_INIT.into())
    }
    pub fn connect_default() -> Result<Self> {
        Self::connect(default_device_dir())
    }
    pub fn as_binder(&self) -> SpIBinder {
        SpIBinder::new_token()
    }
    pub fn add_service(&self, _name: &str, _service: SpIBinder) -> Result<()> {
        Err(StatusCode::NO_INIT.into())
    }
    pub fn check_service(&self, _name: &str) -> Result<Option<SpIBinder>> {
        Err(StatusCode::NO_INIT.into())
    }
    pub fn wait_for_service(&self, _name: &str) -> Result<SpIBinder> {
        Err(StatusCode::NO_INIT.into())
    }
    pub fn wait_for_service_timeout(&self, _name: &str, _timeout: Duration) -> Result<SpIBinder> {
        Err(StatusCode::NO_INIT.into())
    }
    pub fn check_interface<I: FromIBinder + ?Sized>(&self, _name: &str) -> Result<Strong<I>> {
        Err(StatusCode::NO_INIT.into())
    }
    pub fn wait_for_interface<I: FromIBinder + ?Sized>(&self, _name: &str) -> Result<Strong<I>> {
        Err(StatusCode::NO_INIT.into())
    }
    pub fn list_services(&self) -> Result<Vec<String>> {
        Err(StatusCode::NO_INIT.into())
    }
}

/// [`ServiceManager::add_service`] on this process's device.
pub fn add_service(name: &str, service: SpIBinder) -> Result<()> {
    ServiceManager::connect_default()?.add_service(name, service)
}

/// [`ServiceManager::check_service`] on this process's device.
pub fn check_service(name: &str) -> Result<Option<SpIBinder>> {
    ServiceManager::connect_default()?.check_service(name)
}

/// [`ServiceManager::wait_for_service`] on this process's device.
pub fn wait_for_service(name: &str) -> Result<SpIBinder> {
    ServiceManager::connect_default()?.wait_for_service(name)
}

/// [`ServiceManager::check_interface`] on this process's device.
pub fn check_interface<I: FromIBinder + ?Sized>(name: &str) -> Result<Strong<I>> {
    ServiceManager::connect_default()?.check_interface(name)
}

/// [`ServiceManager::wait_for_interface`] on this process's device.
pub fn wait_for_interface<I: FromIBinder + ?Sized>(name: &str) -> Result<Strong<I>> {
    ServiceManager::connect_default()?.wait_for_interface(name)
}

/// [`ServiceManager::list_services`] on this process's device.
pub fn list_services() -> Result<Vec<String>> {
    ServiceManager::connect_default()?.list_services()
}
