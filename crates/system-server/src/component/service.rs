//! `IComponentManager`: each call is one input to the state machine.

use hostdroid_activity_manager::ActivityManager;
use hostdroid_activity_manager::components::{Requester, SessionId};
use hostdroid_binder::{BinderFeatures, ExceptionCode, Interface, Result, SpIBinder, Status, Strong};
use hostdroid_journal::{self as journal, Buffer, Priority};
use hostdroid_protocol::component::{
    Answer, BackupOperation, BackupPlan, BindRequest, BnComponentManager, BroadcastRequest, ComponentCommand,
    ConnectionId, DeliveryId, IBackupAgent, IComponentManager, IContentProvider, InstrumentationRequest,
    InstrumentationResult, Notification, ProviderHolder, ProviderRefId, ReceiverId, ReceiverRegistration,
    ReceiverReport, RunningServiceInfo, ServiceReport, StartId, StartKind, StopForeground,
};
use hostdroid_protocol::content::{ComponentName, Intent, PackageName};
use hostdroid_protocol::process::ServiceToken;
use hostdroid_protocol::reply::Replier;

use crate::caller::{caller, privileged_caller};
use crate::server::Server;

/// The one object that apps call, or one for each session.
pub(super) struct ComponentManagerService {
    server: &'static Server,
    session: Option<SessionId>,
}

impl ComponentManagerService {
    pub fn new_binder(server: &'static Server, session: Option<SessionId>) -> Strong<dyn IComponentManager> {
        BnComponentManager::new_binder(Self { server, session }, BinderFeatures::default())
    }

    fn step<R>(&self, input: impl FnOnce(&mut ActivityManager, Requester) -> R) -> Result<R> {
        let requester = Requester { caller: caller(), session: self.session };
        Ok(self.server.step(|manager| input(manager, requester)))
    }

    fn session_step<R>(&self, input: impl FnOnce(&mut ActivityManager, SessionId) -> R) -> Result<R> {
        let misuse =
            || Status::new_exception_str(ExceptionCode::ILLEGAL_STATE, Some("this call needs a session"));
        let session = self.session.ok_or_else(misuse)?;
        Ok(self.server.step(|manager| input(manager, session)))
    }
}

/// Binder drops a session's object once nobody holds it, also when its holder is killed.
impl Drop for ComponentManagerService {
    fn drop(&mut self) {
        let (server, Some(session)) = (self.server, self.session) else { return };
        let close = move || server.step(|manager| manager.close_session(session));
        // The last reference may be in an intent that the manager drops, on a thread that holds its lock.
        if !Server::is_stepping() {
            close();
        } else if let Err(error) = std::thread::Builder::new().spawn(close) {
            let text = format!("Unable to close session {session}: {error}");
            journal::log(Buffer::System, Priority::Error, "ActivityManager", &text);
        }
    }
}

impl Interface for ComponentManagerService {}

impl IComponentManager for ComponentManagerService {
    fn open_session(&self) -> Result<Answer<Strong<dyn IComponentManager>>> {
        privileged_caller("opening a session")?;
        let session = self.server.step(ActivityManager::open_session);
        Ok(session.map(|session| Self::new_binder(self.server, Some(session))))
    }

    fn take_command(&self) -> Result<Option<ComponentCommand>> {
        self.session_step(ActivityManager::take_session_command)
    }

    fn await_command(&self, reply: Replier<Answer>) -> Result<()> {
        self.session_step(|manager, session| manager.await_session_command(session, reply))
    }

    fn commands_flushed(&self) -> Result<()> {
        self.step(|manager, who| manager.commands_flushed(who.caller))
    }

    fn start_service(&self, intent: Intent, kind: StartKind) -> Result<Answer<ComponentName>> {
        self.step(|manager, who| manager.start_service(who.caller, intent, kind))
    }

    fn stop_service(&self, intent: &Intent) -> Result<Answer<bool>> {
        self.step(|manager, who| manager.stop_service(who.caller, intent))
    }

    fn stop_service_token(&self, token: ServiceToken, start: Option<StartId>) -> Result<bool> {
        self.step(|manager, who| manager.stop_service_token(who.caller, token, start))
    }

    fn start_foreground(&self, token: ServiceToken, notification: Notification) -> Result<Answer> {
        self.step(|manager, who| manager.start_foreground(who.caller, token, notification))
    }

    fn stop_foreground(&self, token: ServiceToken, how: StopForeground) -> Result<()> {
        self.step(|manager, who| manager.stop_foreground(who.caller, token, how))
    }

    fn bind_service(&self, request: BindRequest) -> Result<Answer<ComponentName>> {
        self.step(|manager, who| manager.bind_service(who, request))
    }

    fn unbind_service(&self, connection: ConnectionId) -> Result<()> {
        self.step(|manager, who| manager.unbind_service(who, connection))
    }

    fn service_done(&self, token: ServiceToken, report: ServiceReport) -> Result<()> {
        self.step(|manager, who| manager.service_done(who.caller, token, report))
    }

    fn get_services(&self) -> Result<Vec<RunningServiceInfo>> {
        Ok(self.server.lock().manager.running_services(caller()))
    }

    fn register_receiver(&self, registration: ReceiverRegistration) -> Result<Answer> {
        self.step(|manager, who| manager.register_receiver(who.caller, registration))
    }

    fn unregister_receiver(&self, receiver: ReceiverId) -> Result<()> {
        self.step(|manager, who| manager.unregister_receiver(who.caller, receiver))
    }

    fn broadcast_intent(&self, request: BroadcastRequest) -> Result<Answer> {
        self.step(|manager, who| manager.broadcast_intent(who, request))
    }

    fn finish_receiver(&self, delivery: DeliveryId, report: ReceiverReport) -> Result<Answer> {
        self.step(|manager, who| manager.finish_receiver(who.caller, delivery, report))
    }

    fn publish_content_providers(
        &self,
        providers: Vec<(ComponentName, Strong<dyn IContentProvider>)>,
    ) -> Result<()> {
        self.step(|manager, who| manager.publish_providers(who.caller, providers))
    }

    fn acquire_provider(
        &self,
        authority: &str,
        dead: Option<&SpIBinder>,
    ) -> Result<Answer<(ProviderRefId, Option<ProviderHolder>)>> {
        self.step(|manager, who| manager.acquire_provider(who, authority, dead))
    }

    fn await_provider(&self, reference: ProviderRefId, reply: Replier<Answer>) -> Result<()> {
        self.step(|manager, who| manager.await_provider(who, reference, reply))
    }

    fn provider_holder(&self, reference: ProviderRefId) -> Result<Option<ProviderHolder>> {
        self.step(|manager, who| manager.provider_holder(who, reference))
    }

    fn stabilize_provider(&self, reference: ProviderRefId) -> Result<bool> {
        self.step(|manager, who| manager.stabilize_provider(who, reference))
    }

    fn release_provider(&self, reference: ProviderRefId) -> Result<()> {
        self.step(|manager, who| manager.release_provider(who, reference))
    }

    fn bind_backup_agent(
        &self,
        package: &PackageName,
        operation: BackupOperation,
    ) -> Result<Answer<BackupPlan>> {
        self.step(|manager, who| manager.bind_backup_agent(who, package, operation))
    }

    fn backup_agent_created(&self, agent: Strong<dyn IBackupAgent>) -> Result<()> {
        self.step(|manager, who| manager.backup_agent_created(who.caller, agent))
    }

    fn unbind_backup_agent(&self) -> Result<()> {
        self.session_step(ActivityManager::unbind_backup_agent)
    }

    fn start_instrumentation(&self, request: InstrumentationRequest) -> Result<Answer> {
        self.step(|manager, who| manager.start_instrumentation(who, request))
    }

    fn finish_instrumentation(&self, result: InstrumentationResult) -> Result<Answer> {
        self.step(|manager, who| manager.finish_instrumentation(who.caller, result))
    }
}
