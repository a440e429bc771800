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
    Broadcast, BroadcastReceiver, ComponentError, ComponentName, Context, Handler, IntentFilter,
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
    /// Its type, and where it was registered; `None` for one that waits for a result, which can't leak.
    origin: Option<(&'static str, &'static Location<'static>)>,
    /// Only the handler's thread locks it.
    receiver: Mutex<Box<dyn BroadcastReceiver + Send>>,
}

impl Dispatcher {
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
        let origin = Some((std::any::type_name::<R>(), Location::caller()));
        let handler = handler.unwrap_or_else(|| self.main_handler());
        let id =
            Dispatcher { cx: self.clone(), handler, origin, receiver: Mutex::new(Box::new(receiver)) }.keep();
        let registered = manager().register_receiver(ReceiverRegistration { id, filter, export, permission });
        let registered = registered.unwrap_or_else(|status| Err(status.into()));
        registered.map(|()| RegisteredReceiver(id)).inspect_err(|_| drop(forget(id)))
    }

    /// Unregisters a receiver. It gets no further broadcast, and is dropped.
    pub fn unregister_receiver(&self, receiver: &RegisteredReceiver) -> Result<(), ComponentError> {
        forget(receiver.0).ok_or(ComponentError::NotRegistered)?;
        Ok(manager().unregister_receiver(receiver.0)?)
    }
}

pub(super) fn await_result(cx: &Context, receiver: Box<dyn BroadcastReceiver + Send>) -> ReceiverId {
    Dispatcher { cx: cx.clone(), handler: cx.main_handler(), origin: None, receiver: Mutex::new(receiver) }
        .keep()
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
        dispatcher.origin.is_some() && dispatcher.cx.is(cx)
    };
    let leaked: Vec<_> = DISPATCHERS.lock().extract_if(.., leaks).collect();
    for (id, dispatcher) in leaked {
        if let Some((type_name, origin)) = dispatcher.origin {
            let advice = "Are you missing a call to unregister_receiver()?";
            log_leak(
                cx,
                format_args!("IntentReceiver {type_name} that was originally registered here. {advice}"),
                origin,
            );
        }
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
    if dispatcher.origin.is_none() {
        forget(id);
    }
    receive(&mut **dispatcher.receiver.lock(), &dispatcher.cx, &dispatcher.name(), broadcast);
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
