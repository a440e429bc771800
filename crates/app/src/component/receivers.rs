//! Registered receivers, and the way of a broadcast to a receiver of either kind.

use std::collections::BTreeMap;
use std::panic::Location;
use std::sync::Arc;
use std::time::Duration;

use hostdroid_journal::Kind;
use hostdroid_protocol::component::{BroadcastDelivery, ReceiverId, ReceiverRegistration, ReceiverTarget};
use hostdroid_protocol::pm::ComponentInfo;
use parking_lot::Mutex;
use serde_json::json;

use super::{log_leak, manager, next_id, reported};
use crate::activity_thread::post;
use crate::context::Owner;
use crate::instrumentation::{Site, dispatch};
use crate::loaded_apk::LoadedApk;
use crate::os::Origin;
use crate::{
    Broadcast, BroadcastReceiver, ComponentError, ComponentName, Context, Handler, Intent, IntentFilter,
    ReceiverExport,
};

/// How to register a receiver. A [`ReceiverExport`] converts into it.
#[derive(Clone, Debug)]
pub struct ReceiverOptions {
    export: ReceiverExport,
    permission: Option<String>,
    handler: Option<Handler>,
}

impl From<ReceiverExport> for ReceiverOptions {
    fn from(export: ReceiverExport) -> Self {
        Self { export, permission: None, handler: None }
    }
}

impl ReceiverOptions {
    /// Takes broadcasts only from apps that hold `permission`.
    pub fn with_permission(self, permission: impl Into<String>) -> Self {
        Self { permission: Some(permission.into()), ..self }
    }

    /// Runs the receiver on this handler's thread, not on the main thread.
    pub fn with_handler(self, handler: Handler) -> Self {
        Self { handler: Some(handler), ..self }
    }
}

/// Names a receiver for [`Context::unregister_receiver`]. Dropping it changes nothing.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RegisteredReceiver(ReceiverId);

static DISPATCHERS: Mutex<BTreeMap<ReceiverId, Arc<Dispatcher>>> = Mutex::new(BTreeMap::new());

struct Dispatcher {
    cx: Context,
    handler: Handler,
    role: Role,
    /// Where the app made it.
    origin: &'static Location<'static>,
    /// Only the handler's thread locks it.
    receiver: Mutex<Box<dyn BroadcastReceiver + Send>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    /// A registered receiver of this type.
    Receiver(&'static str),
    /// It waits for one broadcast's last result.
    Result,
    /// It carries a package callback. On Android that is no receiver, so it leaves no `onReceive` event.
    PackageCallback,
}

impl Dispatcher {
    #[track_caller]
    fn new(
        cx: &Context,
        handler: Option<Handler>,
        role: Role,
        receiver: Box<dyn BroadcastReceiver + Send>,
    ) -> Self {
        let handler = handler.unwrap_or_else(|| cx.main_handler());
        Self { cx: cx.clone(), handler, role, origin: Location::caller(), receiver: Mutex::new(receiver) }
    }

    fn register(
        self,
        filter: IntentFilter,
        export: ReceiverExport,
        permission: Option<String>,
    ) -> Result<RegisteredReceiver, ComponentError> {
        let id = self.keep();
        let registered = manager().register_receiver(ReceiverRegistration { id, filter, export, permission });
        let registered = registered.unwrap_or_else(|status| Err(status.into()));
        registered.map(|()| RegisteredReceiver(id)).inspect_err(|_| drop(forget(id)))
    }

    fn keep(self) -> ReceiverId {
        let id = ReceiverId(next_id());
        DISPATCHERS.lock().insert(id, Arc::new(self));
        id
    }

    /// Such a receiver has no name of its own, so its events bear that of whoever registered it.
    fn name(&self) -> ComponentName {
        match self.cx.owner() {
            Owner::Activity(_, name) | Owner::Service(_, name) => name.clone(),
            Owner::Application => self
                .cx
                .component(LoadedApk::get().info.class_name.as_deref().unwrap_or("android.app.Application")),
        }
    }
}

impl Context {
    /// Has `receiver` get the broadcasts that match `filter`, until it is unregistered or the process dies.
    ///
    /// One that an activity or a service still has when it is destroyed is logged as a leak, and unregistered.
    #[track_caller]
    pub fn register_receiver<R: BroadcastReceiver + Send>(
        &self,
        receiver: R,
        filter: IntentFilter,
        options: impl Into<ReceiverOptions>,
    ) -> Result<RegisteredReceiver, ComponentError> {
        let ReceiverOptions { export, permission, handler } = options.into();
        let role = Role::Receiver(std::any::type_name::<R>());
        Dispatcher::new(self, handler, role, Box::new(receiver)).register(filter, export, permission)
    }

    /// Runs `callback` on the main thread whenever a package is added, replaced, changed or removed, as
    /// Android's `LauncherApps.registerCallback` does. [`unregister_receiver`](Self::unregister_receiver) ends it.
    #[track_caller]
    pub fn register_package_callback(
        &self,
        mut callback: impl FnMut() + Send + 'static,
    ) -> Result<RegisteredReceiver, ComponentError> {
        let filter = IntentFilter::for_action(Intent::ACTION_PACKAGE_ADDED)
            .with_action(Intent::ACTION_PACKAGE_CHANGED)
            .with_action(Intent::ACTION_PACKAGE_REMOVED)
            .with_scheme("package");
        let receiver = Box::new(move |_: &Context, _: Broadcast| callback());
        Dispatcher::new(self, None, Role::PackageCallback, receiver).register(
            filter,
            ReceiverExport::NotExported,
            None,
        )
    }

    /// Unregisters a receiver. It gets no further broadcast, and is dropped.
    pub fn unregister_receiver(&self, receiver: &RegisteredReceiver) -> Result<(), ComponentError> {
        forget(receiver.0).ok_or(ComponentError::NotRegistered)?;
        Ok(manager().unregister_receiver(receiver.0)?)
    }
}

pub(super) fn await_result(cx: &Context, receiver: Box<dyn BroadcastReceiver + Send>) -> ReceiverId {
    Dispatcher::new(cx, None, Role::Result, receiver).keep()
}

/// The result is dropped outside the lock, as the app's receiver may do anything when it is.
pub(super) fn forget(id: ReceiverId) -> Option<impl Sized> {
    DISPATCHERS.lock().remove(&id)
}

fn find(id: ReceiverId) -> Option<Arc<Dispatcher>> {
    DISPATCHERS.lock().get(&id).cloned()
}

pub(super) fn release_leaks(cx: &Context) {
    let leaks = |_: &ReceiverId, dispatcher: &mut Arc<Dispatcher>| {
        dispatcher.role != Role::Result && dispatcher.cx.is(cx)
    };
    let leaked: Vec<_> = DISPATCHERS.lock().extract_if(.., leaks).collect();
    for (id, dispatcher) in leaked {
        let what = match dispatcher.role {
            Role::Receiver(type_name) => format!("IntentReceiver {type_name}"),
            _ => "a package callback".to_owned(),
        };
        let advice = "Are you missing a call to unregister_receiver()?";
        log_leak(cx, format_args!("{what} that was originally registered here. {advice}"), dispatcher.origin);
        reported(manager().unregister_receiver(id));
    }
}

/// A broadcast whose receiver or whose handler's thread has gone is dropped, which finishes it.
pub(super) fn schedule(delivery: BroadcastDelivery) {
    let (target, broadcast) = (delivery.target.clone(), Broadcast::new(delivery));
    let id = match target {
        ReceiverTarget::Manifest(info) => {
            return post("RECEIVER", move || run_declared(&info.component, broadcast));
        }
        ReceiverTarget::Registered(id) | ReceiverTarget::Result(id) => id,
    };
    let Some(dispatcher) = find(id) else { return };
    // If the message is refused, this handle finishes the broadcast, outside the queue's lock.
    let held = broadcast.share();
    let run = Box::new(move || run_registered(id, broadcast));
    if let Err(error) =
        dispatcher.handler.enqueue(Duration::ZERO, Origin::Framework("ReceiverDispatcher"), run)
    {
        tracing::warn!(tag = "LoadedApk", "Dropping {}: {error}", held.intent());
    }
}

fn run_declared(info: &ComponentInfo, broadcast: Broadcast) {
    let class = info.name.class();
    let mut receiver =
        LoadedApk::get().instantiate(format_args!("receiver {class}"), class, |factory, classes| {
            factory.instantiate_receiver(classes, class, broadcast.intent())
        });
    receive(&mut *receiver, &Context::new(Owner::Application, info.meta_data.clone()), &info.name, broadcast);
}

fn run_registered(id: ReceiverId, broadcast: Broadcast) {
    let Some(dispatcher) = find(id) else { return };
    if dispatcher.role == Role::Result {
        forget(id);
    }
    let receiver = &mut **dispatcher.receiver.lock();
    match dispatcher.role {
        Role::PackageCallback => receiver.on_receive(&dispatcher.cx, broadcast),
        _ => receive(receiver, &dispatcher.cx, &dispatcher.name(), broadcast),
    }
}

fn receive(receiver: &mut dyn BroadcastReceiver, cx: &Context, name: &ComponentName, broadcast: Broadcast) {
    let result = broadcast.result();
    let detail = json!({
        "intent": broadcast.intent().to_json(),
        "ordered": broadcast.is_ordered(),
        "result_code": result.code,
        "result_data": result.data,
    });
    // The broadcast finishes after the callback's last kill point, however soon the receiver drops its handle.
    let given = broadcast.share();
    dispatch(Site { detail, ..Site::new(Kind::Receiver, name, "onReceive") }, || {
        receiver.on_receive(cx, given)
    });
}
