//! What the system knows of one service.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

use hostdroid_binder::SpIBinder;
use hostdroid_protocol::component::{BindFlags, ConnectionId, IntentBindingId};
use hostdroid_protocol::content::{ComponentName, Intent, PackageName};
use hostdroid_protocol::pm::ServiceInfo;
use hostdroid_protocol::process::{ActivityToken, ServiceToken};

use super::restart::Backoff;
use super::starts::Starts;
use crate::components::clients::Client;
use crate::manager::USER;
use crate::{ProcessId, Uptime};

pub(super) type ConnectionKey = (Client, ConnectionId);

/// Where a service's instance is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Host {
    /// Nowhere, and nothing asks for one: its only bindings lack `AUTO_CREATE`.
    Nowhere,
    /// It waits for this process to attach.
    Pending(ProcessId),
    Running(ProcessId),
    /// Its process has died, and it comes back at this time.
    Restarting(Uptime),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Foreground {
    No,
    /// It was started for the foreground, and hasn't been told yet.
    Required,
    /// It has been told, and its time is running.
    Awaited,
    /// It is in the foreground, with this notification.
    Yes(i32),
}

/// What a service's instance has said about one intent.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Published {
    NotAsked,
    Asked,
    Binder(Option<SpIBinder>),
}

/// What a service's instance hears of next as an intent's clients come and go.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum NextCallback {
    Nothing,
    Unbind,
    Rebind,
}

/// One intent that a service is bound with. It outlives its clients, as the binder is kept for the next one.
#[derive(Debug)]
pub(super) struct IntentBinding {
    pub intent: Intent,
    pub size: usize,
    pub clients: usize,
    pub published: Published,
    pub next: NextCallback,
}

#[derive(Debug)]
pub(super) struct Connection {
    pub binding: IntentBindingId,
    pub flags: BindFlags,
    pub activity: Option<ActivityToken>,
}

#[derive(Debug)]
pub(super) struct ServiceRecord {
    pub token: ServiceToken,
    pub info: Arc<ServiceInfo>,
    pub instance: Option<String>,
    /// The fields of the intent that first named it.
    pub intent: String,
    pub host: Host,
    /// Whether its first caller was in the foreground, which decides the timeouts of its creation.
    pub created_from_foreground: bool,
    pub last_active: Uptime,
    pub starts: Starts,
    pub foreground: Foreground,
    pub bindings: BTreeMap<IntentBindingId, IntentBinding>,
    pub connections: BTreeMap<ConnectionKey, Connection>,
    pub backoff: Backoff,
}

impl ServiceRecord {
    pub fn name(&self) -> &ComponentName {
        &self.info.component.name
    }

    pub fn package(&self) -> &PackageName {
        self.name().package()
    }

    /// The process that holds its instance.
    #[inline]
    pub fn process(&self) -> Option<ProcessId> {
        match self.host {
            Host::Running(process) => Some(process),
            _ => None,
        }
    }

    pub fn has_auto_create_client(&self) -> bool {
        self.connections.values().any(|connection| connection.flags.contains(BindFlags::AUTO_CREATE))
    }

    pub fn is_needed(&self) -> bool {
        self.starts.is_started() || self.has_auto_create_client()
    }

    #[inline]
    pub fn is_foreground(&self) -> bool {
        matches!(self.foreground, Foreground::Yes(_))
    }

    /// `pkg/.Class`, with the instance's name if it has one.
    pub fn short_name(&self) -> String {
        match &self.instance {
            Some(instance) => format!("{}:{instance}", self.name().short()),
            None => self.name().short(),
        }
    }
}

impl fmt::Display for ServiceRecord {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "ServiceRecord{{{:x} u{USER} {}}}", self.token.0, self.short_name())
    }
}
