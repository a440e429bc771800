//! Starting and binding services.

use std::sync::Arc;

use hostdroid_binder::SpIBinder;
use serde::{Deserialize, Serialize};

use crate::content::{ComponentName, Intent};
use crate::pm::ServiceInfo;
use crate::process::ActivityToken;

crate::id_type! {
    /// Names one of a client's bindings. The client chooses it, as news of the binding may overtake the reply.
    ConnectionId(u64)
}

crate::id_type! {
    /// Names one intent that a service is bound with. `onBind` runs once for each.
    IntentBindingId(u64)
}

crate::id_type! {
    /// Numbers a service's starts, from 1.
    StartId(u32)
}

bitflags::bitflags! {
    /// How a service is bound: Android's `Context.BIND_*`.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
    #[serde(transparent)]
    pub struct BindFlags: u32 {
        /// Creates the service, and keeps it running for as long as the binding exists.
        const AUTO_CREATE = 0x1;
        /// Doesn't raise the service's process to a foreground state.
        const NOT_FOREGROUND = 0x4;
        /// The service matters more than the client.
        const ABOVE_CLIENT = 0x8;
        /// Lets the service's process be ranked as if it were only started.
        const ALLOW_OOM_MANAGEMENT = 0x10;
        /// Doesn't raise the service's process at all.
        const WAIVE_PRIORITY = 0x20;
        /// Raises the service's process all the way to the client's rank.
        const IMPORTANT = 0x40;
        /// Raises the service's process to the foreground while the binding activity is visible.
        const ADJUST_WITH_ACTIVITY = 0x80;
        /// Raises the service's process to just below perceptible at most.
        const NOT_PERCEPTIBLE = 0x100;
        /// Has a persistent client give the state of a foreground service.
        const FOREGROUND_SERVICE = 0x0400_0000;
        /// Raises the service's process to perceptible at most.
        const NOT_VISIBLE = 0x4000_0000;

        const _ = !0;
    }
}

bitflags::bitflags! {
    /// Why a start is delivered again.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
    #[serde(transparent)]
    pub struct StartFlags: u32 {
        /// The service asked for redelivery, and died before it stopped itself for this start.
        const REDELIVERY = 1;
        /// The process died before `onStartCommand` returned.
        const RETRY = 2;
    }
}

/// What becomes of a started service when its process dies.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum StartMode {
    /// It is created again, with no `onStartCommand` unless starts are pending.
    StickyCompatibility,
    /// It is created again, and gets a start with no intent unless starts are pending.
    #[default]
    Sticky,
    /// It stays stopped, unless starts are pending.
    NotSticky,
    /// Each start that it hasn't stopped itself for comes again.
    RedeliverIntent,
}

/// The arguments of `onStartCommand`.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct StartCommand {
    /// The intent; `None` when a sticky service is restarted.
    pub intent: Option<Intent>,
    /// Whether this start has been delivered before.
    pub flags: StartFlags,
    /// The number to stop the service with, once this start has been dealt with.
    pub start_id: StartId,
}

impl StartCommand {
    #[doc(hidden)]
    pub fn new(intent: Option<Intent>, flags: StartFlags, start_id: StartId) -> Self {
        Self { intent, flags, start_id }
    }
}

/// One callback of a service.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum ServiceCommand {
    /// `onCreate`, on a new instance.
    Create(Arc<ServiceInfo>),
    /// `onStartCommand`.
    Start(StartCommand),
    /// `onTaskRemoved`.
    TaskRemoved(StartId, Intent),
    /// `onBind`.
    Bind(IntentBindingId, Intent),
    /// `onRebind`.
    Rebind(Intent),
    /// `onUnbind`.
    Unbind(IntentBindingId, Intent),
    /// `onDestroy`.
    Destroy,
}

/// What a service's callback returned.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum ServiceReport {
    /// Nothing that matters to the system.
    Done,
    /// `onStartCommand` has returned.
    Started(StartId, StartMode),
    /// `onTaskRemoved` has returned.
    TaskRemoved(StartId),
    /// `onBind` has returned this.
    Bound(IntentBindingId, Option<SpIBinder>),
    /// `onUnbind` has asked for `onRebind`.
    WantsRebind(IntentBindingId),
}

/// A request to bind a service.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct BindRequest {
    /// The client's name for the binding.
    pub connection: ConnectionId,
    /// Names the service.
    pub intent: Intent,
    /// How it is bound.
    pub flags: BindFlags,
    /// Which instance of an isolated service is meant.
    pub instance: Option<String>,
    /// The activity that binds, if one does.
    pub activity: Option<ActivityToken>,
}

impl BindRequest {
    /// A request from no activity, for a service's only instance.
    pub fn new(connection: ConnectionId, intent: Intent, flags: BindFlags) -> Self {
        Self { connection, intent, flags, instance: None, activity: None }
    }
}

/// News of a binding. The death of the service's process is not among it: the client links to that itself.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum ConnectionEvent {
    /// The service's `onBind` has returned this.
    Connected(ComponentName, Option<SpIBinder>),
    /// The service has been taken down, and the binding will never connect again.
    Died(ComponentName),
}

/// What a service that is started is to do next.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum StartKind {
    /// Whatever it likes.
    Plain,
    /// It must enter the foreground.
    Foreground,
}

/// The notification of a foreground service. `dumpsys activity services` is the only place that shows it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Notification {
    /// Tells it from the package's others.
    pub id: i32,
    /// What it says.
    pub text: String,
}

/// What becomes of a service's notification when the service leaves the foreground.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum StopForeground {
    /// It goes.
    Remove,
    /// It stays, also once the service has been destroyed.
    Detach,
}

/// One of the caller's services.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RunningServiceInfo {
    /// Its name.
    pub service: ComponentName,
    /// The process that holds its instance.
    pub pid: i32,
    /// Whether it was started, as opposed to only bound.
    pub started: bool,
    /// Whether it is in the foreground.
    pub foreground: bool,
    /// How many bindings it has.
    pub client_count: usize,
}

impl RunningServiceInfo {
    #[doc(hidden)]
    pub fn new(
        service: ComponentName,
        pid: i32,
        started: bool,
        foreground: bool,
        client_count: usize,
    ) -> Self {
        Self { service, pid, started, foreground, client_count }
    }
}
