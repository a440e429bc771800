//! A client's side of a binding, after `LoadedApk.ServiceDispatcher`.

use std::collections::BTreeMap;
use std::panic::Location;
use std::sync::Arc;
use std::time::Duration;

use hostdroid_binder::{DeathRecipient, IBinder, SpIBinder};
use hostdroid_journal::Kind;
use hostdroid_protocol::component::{BindRequest, ConnectionEvent, ConnectionId};
use parking_lot::Mutex;

use super::{log_leak, manager, next_id};
use crate::context::Owner;
use crate::instrumentation::{Site, dispatch};
use crate::os::Origin;
use crate::{BindFlags, ComponentError, ComponentName, Context, Handler, Intent};

/// Hears what becomes of one binding. `cx` is the context that made it.
#[allow(unused_variables)]
pub trait ServiceConnection: Send + 'static {
    /// The service is up, and this is its own binder. It comes again, with a new binder, each time that the
    /// service is created anew; whatever was registered with the earlier instance is gone by then.
    fn on_service_connected(&mut self, cx: &Context, name: &ComponentName, service: SpIBinder);

    /// The service's process has died, or the service has been taken down. The binder is useless from now on.
    /// Calls may fail with `DEAD_OBJECT` before this arrives. Unbinding doesn't cause it.
    fn on_service_disconnected(&mut self, cx: &Context, name: &ComponentName);

    /// This binding will never connect again, as after a force-stop or an update. Unbind, and bind anew.
    fn on_binding_died(&mut self, cx: &Context, name: &ComponentName) {}

    /// The service's `on_bind` has returned `None`. The binding lasts until it is unbound.
    fn on_null_binding(&mut self, cx: &Context, name: &ComponentName) {}
}

/// How to bind. [`BindFlags`] convert into it.
#[derive(Clone, Debug)]
pub struct BindOptions {
    flags: BindFlags,
    handler: Option<Handler>,
    instance: Option<String>,
}

impl From<BindFlags> for BindOptions {
    fn from(flags: BindFlags) -> Self {
        Self { flags, handler: None, instance: None }
    }
}

impl BindOptions {
    /// Runs the connection's callbacks on this handler's thread, not on the main thread.
    pub fn with_handler(self, handler: Handler) -> Self {
        Self { handler: Some(handler), ..self }
    }

    /// Picks an instance of an `isolatedProcess` service. Each name has a process of its own.
    pub fn with_instance(self, name: impl Into<String>) -> Self {
        Self { instance: Some(name.into()), ..self }
    }
}

/// Names a binding for [`Context::unbind_service`]. Dropping it changes nothing.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ServiceBinding {
    id: ConnectionId,
    service: ComponentName,
}

impl ServiceBinding {
    /// The service that the intent resolved to.
    pub fn service(&self) -> &ComponentName {
        &self.service
    }
}

static DISPATCHERS: Mutex<BTreeMap<ConnectionId, Arc<Dispatcher>>> = Mutex::new(BTreeMap::new());

struct Dispatcher {
    id: ConnectionId,
    cx: Context,
    handler: Handler,
    type_name: &'static str,
    origin: &'static Location<'static>,
    /// Only the handler's thread locks it, so a callback may bind and unbind freely.
    state: Mutex<State>,
}

struct State {
    connection: Box<dyn ServiceConnection>,
    /// The binder that the app was last given, and the link to its death.
    active: Option<(SpIBinder, DeathRecipient)>,
}

impl Context {
    /// Binds a service. The intent must name its component or its package.
    ///
    /// The binding lasts until [`unbind_service`](Self::unbind_service), through any number of deaths of the
    /// service. One that an activity or a service still has when it is destroyed is logged as a leak, and ended.
    #[track_caller]
    pub fn bind_service<C: ServiceConnection>(
        &self,
        intent: &Intent,
        connection: C,
        options: impl Into<BindOptions>,
    ) -> Result<ServiceBinding, ComponentError> {
        self.bind_boxed(intent, Box::new(connection), std::any::type_name::<C>(), options.into())
    }

    #[track_caller]
    fn bind_boxed(
        &self,
        intent: &Intent,
        connection: Box<dyn ServiceConnection>,
        type_name: &'static str,
        BindOptions { flags, handler, instance }: BindOptions,
    ) -> Result<ServiceBinding, ComponentError> {
        let (id, handler) = (ConnectionId(next_id()), handler.unwrap_or_else(|| self.main_handler()));
        let state = Mutex::new(State { connection, active: None });
        let dispatcher =
            Dispatcher { id, cx: self.clone(), handler, type_name, origin: Location::caller(), state };
        DISPATCHERS.lock().insert(id, Arc::new(dispatcher));
        let activity = if let Owner::Activity(token, _) = self.owner() { Some(*token) } else { None };
        let request = BindRequest { connection: id, intent: intent.clone(), flags, instance, activity };
        let bound = manager().bind_service(request).unwrap_or_else(|status| Err(status.into()));
        bound.map(|service| ServiceBinding { id, service }).inspect_err(|_| drop(forget(id)))
    }

    /// Ends a binding. Its connection gets no further callback, and is dropped.
    pub fn unbind_service(&self, binding: &ServiceBinding) -> Result<(), ComponentError> {
        forget(binding.id).ok_or(ComponentError::NotBound)?;
        Ok(manager().unbind_service(binding.id)?)
    }
}

/// The result is dropped outside the lock, as the app's connection may do anything when it is.
fn forget(id: ConnectionId) -> Option<Arc<Dispatcher>> {
    DISPATCHERS.lock().remove(&id)
}

fn find(id: ConnectionId) -> Option<Arc<Dispatcher>> {
    DISPATCHERS.lock().get(&id).cloned()
}

pub(super) fn release_leaks(cx: &Context) {
    let leaked: Vec<_> = DISPATCHERS.lock().extract_if(.., |_, dispatcher| dispatcher.cx.is(cx)).collect();
    for (id, dispatcher) in leaked {
        let Dispatcher { type_name, origin, .. } = &*dispatcher;
        log_leak(cx, format_args!("ServiceConnection {type_name} that was originally bound here"), origin);
        super::reported(manager().unbind_service(id));
    }
}

pub(super) fn schedule(id: ConnectionId, event: ConnectionEvent) {
    if let Some(dispatcher) = find(id) {
        post(&dispatcher.handler, id, |dispatcher, state| dispatcher.hear(state, event));
    }
}

/// Runs `work` on the handler's thread, unless the binding has been unbound by then.
fn post(handler: &Handler, id: ConnectionId, work: impl FnOnce(&Dispatcher, &mut State) + Send + 'static) {
    let run = move || {
        if let Some(dispatcher) = find(id) {
            work(&dispatcher, &mut dispatcher.state.lock());
        }
    };
    if let Err(error) = handler.enqueue(Duration::ZERO, Origin::Framework("RunConnection"), Box::new(run)) {
        tracing::warn!(tag = "LoadedApk", "Dropping a ServiceConnection callback: {error}");
    }
}

impl Dispatcher {
    fn hear(&self, state: &mut State, event: ConnectionEvent) {
        match event {
            ConnectionEvent::Connected(name, Some(binder)) => self.connect(state, &name, binder),
            ConnectionEvent::Connected(name, None) => {
                self.disconnect(state, &name);
                self.call(&name, "onNullBinding", || state.connection.on_null_binding(&self.cx, &name));
            }
            ConnectionEvent::Died(name) => {
                self.disconnect(state, &name);
                self.call(&name, "onBindingDied", || state.connection.on_binding_died(&self.cx, &name));
            }
        }
    }

    fn connect(&self, state: &mut State, name: &ComponentName, binder: SpIBinder) {
        if state.active.as_ref().is_some_and(|(active, _)| *active == binder) {
            return;
        }
        let recipient = self.death_recipient(name.clone(), &binder);
        let linked = binder.link_to_death(&recipient).is_ok();
        self.disconnect(state, name);
        // A binder that died on its way here is passed over. The next instance's will come.
        if linked {
            state.active = Some((binder.clone(), recipient));
            self.call(name, "onServiceConnected", || {
                state.connection.on_service_connected(&self.cx, name, binder)
            });
        }
    }

    fn death_recipient(&self, name: ComponentName, binder: &SpIBinder) -> DeathRecipient {
        let (handler, id, dead) = (self.handler.clone(), self.id, binder.downgrade());
        DeathRecipient::new(move || {
            let (name, dead) = (name.clone(), dead.clone());
            post(&handler, id, move |dispatcher, state| {
                if state.active.as_ref().is_some_and(|(active, _)| active.downgrade() == dead) {
                    dispatcher.disconnect(state, &name);
                }
            });
        })
    }

    fn disconnect(&self, state: &mut State, name: &ComponentName) {
        if state.active.take().is_some() {
            self.call(name, "onServiceDisconnected", || {
                state.connection.on_service_disconnected(&self.cx, name)
            });
        }
    }

    /// An earlier callback for the same news may have unbound.
    fn call(&self, name: &ComponentName, event: &'static str, run: impl FnOnce()) {
        if find(self.id).is_some() {
            dispatch(Site::new(Kind::Connection, name, event), run);
        }
    }
}
