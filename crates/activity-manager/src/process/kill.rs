//! The system's own kills.

use hostdroid_protocol::content::PackageName;
use hostdroid_protocol::process::{ExitReason, ExitSubreason};

use super::{Departure, ProcessId, ProcessRecord};
use crate::manager::USER;
use crate::oom::Adj;
use crate::{ActivityManager, Effect, LogLevel};

/// Why the system kills a process.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct KillReason {
    pub reason: ExitReason,
    pub subreason: ExitSubreason,
    /// As logged after `Killing`.
    pub description: String,
}

impl KillReason {
    pub fn new(reason: ExitReason, description: impl Into<String>) -> Self {
        Self { reason, subreason: ExitSubreason::Unknown, description: description.into() }
    }

    pub fn with_subreason(self, subreason: ExitSubreason) -> Self {
        Self { subreason, ..self }
    }
}

impl ActivityManager {
    /// Kills a process and takes it off the list at once. Its components hear of it before the step ends.
    pub(crate) fn kill_process(&mut self, id: ProcessId, why: &KillReason) {
        self.kill_process_as(id, why, Departure::Died);
    }

    pub(crate) fn kill_process_as(&mut self, id: ProcessId, why: &KillReason, how: Departure) {
        self.signal(id, why);
        self.remove_process(id, how);
    }

    pub(super) fn signal(&mut self, id: ProcessId, why: &KillReason) {
        let Some(record) = self.processes.get(id) else { return };
        let Some(pid) = record.pid() else { return };
        let (subject, name, adj) = (record.subject(), record.key.name.clone(), record.importance.adj.0);
        self.log(LogLevel::Info, format!("Killing {} (adj {adj}): {}", record.short(), why.description));
        self.event("am_kill", Some(subject), &[&USER, &pid, &name, &adj, &why.description]);
        self.note_exit(id, Some(why));
        self.emit(Effect::Kill(pid));
    }

    /// `am kill`.
    pub fn kill_background_processes(&mut self, package: &PackageName) {
        self.kill_background("kill background", |record| {
            record.package() == package && record.importance.adj >= Adj::SERVICE
        });
    }

    /// `am kill-all`.
    pub fn kill_all_background_processes(&mut self) {
        self.kill_background("kill all background", |record| record.importance.adj >= Adj::CACHED_MIN);
    }

    fn kill_background(&mut self, description: &str, wanted: impl Fn(&ProcessRecord) -> bool) {
        let why = KillReason::new(ExitReason::UserRequested, description)
            .with_subreason(ExitSubreason::KillBackground);
        for id in self.processes.ids_where(|record| record.is_running() && wanted(record)) {
            self.kill_process(id, &why);
        }
    }
}
