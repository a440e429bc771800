//! The service manager itself.

use std::collections::BTreeMap;
use std::sync::Arc;

use parking_lot::Mutex;

use super::FIRST_APPLICATION_UID;
use crate::{
    DeathRecipient, ExceptionCode, IBinder, Interface, Result, SpIBinder, Status, Strong, ThreadState,
};

/// The most names that may be registered, and the most waits that may be under way.
const LIMIT: usize = 4096;

#[crate::interface("android.os.IServiceManager", crate = crate)]
pub(super) trait IServiceManager {
    fn check_service(&self, name: &str) -> Result<Option<SpIBinder>>;
    fn add_service(&self, name: &str, service: SpIBinder) -> Result<()>;
    fn list_services(&self) -> Result<Vec<String>>;
    /// Calls `callback` once, as soon as `name` is registered.
    fn register_for_notifications(&self, name: &str, callback: Strong<dyn IServiceCallback>) -> Result<()>;
    #[oneway]
    fn unregister_for_notifications(&self, callback: Strong<dyn IServiceCallback>) -> Result<()>;
}

#[crate::interface("android.os.IServiceCallback", crate = crate)]
pub(super) trait IServiceCallback {
    #[oneway]
    fn on_registration(&self, service: SpIBinder) -> Result<()>;
}

#[derive(Default)]
struct Tables {
    services: BTreeMap<String, SpIBinder>,
    waiters: BTreeMap<Strong<dyn IServiceCallback>, String>,
}

impl Tables {
    /// A death notice may still be on its way when the process that did the killing asks.
    fn live_service(&self, name: &str) -> Option<SpIBinder> {
        self.services.get(name).filter(|service| !service.has_exited()).cloned()
    }
}

pub(super) struct Registry {
    tables: Arc<Mutex<Tables>>,
    /// Linked to every service and waiter.
    undertaker: DeathRecipient,
}

impl Registry {
    pub(super) fn new() -> Self {
        let tables = Arc::<Mutex<Tables>>::default();
        let watched = tables.clone();
        let undertaker = DeathRecipient::new(move || {
            let mut tables = watched.lock();
            tables.services.retain(|_, service| service.is_binder_alive());
            tables.waiters.retain(|waiter, _| waiter.as_binder().is_binder_alive());
        });
        Self { tables, undertaker }
    }

    /// Links once, however often an object is registered.
    fn watch(&self, binder: &SpIBinder) -> Result<()> {
        let _ = binder.unlink_to_death(&self.undertaker);
        Ok(binder.link_to_death(&self.undertaker)?)
    }
}

fn refusal(exception: ExceptionCode, cause: String) -> Result<()> {
    Err(Status::new_exception_str(exception, Some(cause)))
}

fn check_name(name: &str) -> Result<()> {
    let is_allowed = |c: char| c.is_ascii_alphanumeric() || "_-./".contains(c);
    if (1..=127).contains(&name.len()) && name.chars().all(is_allowed) {
        return Ok(());
    }
    let cause = format!("invalid service name {name:?}: use 1 to 127 letters, digits and _ - . /");
    refusal(ExceptionCode::ILLEGAL_ARGUMENT, cause)
}

impl Interface for Registry {}

impl IServiceManager for Registry {
    fn check_service(&self, name: &str) -> Result<Option<SpIBinder>> {
        Ok(self.tables.lock().live_service(name))
    }

    fn add_service(&self, name: &str, service: SpIBinder) -> Result<()> {
        let uid = ThreadState::get_calling_uid();
        if uid >= FIRST_APPLICATION_UID {
            return refusal(ExceptionCode::SECURITY, format!("an app (uid {uid}) cannot add services"));
        }
        check_name(name)?;
        let mut tables = self.tables.lock();
        if tables.services.len() >= LIMIT && !tables.services.contains_key(name) {
            return refusal(ExceptionCode::ILLEGAL_STATE, format!("{LIMIT} services are registered already"));
        }
        self.watch(&service)?;
        let replaced = tables.services.insert(name.to_owned(), service.clone());
        let waiters: Vec<_> = tables.waiters.extract_if(.., |_, awaited| awaited == name).collect();
        // A service of this process has a destructor, which may come back here.
        drop(tables);
        drop(replaced);
        for (waiter, _) in waiters {
            // A waiter that has died needs no answer.
            let _ = waiter.on_registration(service.clone());
        }
        Ok(())
    }

    fn list_services(&self) -> Result<Vec<String>> {
        let tables = self.tables.lock();
        Ok(tables.services.keys().filter(|name| tables.live_service(name).is_some()).cloned().collect())
    }

    fn register_for_notifications(&self, name: &str, callback: Strong<dyn IServiceCallback>) -> Result<()> {
        check_name(name)?;
        let mut tables = self.tables.lock();
        if let Some(service) = tables.live_service(name) {
            return callback.on_registration(service);
        }
        if tables.waiters.len() >= LIMIT {
            return refusal(ExceptionCode::ILLEGAL_STATE, format!("{LIMIT} waits are under way already"));
        }
        self.watch(&callback.as_binder())?;
        tables.waiters.insert(callback, name.to_owned());
        Ok(())
    }

    fn unregister_for_notifications(&self, callback: Strong<dyn IServiceCallback>) -> Result<()> {
        self.tables.lock().waiters.remove(&callback);
        Ok(())
    }
}
