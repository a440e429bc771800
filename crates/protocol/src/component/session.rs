//! The use of components by a process that is no app: the shell, or a test.

use std::time::{Duration, Instant};

use hostdroid_binder::{IBinder, ServiceManager, SpIBinder, Strong};

use super::{
    Answer, BindFlags, BindRequest, BroadcastRequest, BroadcastResult, COMPONENT_SERVICE, ComponentCommand,
    ComponentError, ConnectionEvent, ConnectionId, ContentResolver, IComponentManager, ReceiverId,
};
use crate::content::{ComponentName, Intent};
use crate::reply::{self, NoAnswer};

/// A client that is no app. It fetches its commands, so it needs no binder thread. Dropping it, or the death
/// of its process, releases what it holds.
#[derive(Clone, Debug)]
pub struct Session {
    manager: Strong<dyn IComponentManager>,
}

impl Session {
    /// Opens a session with a device.
    pub fn open(services: &ServiceManager) -> Answer<Self> {
        let manager = services.check_interface::<dyn IComponentManager>(COMPONENT_SERVICE)?;
        Ok(Self { manager: manager.open_session()?? })
    }

    /// The manager, whose calls are made for this session.
    pub fn manager(&self) -> &dyn IComponentManager {
        &*self.manager
    }

    /// The way to providers.
    pub fn content_resolver(&self) -> ContentResolver {
        ContentResolver::new(self.manager.clone(), |_| Ok(None))
    }

    /// Waits for the session's next command; `None` if `deadline` passes first.
    pub fn next_command(&self, deadline: Option<Instant>) -> Answer<Option<ComponentCommand>> {
        loop {
            if let Some(command) = self.manager.take_command()? {
                return Ok(Some(command));
            }
            let limit = deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()));
            if limit == Some(Duration::ZERO) {
                return Ok(None);
            }
            let (replier, pending) = reply::channel::<Answer>().map_err(ComponentError::cannot_wait)?;
            self.manager.await_command(replier)?;
            match pending.wait(limit) {
                Ok(answer) => answer?,
                Err(NoAnswer::TimedOut) => return Ok(None),
                Err(_) => return Err(ComponentError::DeadObject),
            }
        }
    }

    /// Sends a broadcast in order, and waits for its last result.
    pub fn broadcast_and_wait(self, request: BroadcastRequest) -> Answer<BroadcastResult> {
        let ordered = Some(request.ordered.unwrap_or_default());
        self.manager.broadcast_intent(BroadcastRequest {
            ordered,
            result_to: Some(ReceiverId(0)),
            ..request
        })??;
        loop {
            if let Some(ComponentCommand::Broadcast(delivery)) = self.next_command(None)? {
                return Ok(delivery.result);
            }
        }
    }

    /// Binds a service, for as long as the result lives.
    pub fn bind_service(self, intent: Intent, flags: BindFlags) -> Answer<SessionBinding> {
        let service = self.manager.bind_service(BindRequest::new(SessionBinding::ID, intent, flags))??;
        Ok(SessionBinding { session: self, service, latest: None })
    }
}

/// A [`Session`]'s binding to a service.
#[derive(Debug)]
pub struct SessionBinding {
    session: Session,
    service: ComponentName,
    latest: Option<ConnectionEvent>,
}

impl SessionBinding {
    const ID: ConnectionId = ConnectionId(0);

    /// The service's binder. Waits until the service is up, also after a death, but no longer than `timeout`.
    pub fn binder(&mut self, timeout: Duration) -> Answer<SpIBinder> {
        let deadline = Instant::now().checked_add(timeout);
        while self.receive(Some(Instant::now()))? {}
        let why = loop {
            match &self.latest {
                Some(ConnectionEvent::Connected(_, Some(binder))) if binder.ping_binder().is_ok() => {
                    return Ok(binder.clone());
                }
                Some(ConnectionEvent::Connected(_, None)) => {
                    break "returned no binder from onBind".to_owned();
                }
                Some(ConnectionEvent::Died(_)) => break "was taken down: this binding has died".to_owned(),
                _ => {}
            }
            if !self.receive(deadline)? {
                break format!("did not connect within {timeout:?}");
            }
        };
        Err(ComponentError::Unavailable(format!("{} {why}", self.service.short())))
    }

    fn receive(&mut self, deadline: Option<Instant>) -> Answer<bool> {
        let Some(command) = self.session.next_command(deadline)? else { return Ok(false) };
        if let ComponentCommand::Connection(_, event) = command {
            self.latest = Some(event);
        }
        Ok(true)
    }
}

impl Drop for SessionBinding {
    /// The end of the session would unbind too, but only some time after this returns.
    fn drop(&mut self) {
        let _ = self.session.manager.unbind_service(Self::ID);
    }
}
