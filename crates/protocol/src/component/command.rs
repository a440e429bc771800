//! What the system tells a process about its components.

use std::sync::Arc;

use hostdroid_binder::Strong;
use serde::{Deserialize, Serialize};

use super::{
    BackupKind, BroadcastDelivery, ConnectionEvent, ConnectionId, IBackupAgent, InstrumentationResult,
    InstrumentationRun, ServiceCommand,
};
use crate::content::ComponentName;
use crate::pm::ProviderInfo;
use crate::process::{Outcome, ServiceToken};

/// What the system asks of a component other than an activity, or tells one of its clients.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum ComponentCommand {
    /// Run one callback of a service, and answer with `serviceDone`.
    Service(ServiceToken, ServiceCommand),
    /// Something has happened to one of the process's bindings.
    Connection(ConnectionId, ConnectionEvent),
    /// Run a receiver.
    Broadcast(BroadcastDelivery),
    /// Create and publish a provider that the process didn't start with.
    InstallProvider(Arc<ProviderInfo>),
    /// A provider that the process held by an unstable reference has died.
    UnstableProviderDied(ComponentName),
    /// Create the backup agent, and answer with `backupAgentCreated`.
    CreateBackupAgent(BackupKind),
    /// Destroy the backup agent.
    DestroyBackupAgent,
    /// Run an instrumentation in a process that is already up.
    Instrument(InstrumentationRun),
    /// Answer with `commandsFlushed` from the main thread. More commands wait for that answer.
    Flush,
    /// To a session: the agent that it asked for, or why there is none.
    BackupAgentReady(Outcome<Strong<dyn IBackupAgent>>),
    /// To a session: the instrumentation that it started has ended.
    InstrumentationFinished(InstrumentationResult),
}

/// The components that a process starts with.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct BindComponents {
    /// The providers to create and publish before `Application.onCreate`, in order.
    pub providers: Vec<Arc<ProviderInfo>>,
    /// The instrumentation that the process was started for.
    pub instrumentation: Option<InstrumentationRun>,
    /// Whether it was started for a full backup or restore, and so gets a plain Application and no providers.
    pub restricted_backup_mode: bool,
}
