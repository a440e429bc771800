//! Running the queues, and moving on when a receiver finishes, hangs or dies.

use std::sync::Arc;
use std::time::Duration;

use hostdroid_protocol::component::{
    Answer, BroadcastDelivery, ComponentCommand, DeliveryId, ReceiverReport, ReceiverTarget,
};
use hostdroid_protocol::content::{IntentFlags, PackageName};

use super::Broadcasts;
use super::queue::{Active, Slot};
use super::record::{BroadcastId, BroadcastRecord, Ending, Receiver, Target};
use crate::components::ComponentTimer;
use crate::components::outbox::admit_extra;
use crate::process::{Departed, HostingType, ProcessKey, ProcessRequest};
use crate::{ActivityManager, Caller, ProcessId};

const FOREGROUND_TIMEOUT: Duration = Duration::from_secs(10);
const BACKGROUND_TIMEOUT: Duration = Duration::from_secs(60);

impl Broadcasts {
    pub(super) fn slot(&self, slot: Slot) -> Option<(&BroadcastRecord, &Target)> {
        let record = self.records.get(&slot.broadcast)?;
        Some((record, record.targets.get(slot.target)?))
    }

    /// The slot that a process is to begin with now, if it has one and isn't busy.
    fn next_slot(&mut self, key: &ProcessKey) -> Option<Slot> {
        let queue = self.queues.get_mut(key).filter(|queue| queue.active.is_none())?;
        let blocked = |slot: Slot| {
            self.records
                .get(&slot.broadcast)
                .is_some_and(|record| record.targets[slot.target].after > record.ended)
        };
        let slot = queue.pop(blocked);
        if slot.is_none() && queue.is_idle() {
            self.queues.remove(key);
        }
        slot
    }

    /// Frees a queue from its active slot, if that is `wanted`.
    fn take_active(&mut self, key: &ProcessKey, wanted: impl Fn(&Active) -> bool) -> Option<Slot> {
        let active = self.queues.get_mut(key)?.active.take_if(|active| wanted(active))?;
        self.stirred.insert(key.clone());
        Some(active.slot)
    }

    fn set_active(&mut self, key: ProcessKey, active: Active) {
        self.queues.entry(key).or_default().active = Some(active);
    }
}

impl ActivityManager {
    pub(in crate::components) fn run_broadcast_queues(&mut self) {
        // A delivery can kill its process, and the queue must hear of that before it goes on.
        while !self.processes.has_unburied()
            && let Some(key) = self.components.broadcasts.stirred.pop_first()
        {
            if let Some(slot) = self.components.broadcasts.next_slot(&key) {
                self.begin_delivery(slot);
                self.components.broadcasts.stirred.insert(key);
            }
        }
    }

    fn begin_delivery(&mut self, slot: Slot) {
        let broadcasts = &self.components.broadcasts;
        let Some((_, target)) = broadcasts.slot(slot) else { return };
        let key = target.process.clone();
        let process = match &target.receiver {
            Receiver::Registered(process, id) => {
                if !broadcasts.registered.get(process).is_some_and(|receivers| receivers.contains_key(id)) {
                    return self.end_slot(slot, Ending::Skipped);
                }
                Ok(*process)
            }
            Receiver::Manifest(info) => {
                self.start_process(ProcessRequest::for_component(&info.component, HostingType::Broadcast))
            }
        };
        match process {
            Ok(process) if self.processes.running(&key) == Some(process) => {
                self.deliver_broadcast(slot, process)
            }
            Ok(process) => {
                self.components.broadcasts.set_active(key, Active { slot, process, delivery: None })
            }
            Err(refused) => self.skip_slot(slot, &refused.to_string()),
        }
    }

    fn deliver_broadcast(&mut self, slot: Slot, process: ProcessId) {
        if self.components.backups.restricts(process) {
            return self.skip_slot(slot, "its process is in a full backup");
        }
        if !self.components.outboxes.has_room(process) {
            return self.skip_slot(slot, "its process is too far behind");
        }
        let id = DeliveryId(self.components.broadcasts.next_id());
        let Some((record, target)) = self.components.broadcasts.slot(slot) else { return };
        let (key, ordered, mut intent) =
            (target.process.clone(), record.result.is_some(), record.intent.clone());
        let timeout = if record.is_foreground() { FOREGROUND_TIMEOUT } else { BACKGROUND_TIMEOUT };
        let (target, finish) = match &target.receiver {
            Receiver::Manifest(info) => {
                intent.set_component(Some(info.component.name.clone()));
                (ReceiverTarget::Manifest(Arc::clone(info)), Some(id))
            }
            Receiver::Registered(_, receiver) => {
                (ReceiverTarget::Registered(*receiver), ordered.then_some(id))
            }
        };
        let result = record.result.clone().unwrap_or_default();
        if finish.is_some() {
            self.components.broadcasts.set_active(key, Active { slot, process, delivery: finish });
            self.timers.set(ComponentTimer::Receiver(process), self.now + timeout);
            self.processes.touch(process);
        }
        let delivery = BroadcastDelivery { target, intent, ordered, result, finish };
        self.send_component(process, ComponentCommand::Broadcast(delivery));
        if finish.is_none() {
            self.end_slot(slot, Ending::Delivered);
        }
    }

    /// A receiver has finished. If its result is refused, the broadcast moves on with the earlier one.
    pub fn finish_receiver(
        &mut self,
        caller: Caller,
        delivery: DeliveryId,
        report: ReceiverReport,
    ) -> Answer {
        let Some(process) = self.calling_process(caller) else { return Ok(()) };
        let Some(slot) = self.take_active_slot(process, |active| active.delivery == Some(delivery)) else {
            return Ok(());
        };
        let admitted = admit_extra("the result", &report.result).map(drop);
        let Some(record) = self.components.broadcasts.records.get_mut(&slot.broadcast) else {
            return admitted;
        };
        if let (Some(current), Some(result), Ok(())) = (&mut record.result, report.result, &admitted) {
            *current = result;
        }
        let aborts = report.abort
            && record.result.is_some()
            && !record.intent.flags().contains(IntentFlags::RECEIVER_NO_ABORT);
        let skipped = if aborts { slot.target + 1..record.targets.len() } else { 0..0 };
        for target in skipped {
            self.skip_if_waiting(Slot { target, ..slot });
        }
        self.end_slot(slot, Ending::Delivered);
        admitted
    }

    fn take_active_slot(&mut self, process: ProcessId, wanted: impl Fn(&Active) -> bool) -> Option<Slot> {
        let key = &self.processes.get(process)?.key;
        let slot = self
            .components
            .broadcasts
            .take_active(key, |active| active.process == process && wanted(active))?;
        self.timers.cancel(ComponentTimer::Receiver(process));
        Some(slot)
    }

    pub(in crate::components) fn broadcasts_process_attached(&mut self, process: ProcessId) {
        if let Some(slot) = self.take_active_slot(process, |active| active.delivery.is_none()) {
            self.deliver_broadcast(slot, process);
        }
    }

    pub(in crate::components) fn receiver_timed_out(&mut self, process: ProcessId) {
        let Some(slot) = self.take_active_slot(process, |_| true) else { return };
        if let Some((record, target)) = self.components.broadcasts.slot(slot) {
            let mut intent = record.intent.clone();
            if let Receiver::Manifest(info) = &target.receiver {
                intent.set_component(Some(info.component.name.clone()));
            }
            self.app_not_responding(process, format!("Broadcast of {intent}"));
        }
        self.end_slot(slot, Ending::TimedOut);
    }

    /// Manifest receivers stay queued, and get a new process.
    pub(in crate::components) fn broadcasts_process_departed(&mut self, Departed { record, .. }: &Departed) {
        self.components.broadcasts.registered.remove(&record.id);
        self.timers.cancel(ComponentTimer::Receiver(record.id));
        if let Some(slot) =
            self.components.broadcasts.take_active(&record.key, |active| active.process == record.id)
        {
            self.end_slot(slot, Ending::Failed);
        }
        self.skip_waiting(
            &record.key,
            |_, target| matches!(target.receiver, Receiver::Registered(id, _) if id == record.id),
        );
    }

    pub(in crate::components) fn drop_broadcasts_to(&mut self, package: &PackageName) {
        for key in self.components.broadcasts.queues.keys().cloned().collect::<Vec<_>>() {
            self.skip_waiting(&key, |_, target| {
                matches!(&target.receiver, Receiver::Manifest(info) if info.component.name.package() == package)
            });
        }
    }

    /// Skips those of a process's waiting slots that are `unwanted`.
    pub(super) fn skip_waiting(
        &mut self,
        key: &ProcessKey,
        unwanted: impl Fn(&BroadcastRecord, &Target) -> bool,
    ) {
        let broadcasts = &self.components.broadcasts;
        let Some(queue) = broadcasts.queues.get(key) else { return };
        let unwanted =
            |&slot: &Slot| broadcasts.slot(slot).is_some_and(|(record, target)| unwanted(record, target));
        for slot in queue.waiting().filter(unwanted).collect::<Vec<_>>() {
            self.skip_if_waiting(slot);
        }
    }

    fn skip_if_waiting(&mut self, slot: Slot) {
        let broadcasts = &mut self.components.broadcasts;
        let Some(key) = broadcasts.slot(slot).map(|(_, target)| target.process.clone()) else { return };
        if broadcasts.queues.get_mut(&key).is_some_and(|queue| queue.remove(slot)) {
            broadcasts.stirred.insert(key);
            self.end_slot(slot, Ending::Skipped);
        }
    }

    fn skip_slot(&mut self, slot: Slot, reason: &str) {
        if let Some((record, target)) = self.components.broadcasts.slot(slot) {
            let (intent, receiver) = (record.intent.clone(), target.receiver.to_string());
            self.log_skip(&intent, &receiver, reason);
        }
        self.end_slot(slot, Ending::Skipped);
    }

    /// Ends a slot that is in no queue any more.
    fn end_slot(&mut self, slot: Slot, ending: Ending) {
        let broadcasts = &mut self.components.broadcasts;
        let Some(record) = broadcasts.records.get_mut(&slot.broadcast) else { return };
        broadcasts.stirred.extend(record.end(slot.target, ending).map(|target| target.process.clone()));
        self.complete_broadcast_if_done(slot.broadcast);
    }

    pub(super) fn complete_broadcast_if_done(&mut self, id: BroadcastId) {
        let broadcasts = &mut self.components.broadcasts;
        if broadcasts.records.get(&id).is_some_and(|record| record.ended < record.targets.len()) {
            return;
        }
        let Some(record) = broadcasts.records.remove(&id) else { return };
        broadcasts.bytes_by_sender.entry(record.sender).and_modify(|bytes| *bytes -= record.bytes);
        broadcasts.remember(&record);
        if let Some((client, receiver)) = record.result_to {
            let (target, result) = (ReceiverTarget::Result(receiver), record.result.unwrap_or_default());
            let delivery =
                BroadcastDelivery { target, intent: record.intent, ordered: false, result, finish: None };
            self.tell(client, ComponentCommand::Broadcast(delivery));
        }
    }
}
