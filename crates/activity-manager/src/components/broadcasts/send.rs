//! Registering receivers, and finding those that a broadcast reaches.

use hostdroid_protocol::component::{
    Answer, BroadcastRequest, ComponentError, ReceiverExport, ReceiverId, ReceiverRegistration,
};
use hostdroid_protocol::content::{Intent, IntentFlags, Uid};
use hostdroid_protocol::pm::ComponentInfo;

use super::queue::Slot;
use super::record::{BroadcastId, BroadcastRecord, Receiver, Target};
use super::system::is_protected;
use crate::components::Requester;
use crate::components::clients::{Client, refuse_isolated};
use crate::components::outbox::{admit_extra, admit_intent};
use crate::process::{ProcessKey, ProcessRecord};
use crate::{ActivityManager, Caller, Effect, LogLevel};

const MAX_RECEIVERS_PER_PROCESS: usize = 1000;

/// What one sender's unfinished broadcasts may take. It is some tens of thousands of small ones.
const MAX_BYTES_PER_SENDER: usize = 16 << 20;

/// From this API level on, an implicit broadcast starts no manifest receiver.
const EXPLICIT_BROADCASTS_SDK: u32 = 26;

impl ActivityManager {
    /// Registers a receiver in the calling app.
    pub fn register_receiver(&mut self, caller: Caller, registration: ReceiverRegistration) -> Answer {
        refuse_isolated(caller, "register a receiver")?;
        admit_extra("the filter", &registration)?;
        let Client::App(process) = self.client_of(caller.into())? else { return Ok(()) };
        let receivers = self.components.broadcasts.registered.entry(process).or_default();
        if receivers.len() >= MAX_RECEIVERS_PER_PROCESS {
            return Err(ComponentError::TooMany(format!(
                "receivers: {MAX_RECEIVERS_PER_PROCESS} are registered"
            )));
        }
        receivers.insert(registration.id, registration);
        Ok(())
    }

    /// Unregisters a receiver. What is queued for it is skipped when its turn comes.
    pub fn unregister_receiver(&mut self, caller: Caller, receiver: ReceiverId) {
        let Some(process) = self.calling_process(caller) else { return };
        if let Some(receivers) = self.components.broadcasts.registered.get_mut(&process) {
            receivers.remove(&receiver);
        }
    }

    /// Sends a broadcast.
    pub fn broadcast_intent(&mut self, requester: Requester, request: BroadcastRequest) -> Answer {
        let Caller { pid, uid } = requester.caller;
        refuse_isolated(requester.caller, "send a broadcast")?;
        self.check_alive(requester.caller)?;
        if let Some(action) =
            request.intent.action().filter(|action| is_protected(action) && !uid.is_privileged())
        {
            let cause = format!("not allowed to send broadcast {action} from pid={pid}, uid={}", uid.0);
            return Err(ComponentError::NotAllowed(cause));
        }
        let client = request.result_to.map(|_| self.client_of(requester)).transpose()?;
        self.enqueue_broadcast(uid, client, request)
    }

    pub(super) fn enqueue_broadcast(
        &mut self,
        sender: Uid,
        client: Option<Client>,
        request: BroadcastRequest,
    ) -> Answer {
        let payload = admit_intent(&request.intent)? + admit_extra("the result", &request.ordered)?;
        if self
            .components
            .broadcasts
            .bytes_by_sender
            .get(&sender)
            .is_some_and(|&bytes| bytes >= MAX_BYTES_PER_SENDER)
        {
            return Err(ComponentError::TooMany(format!("broadcasts of uid {} are unfinished", sender.0)));
        }
        let BroadcastRequest { mut intent, permission, ordered, result_to } = request;
        intent.add_flags(IntentFlags::EXCLUDE_STOPPED_PACKAGES);
        let mut targets = self.registered_targets(sender, &intent, permission.as_deref());
        targets.extend(self.manifest_targets(sender, &intent, permission.as_deref()));

        let bytes = payload + size_of::<BroadcastRecord>() + size_of_val(targets.as_slice());
        let id = BroadcastId(self.components.broadcasts.next_id());
        let result_to = client.zip(result_to);
        let mut record =
            BroadcastRecord { id, intent, sender, bytes, result: ordered, result_to, targets, ended: 0 };
        record.order_targets();
        if record.intent.flags().contains(IntentFlags::RECEIVER_REPLACE_PENDING) {
            self.skip_replaced(&record);
        }
        let broadcasts = &mut self.components.broadcasts;
        for (index, target) in record.targets.iter().enumerate() {
            let queue = broadcasts.queues.entry(target.process.clone()).or_default();
            queue.push(Slot { broadcast: id, target: index }, record.is_foreground());
            broadcasts.stirred.insert(target.process.clone());
        }
        *broadcasts.bytes_by_sender.entry(sender).or_default() += bytes;
        broadcasts.records.insert(id, record);
        self.complete_broadcast_if_done(id);
        Ok(())
    }

    fn skip_replaced(&mut self, new: &BroadcastRecord) {
        for target in &new.targets {
            self.skip_waiting(&target.process, |old, waiting| {
                old.sender == new.sender
                    && waiting.receiver == target.receiver
                    && old.intent.filter_equals(&new.intent)
            });
        }
    }

    fn registered_targets(&self, sender: Uid, intent: &Intent, permission: Option<&str>) -> Vec<Target> {
        let holds = |uid, permission: Option<&str>| {
            permission.is_none_or(|name| self.packages.holds_permission(uid, name))
        };
        let addressed = |process: &&ProcessRecord| {
            intent.component().is_none()
                && intent.package().is_none_or(|package| package == process.package())
                && holds(process.key.uid, permission)
        };
        let mut targets = Vec::new();
        for (&id, receivers) in &self.components.broadcasts.registered {
            let Some(process) = self.processes.get(id).filter(addressed) else { continue };
            let trusted = sender == process.key.uid || sender.is_privileged();
            let reached = receivers.values().filter(|receiver| {
                (trusted || receiver.export == ReceiverExport::Exported)
                    && holds(sender, receiver.permission.as_deref())
                    && receiver.filter.matches(intent).is_ok()
            });
            targets.extend(reached.map(|receiver| {
                Target::new(
                    Receiver::Registered(id, receiver.id),
                    process.key.clone(),
                    receiver.filter.priority(),
                )
            }));
        }
        targets
    }

    fn manifest_targets(&mut self, sender: Uid, intent: &Intent, permission: Option<&str>) -> Vec<Target> {
        let mut targets = Vec::new();
        if intent.flags().contains(IntentFlags::RECEIVER_REGISTERED_ONLY) {
            return targets;
        }
        for found in self.packages.query_receivers(intent) {
            let component = &found.info.component;
            match self.reason_to_skip(sender, intent, permission, component) {
                Some(reason) => self.log_skip(intent, &component.name.short(), &reason),
                None => {
                    let process = ProcessKey::of(component);
                    targets.push(Target::new(Receiver::Manifest(found.info), process, found.priority));
                }
            }
        }
        targets
    }

    fn reason_to_skip(
        &self,
        sender: Uid,
        intent: &Intent,
        permission: Option<&str>,
        receiver: &ComponentInfo,
    ) -> Option<String> {
        let (app, flags) = (&receiver.application, intent.flags());
        let implicit = intent.component().is_none() && intent.package().is_none();
        let restricted =
            !app.system && !app.persistent && app.declared_target_sdk >= Some(EXPLICIT_BROADCASTS_SDK);
        if !app.system
            && self.stopped_packages.contains(&app.package)
            && !flags.contains(IntentFlags::INCLUDE_STOPPED_PACKAGES)
        {
            Some("its package is stopped, and the intent lacks FLAG_INCLUDE_STOPPED_PACKAGES".to_owned())
        } else if let Err(denial) = self.check_component_access(sender, receiver) {
            Some(denial.to_string())
        } else if let Some(missing) = permission.filter(|name| !self.packages.holds_permission(app.uid, name))
        {
            Some(format!("Permission Denial: receiving it requires {missing}"))
        } else if restricted
            && (flags.contains(IntentFlags::RECEIVER_EXCLUDE_BACKGROUND)
                || implicit && !flags.contains(IntentFlags::RECEIVER_INCLUDE_BACKGROUND))
        {
            Some("Background execution not allowed: name the package or the component".to_owned())
        } else {
            None
        }
    }

    pub(super) fn log_skip(&mut self, intent: &Intent, receiver: &str, reason: &str) {
        let message = format!("Skipping {receiver} for {intent}: {reason}");
        self.emit(Effect::Log { level: LogLevel::Warn, tag: "BroadcastQueue", message });
    }
}
