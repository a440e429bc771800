//! Finding services by name.

mod device;
mod registry;

use std::io;
use std::path::Path;
use std::sync::mpsc::{self, SyncSender};
use std::time::Duration;

pub use self::device::{
    FIRST_APPLICATION_UID, SHELL_UID, SYSTEM_UID, UidTable, default_device_dir, set_default_device,
};
pub(crate) use self::device::{own_uid, uid_of};
use self::registry::{BnServiceCallback, BnServiceManager, IServiceCallback, IServiceManager, Registry};
use crate::{
    BinderFeatures, DeathRecipient, FromIBinder, IBinder, Interface, Result, SpIBinder, Status, StatusCode,
    Strong,
};

/// Makes this process the service manager of the device in `dir`, for the rest of its life.
///
/// Fails with `ALREADY_EXISTS` if the device has one. Keeping two hosts from racing is the caller's job.
pub fn host_service_manager(dir: &Path) -> Result<ServiceManager> {
    if ServiceManager::connect(dir).is_ok() {
        let cause = format_args!("a device is already running in {}", dir.display());
        return Err(Status::with_cause(StatusCode::ALREADY_EXISTS, cause));
    }
    let manager = BnServiceManager::new_binder(Registry::new(), BinderFeatures::default());
    let reference = manager.as_binder().publish()?;
    device::write_manager(dir, reference).map_err(|error| {
        Status::with_cause(
            StatusCode::UNKNOWN_ERROR,
            format_args!("cannot write in {}: {error}", dir.display()),
        )
    })?;
    device::remember(dir, reference.owner);
    Ok(ServiceManager(manager))
}

/// One device's registry of services. A process may be connected to any number of devices.
///
/// Once the device has stopped, every method fails with `DEAD_OBJECT`.
#[derive(Clone, Debug)]
pub struct ServiceManager(Strong<dyn IServiceManager>);

impl ServiceManager {
    /// Connects to the device in `dir`. Fails with `NO_INIT` if none is running there.
    pub fn connect(dir: impl AsRef<Path>) -> Result<Self> {
        let dir = dir.as_ref();
        let no_device = || {
            Status::with_cause(StatusCode::NO_INIT, format_args!("no device is running in {}", dir.display()))
        };
        let reference = device::read_manager(dir).map_err(|error| {
            let code = match error.kind() {
                io::ErrorKind::NotFound | io::ErrorKind::NotADirectory => return no_device(),
                io::ErrorKind::PermissionDenied => StatusCode::PERMISSION_DENIED,
                _ => StatusCode::FAILED_TRANSACTION,
            };
            Status::with_cause(code, format_args!("cannot use the device in {}: {error}", dir.display()))
        })?;
        let manager = SpIBinder::published(&reference).map_err(|error| {
            if error.transaction_error() == StatusCode::DEAD_OBJECT { no_device() } else { error }
        })?;
        device::remember(dir, reference.owner);
        Ok(Self(manager.into_interface()?))
    }

    /// Connects to the device in [`default_device_dir`].
    pub fn connect_default() -> Result<Self> {
        Self::connect(default_device_dir())
    }

    /// The service manager as an object. It dies with the device.
    pub fn as_binder(&self) -> SpIBinder {
        self.0.as_binder()
    }

    /// Registers `service` until its process dies or another takes the name. Apps may not do this.
    pub fn add_service(&self, name: &str, service: SpIBinder) -> Result<()> {
        self.0.add_service(name, service)
    }

    /// The service that has `name` now, if any.
    pub fn check_service(&self, name: &str) -> Result<Option<SpIBinder>> {
        self.0.check_service(name)
    }

    /// The service that has `name`, as soon as there is one.
    pub fn wait_for_service(&self, name: &str) -> Result<SpIBinder> {
        self.wait_for_service_timeout(name, Duration::MAX)
    }

    /// [`wait_for_service`](Self::wait_for_service), which fails with `TIMED_OUT` after `timeout`.
    pub fn wait_for_service_timeout(&self, name: &str, timeout: Duration) -> Result<SpIBinder> {
        if let Some(service) = self.check_service(name)? {
            return Ok(service);
        }
        let (outcomes, outcome) = mpsc::sync_channel(1);
        let callback = BnServiceCallback::new_binder(Waiter(outcomes.clone()), BinderFeatures::default());
        let device_stopped = DeathRecipient::new(move || _ = outcomes.try_send(Err(StatusCode::DEAD_OBJECT)));
        self.as_binder().link_to_death(&device_stopped)?;
        self.0.register_for_notifications(name, callback.clone())?;
        let Ok(outcome) = outcome.recv_timeout(timeout) else {
            self.0.unregister_for_notifications(callback)?;
            return Err(Status::with_cause(
                StatusCode::TIMED_OUT,
                format_args!("no service is named {name}"),
            ));
        };
        Ok(outcome?)
    }

    /// The service that has `name` now. Fails with `NAME_NOT_FOUND`, or `BAD_TYPE` if it is not an `I`.
    pub fn check_interface<I: FromIBinder + ?Sized>(&self, name: &str) -> Result<Strong<I>> {
        let missing =
            || Status::with_cause(StatusCode::NAME_NOT_FOUND, format_args!("no service is named {name}"));
        Ok(self.check_service(name)?.ok_or_else(missing)?.into_interface()?)
    }

    /// The service that has `name`, as soon as there is one. Fails with `BAD_TYPE` if it is not an `I`.
    pub fn wait_for_interface<I: FromIBinder + ?Sized>(&self, name: &str) -> Result<Strong<I>> {
        Ok(self.wait_for_service(name)?.into_interface()?)
    }

    /// The names of all services, sorted.
    pub fn list_services(&self) -> Result<Vec<String>> {
        self.0.list_services()
    }
}

struct Waiter(SyncSender<Result<SpIBinder, StatusCode>>);

impl Interface for Waiter {}

impl IServiceCallback for Waiter {
    fn on_registration(&self, service: SpIBinder) -> Result<()> {
        // The wait may have timed out meanwhile.
        let _ = self.0.try_send(Ok(service));
        Ok(())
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
