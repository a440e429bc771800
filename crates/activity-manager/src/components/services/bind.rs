//! `bindService` and `unbindService`.

use hostdroid_binder::SpIBinder;
use hostdroid_protocol::component::{
    Answer, BindFlags, BindRequest, ComponentCommand, ComponentError, ConnectionEvent, ConnectionId,
    IntentBindingId, ServiceCommand,
};
use hostdroid_protocol::content::{ComponentName, Intent};
use hostdroid_protocol::pm::ServiceInfo;
use hostdroid_protocol::process::ServiceToken;

use super::Services;
use super::record::{Connection, ConnectionKey, Host, IntentBinding, NextCallback, Published, ServiceRecord};
use crate::ActivityManager;
use crate::components::Requester;
use crate::components::clients::{Client, refuse_isolated};
use crate::components::outbox::admit_intent;

const MAX_CONNECTIONS_PER_CLIENT: usize = 3000;
const MAX_INTENTS_PER_SERVICE: usize = 3000;
const MAX_INTENT_BYTES_PER_SERVICE: usize = 8 << 20;
const MAX_INSTANCE_NAME: usize = 128;

impl Services {
    fn connections_of(&self, client: Client) -> impl Iterator<Item = ConnectionKey> {
        self.by_connection
            .range((client, ConnectionId(0))..=(client, ConnectionId(u64::MAX)))
            .map(|(&key, _)| key)
    }
}

impl ServiceRecord {
    fn binding_for(&self, intent: &Intent) -> Option<IntentBindingId> {
        self.bindings.iter().find(|(_, binding)| binding.intent.filter_equals(intent)).map(|(&id, _)| id)
    }

    /// Whether the intents that `counts` picks leave room for another.
    fn has_room_for_intent(&self, counts: impl Fn(&IntentBinding) -> bool) -> bool {
        let sizes = self.bindings.values().filter(|binding| counts(binding)).map(|binding| binding.size);
        let (count, bytes) = sizes.fold((0, 0), |(count, bytes), size| (count + 1, bytes + size));
        count < MAX_INTENTS_PER_SERVICE && bytes < MAX_INTENT_BYTES_PER_SERVICE
    }

    /// Adds a client. `fresh` names the binding if the intent is new.
    fn connect(
        &mut self,
        key: ConnectionKey,
        request: BindRequest,
        size: usize,
        fresh: IntentBindingId,
    ) -> IntentBindingId {
        let BindRequest { intent, flags, activity, .. } = request;
        let id = self.binding_for(&intent).unwrap_or(fresh);
        if id == fresh && !self.has_room_for_intent(|_| true) {
            self.bindings.retain(|_, binding| binding.clients > 0);
        }
        let (published, next) = (Published::NotAsked, NextCallback::Nothing);
        self.bindings
            .entry(id)
            .or_insert(IntentBinding { intent, size, clients: 0, published, next })
            .clients += 1;
        self.connections.insert(key, Connection { binding: id, flags, activity });
        id
    }
}

fn check_instance_name(info: &ServiceInfo, instance: Option<&str>) -> Answer {
    let Some(instance) = instance else { return Ok(()) };
    let legal = |c: char| c.is_ascii_alphanumeric() || c == '_' || c == '.';
    let cause = if !info.isolated_process {
        format!("Can't use an instance name with the non-isolated service {}", info.component.name.short())
    } else if instance.len() > MAX_INSTANCE_NAME || !instance.chars().all(legal) {
        format!("Illegal instanceName: use at most {MAX_INSTANCE_NAME} ASCII letters, digits, '_' and '.'")
    } else {
        return Ok(());
    };
    Err(ComponentError::IllegalArgument(cause))
}

impl ActivityManager {
    /// Binds a service, and names it.
    pub fn bind_service(&mut self, requester: Requester, request: BindRequest) -> Answer<ComponentName> {
        let (caller, flags) = (requester.caller, request.flags);
        refuse_isolated(caller, "bind a service")?;
        let key = (self.client_of(requester)?, request.connection);
        let size = admit_intent(&request.intent)?;
        let info = self.resolve_service_for(caller, &request.intent)?;
        check_instance_name(&info, request.instance.as_deref())?;
        self.check_room_to_bind(key, &info, &request)?;

        let name = info.component.name.clone();
        let token = self.retrieve_service(caller, info, request.instance.clone(), &request.intent);
        let services = &mut self.components.services;
        let fresh = IntentBindingId(services.next_id());
        let Some(record) = services.records.get_mut(&token) else { return Ok(name) };
        let binding = record.connect(key, request, size, fresh);
        services.by_connection.insert(key, token);
        if flags.contains(BindFlags::AUTO_CREATE) {
            record.last_active = self.now;
        }

        let foreground = self.calls_from_foreground(caller);
        if self.cut_restart_delay(token, caller.uid) || flags.contains(BindFlags::AUTO_CREATE) {
            self.bring_up_service(token, foreground)?;
        }
        self.connect_if_published(token, key, binding);
        self.request_binding(token, binding, foreground);
        Ok(name)
    }

    fn check_room_to_bind(&self, key: ConnectionKey, info: &ServiceInfo, request: &BindRequest) -> Answer {
        let services = &self.components.services;
        if services.by_connection.contains_key(&key) {
            return Err(ComponentError::IllegalArgument(format!("connection {} is bound already", key.1)));
        }
        if services.connections_of(key.0).count() >= MAX_CONNECTIONS_PER_CLIENT {
            return Err(ComponentError::TooMany(format!(
                "bindings: the caller holds {MAX_CONNECTIONS_PER_CLIENT}"
            )));
        }
        let Some(record) = self.existing_service(info, request.instance.as_deref()) else { return Ok(()) };
        if record.binding_for(&request.intent).is_none()
            && !record.has_room_for_intent(|binding| binding.clients > 0)
        {
            return Err(ComponentError::TooMany(format!(
                "different intents are bound to {}",
                record.short_name()
            )));
        }
        self.check_service_keeps_up(record)
    }

    fn connect_if_published(
        &mut self,
        token: ServiceToken,
        (client, id): ConnectionKey,
        binding: IntentBindingId,
    ) {
        let Some(record) = self.components.services.records.get(&token) else { return };
        if let Some(IntentBinding { published: Published::Binder(binder), .. }) =
            record.bindings.get(&binding)
        {
            let event = ConnectionEvent::Connected(record.name().clone(), binder.clone());
            self.tell(client, ComponentCommand::Connection(id, event));
        }
    }

    /// Has a running service's `onBind` or `onRebind` called, if this intent's clients are owed one.
    pub(super) fn request_binding(&mut self, token: ServiceToken, id: IntentBindingId, foreground: bool) {
        let record =
            self.components.services.records.get_mut(&token).filter(|record| record.process().is_some());
        let Some(binding) = record.and_then(|record| record.bindings.get_mut(&id)) else { return };
        let command = match (&binding.published, binding.next) {
            _ if binding.clients == 0 => return,
            (Published::NotAsked, _) => {
                binding.published = Published::Asked;
                ServiceCommand::Bind(id, binding.intent.clone())
            }
            (_, NextCallback::Rebind) => ServiceCommand::Rebind(binding.intent.clone()),
            _ => return,
        };
        binding.next = NextCallback::Unbind;
        self.execute_service(token, command, foreground);
    }

    /// `onBind` has returned.
    pub(super) fn publish_service(
        &mut self,
        token: ServiceToken,
        id: IntentBindingId,
        binder: Option<SpIBinder>,
    ) {
        let Some(record) = self.components.services.records.get_mut(&token) else { return };
        let asked = record.bindings.get_mut(&id).filter(|binding| binding.published == Published::Asked);
        let Some(binding) = asked else { return };
        binding.published = Published::Binder(binder);
        let waiting = record.connections.iter().filter(|(_, connection)| connection.binding == id);
        for key in waiting.map(|(&key, _)| key).collect::<Vec<_>>() {
            self.connect_if_published(token, key, id);
        }
    }

    /// `onUnbind` has returned true. A client may have come back meanwhile.
    pub(super) fn offer_rebind(&mut self, token: ServiceToken, id: IntentBindingId) {
        let Some(record) = self.components.services.records.get_mut(&token) else { return };
        let foreground = record.created_from_foreground;
        if let Some(binding) =
            record.bindings.get_mut(&id).filter(|binding| binding.next == NextCallback::Nothing)
        {
            binding.next = NextCallback::Rebind;
            self.request_binding(token, id, foreground);
        }
    }

    /// Ends a binding. One whose service has been taken down has ended already.
    pub fn unbind_service(&mut self, requester: Requester, connection: ConnectionId) {
        if let Ok(client) = self.client_of(requester) {
            self.remove_connection((client, connection));
        }
    }

    pub(in crate::components) fn unbind_all_services(&mut self, client: Client) {
        for key in self.components.services.connections_of(client).collect::<Vec<_>>() {
            self.remove_connection(key);
        }
    }

    fn remove_connection(&mut self, key: ConnectionKey) {
        let services = &mut self.components.services;
        let Some(token) = services.by_connection.remove(&key) else { return };
        let Some(record) = services.records.get_mut(&token) else { return };
        let Some(Connection { binding: id, .. }) = record.connections.remove(&key) else { return };
        // A service that was only bound, and has lost its clients before its process came, is never created.
        if matches!(record.host, Host::Pending(_)) && record.connections.is_empty() && !record.is_needed() {
            return self.bring_down_service(token);
        }
        let Some(binding) = record.bindings.get_mut(&id) else { return };
        binding.clients -= 1;
        if binding.clients == 0 {
            self.send_unbind(token, id);
        }
        self.bring_down_service_if_unneeded(token);
    }

    /// Has `onUnbind` called, if the service's instance counts this intent as bound.
    pub(super) fn send_unbind(&mut self, token: ServiceToken, id: IntentBindingId) {
        let binding =
            self.components.services.records.get_mut(&token).and_then(|record| record.bindings.get_mut(&id));
        if let Some(binding) = binding.filter(|binding| binding.next == NextCallback::Unbind) {
            binding.next = NextCallback::Nothing;
            let command = ServiceCommand::Unbind(id, binding.intent.clone());
            self.execute_service(token, command, false);
        }
    }
}
