//! What apps and the shell ask of the activity manager about components other than activities.

use hostdroid_binder::{Result, SpIBinder, Strong};

use super::{
    Answer, BackupOperation, BackupPlan, BindRequest, BroadcastRequest, ComponentCommand, ConnectionId,
    DeliveryId, IBackupAgent, IContentProvider, InstrumentationRequest, InstrumentationResult, Notification,
    ProviderHolder, ProviderRefId, ReceiverId, ReceiverRegistration, ReceiverReport, RunningServiceInfo,
    ServiceReport, StartId, StartKind, StopForeground,
};
use crate::content::{ComponentName, Intent, PackageName};
use crate::process::ServiceToken;
use crate::reply::Replier;

/// The name under which [`IComponentManager`] is registered.
pub const COMPONENT_SERVICE: &str = "activity_component";

/// The side of the activity manager that runs services, broadcasts, providers, backup and instrumentation.
///
/// An app is known by its pid. Any other process that is to hold something opens a session first.
#[hostdroid_binder::interface("hostdroid.IComponentManager")]
pub trait IComponentManager {
    /// A manager whose calls are made for a new client that is no app. What that client holds is released
    /// when the last reference to it goes, as it does when the holder dies.
    fn open_session(&self) -> Result<Answer<Strong<dyn IComponentManager>>>;

    /// A session's oldest command.
    fn take_command(&self) -> Result<Option<ComponentCommand>>;

    /// Replies once the session has a command.
    fn await_command(&self, reply: Replier<Answer>) -> Result<()>;

    /// Answers [`ComponentCommand::Flush`].
    fn commands_flushed(&self) -> Result<()>;

    /// Starts a service, and names it.
    fn start_service(&self, intent: Intent, kind: StartKind) -> Result<Answer<ComponentName>>;

    /// Stops a service. False if it wasn't running.
    fn stop_service(&self, intent: &Intent) -> Result<Answer<bool>>;

    /// Stops one of the caller's services. False if it has been started again since `start`.
    fn stop_service_token(&self, token: ServiceToken, start: Option<StartId>) -> Result<bool>;

    /// Puts one of the caller's services in the foreground.
    fn start_foreground(&self, token: ServiceToken, notification: Notification) -> Result<Answer>;

    /// Takes one of the caller's services out of the foreground.
    fn stop_foreground(&self, token: ServiceToken, how: StopForeground) -> Result<()>;

    /// Binds a service, and names it.
    fn bind_service(&self, request: BindRequest) -> Result<Answer<ComponentName>>;

    /// Ends a binding.
    fn unbind_service(&self, connection: ConnectionId) -> Result<()>;

    /// A callback of one of the caller's services has returned.
    fn service_done(&self, token: ServiceToken, report: ServiceReport) -> Result<()>;

    /// The caller's app's running services.
    fn get_services(&self) -> Result<Vec<RunningServiceInfo>>;

    /// Registers a receiver.
    fn register_receiver(&self, registration: ReceiverRegistration) -> Result<Answer>;

    /// Unregisters a receiver.
    fn unregister_receiver(&self, receiver: ReceiverId) -> Result<()>;

    /// Sends a broadcast.
    fn broadcast_intent(&self, request: BroadcastRequest) -> Result<Answer>;

    /// A receiver has finished. If its result is refused, the broadcast moves on with the earlier one.
    fn finish_receiver(&self, delivery: DeliveryId, report: ReceiverReport) -> Result<Answer>;

    /// The caller has created these providers.
    fn publish_content_providers(
        &self,
        providers: Vec<(ComponentName, Strong<dyn IContentProvider>)>,
    ) -> Result<()>;

    /// Takes an unstable reference to a provider, and returns the provider too unless it must be waited for.
    /// `dead` is an instance that the caller has seen die, which the system may not know yet.
    fn acquire_provider(
        &self,
        authority: &str,
        dead: Option<&SpIBinder>,
    ) -> Result<Answer<(ProviderRefId, Option<ProviderHolder>)>>;

    /// Replies once a reference's provider has been published, or given up.
    fn await_provider(&self, reference: ProviderRefId, reply: Replier<Answer>) -> Result<()>;

    /// A reference's provider, if it is published and alive.
    fn provider_holder(&self, reference: ProviderRefId) -> Result<Option<ProviderHolder>>;

    /// Makes a reference stable. False if its provider has died.
    fn stabilize_provider(&self, reference: ProviderRefId) -> Result<bool>;

    /// Lets go of a provider.
    fn release_provider(&self, reference: ProviderRefId) -> Result<()>;

    /// Has a package's agent created, for as long as the session lasts or until it is unbound.
    fn bind_backup_agent(
        &self,
        package: &PackageName,
        operation: BackupOperation,
    ) -> Result<Answer<BackupPlan>>;

    /// Answers [`ComponentCommand::CreateBackupAgent`].
    fn backup_agent_created(&self, agent: Strong<dyn IBackupAgent>) -> Result<()>;

    /// Ends the session's backup or restore.
    fn unbind_backup_agent(&self) -> Result<()>;

    /// Runs an instrumentation. A session hears of its end.
    fn start_instrumentation(&self, request: InstrumentationRequest) -> Result<Answer>;

    /// The caller's instrumentation has ended.
    fn finish_instrumentation(&self, result: InstrumentationResult) -> Result<Answer>;
}
