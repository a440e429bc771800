//! Starting and stopping services, from any context and from a service's own.

use std::ops::Deref;

use hostdroid_protocol::component::{Notification, StartKind};
use hostdroid_protocol::pm::ComponentInfo;
use hostdroid_protocol::process::ServiceToken;

use super::{manager, reported};
use crate::context::Owner;
use crate::{ComponentError, ComponentName, Context, Intent, RunningServiceInfo, StartId, StopForeground};

impl Context {
    /// Starts a service, and names it. The intent must name its component or its package.
    pub fn start_service(&self, intent: &Intent) -> Result<ComponentName, ComponentError> {
        manager().start_service(intent.clone(), StartKind::Plain)?
    }

    /// As [`start_service`](Self::start_service), for a service that must then call
    /// [`start_foreground`](ServiceContext::start_foreground) within 30 s.
    pub fn start_foreground_service(&self, intent: &Intent) -> Result<ComponentName, ComponentError> {
        manager().start_service(intent.clone(), StartKind::Foreground)?
    }

    /// Stops a service, however often it was started, and says whether it was running. It is destroyed once
    /// no binding with `AUTO_CREATE` is left.
    pub fn stop_service(&self, intent: &Intent) -> Result<bool, ComponentError> {
        manager().stop_service(intent)?
    }

    /// This app's running services.
    pub fn running_services(&self) -> Result<Vec<RunningServiceInfo>, ComponentError> {
        Ok(manager().get_services()?)
    }
}

/// The [`Context`] of one instance of a service. It is cheap to clone, and works on any thread.
///
/// Once that instance has been destroyed, its own methods do nothing.
#[derive(Clone, Debug)]
pub struct ServiceContext {
    context: Context,
    token: ServiceToken,
    name: ComponentName,
}

impl Deref for ServiceContext {
    type Target = Context;

    fn deref(&self) -> &Context {
        &self.context
    }
}

impl ServiceContext {
    pub(super) fn new(token: ServiceToken, info: &ComponentInfo) -> Self {
        let context = Context::new(Owner::Service(token, info.name.clone()), info.meta_data.clone());
        Self { context, token, name: info.name.clone() }
    }

    /// The service's name.
    pub fn name(&self) -> &ComponentName {
        &self.name
    }

    /// Stops the service, as [`Context::stop_service`] would.
    pub fn stop_self(&self) {
        reported(manager().stop_service_token(self.token, None));
    }

    /// Ends this start and the earlier ones, so that they aren't redelivered. If no later start has come, it
    /// also stops the service, and returns true.
    pub fn stop_self_result(&self, start: StartId) -> bool {
        reported(manager().stop_service_token(self.token, Some(start)))
    }

    /// Makes this a foreground service, with a notification. Its `id` must not be 0.
    pub fn start_foreground(&self, id: i32, text: &str) -> Result<(), ComponentError> {
        manager().start_foreground(self.token, Notification { id, text: text.to_owned() })?
    }

    /// Leaves the foreground. The service goes on running.
    pub fn stop_foreground(&self, notification: StopForeground) {
        reported(manager().stop_foreground(self.token, notification));
    }
}
