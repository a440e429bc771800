//! What broadcasts tell the rest of the manager and the shell about themselves.

use std::fmt::{self, Write};

use super::Broadcasts;
use super::queue::{Active, Slot};
use super::record::{BroadcastRecord, Ending};
use crate::ActivityManager;
use crate::components::section;
use crate::oom::{Claim, Claims};

const HISTORY_LENGTH: usize = 50;

impl Broadcasts {
    /// The receivers that are running.
    fn running(&self) -> impl Iterator<Item = Active> {
        self.queues.values().filter_map(|queue| queue.active).filter(|active| active.delivery.is_some())
    }

    pub(in crate::components) fn claim(&self, claims: &mut Claims) {
        for active in self.running() {
            let foreground = self.slot(active.slot).is_some_and(|(record, _)| record.is_foreground());
            claims.claim(active.process, Claim::Receiver { foreground });
        }
    }

    /// Whatever else is queued waits for one of these, or for a process that is starting.
    pub(in crate::components) fn busy(&self, busy: &mut Vec<String>) {
        for (record, target) in self.running().filter_map(|active| self.slot(active.slot)) {
            busy.push(format!("{} in {} hasn't finished {record}", target.receiver, target.process.name));
        }
    }

    pub(super) fn remember(&mut self, record: &BroadcastRecord) {
        let count = |ending| record.targets.iter().filter(|target| target.ending == Some(ending)).count();
        let [delivered, skipped, timed_out, failed] =
            [Ending::Delivered, Ending::Skipped, Ending::TimedOut, Ending::Failed].map(count);
        self.history.truncate(HISTORY_LENGTH - 1);
        self.history.push_front(format!(
            "{record} from uid {}: delivered={delivered} skipped={skipped} timeout={timed_out} failure={failed}",
            record.sender.0
        ));
    }

    fn describe(&self, slot: Slot, stage: &str) -> Option<String> {
        let (record, target) = self.slot(slot)?;
        Some(format!("{}: {stage} {record} for {}", target.process.name, target.receiver))
    }
}

impl ActivityManager {
    /// `dumpsys activity broadcasts`.
    pub(crate) fn dump_broadcasts(&self, out: &mut String, package: Option<&str>) -> fmt::Result {
        let broadcasts = &self.components.broadcasts;
        let uid = package.map(|name| {
            self.packages.packages().find(|info| info.name() == name).map(|info| info.application.uid)
        });
        let wanted = |owner| uid.is_none_or(|uid| uid == Some(owner));
        writeln!(out, "ACTIVITY MANAGER BROADCAST STATE (dumpsys activity broadcasts)")?;
        let header = out.len();

        let processes = broadcasts
            .registered
            .iter()
            .filter_map(|(&id, receivers)| Some((self.processes.get(id)?, receivers)));
        let registered =
            processes.filter(|(process, _)| wanted(process.key.uid)).flat_map(|(process, receivers)| {
                receivers.values().map(move |receiver| {
                    let filter = receiver.filter.to_string().trim_end().replace('\n', "\n    ");
                    format!(
                        "ReceiverList{{{:x} {}}} {:?}\n    {filter}",
                        receiver.id.0,
                        process.short(),
                        receiver.export
                    )
                })
            });
        section(out, "Registered Receivers", registered)?;

        let queued = broadcasts.queues.iter().filter(|(key, _)| wanted(key.uid)).flat_map(|(_, queue)| {
            let active = queue.active.and_then(|active| broadcasts.describe(active.slot, "active"));
            active.into_iter().chain(queue.waiting().filter_map(|slot| broadcasts.describe(slot, "pending")))
        });
        section(out, "Per-process queues", queued)?;
        section(
            out,
            "Historical broadcasts",
            broadcasts.history.iter().filter(|_| package.is_none()).cloned(),
        )?;
        if out.len() == header {
            writeln!(out, "  (nothing)")?;
        }
        Ok(())
    }
}
