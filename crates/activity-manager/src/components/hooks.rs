//! What the rest of the manager tells the components, and asks of them.

use hostdroid_protocol::component::BindComponents;
use hostdroid_protocol::content::{Intent, PackageName};

use super::ComponentTimer;
use super::clients::Client;
use crate::oom::Claims;
use crate::process::Departed;
use crate::{ActivityManager, PackageChange, ProcessId, StopCause};

impl ActivityManager {
    /// Ends every step. Cheap when nothing has changed.
    pub(crate) fn settle_components(&mut self) {
        self.run_broadcast_queues();
    }

    /// Sends `BOOT_COMPLETED`.
    pub(crate) fn components_boot_completed(&mut self) {
        self.announce_boot();
    }

    /// What goes with `bindApplication`. Asked again if the bind fails and the process is forked anew.
    pub(crate) fn components_to_bind(&mut self, process: ProcessId) -> BindComponents {
        let restricted_backup_mode = self.components.backups.restricts(process);
        BindComponents {
            providers: if restricted_backup_mode { Vec::new() } else { self.providers_to_bind(process) },
            instrumentation: self.instrumentation_to_bind(process),
            restricted_backup_mode,
        }
    }

    /// A process takes commands now.
    pub(crate) fn components_process_attached(&mut self, process: ProcessId) {
        self.instrumentation_process_attached(process);
        self.providers_process_attached(process);
        self.services_process_attached(process);
        self.broadcasts_process_attached(process);
        self.backup_process_attached(process);
    }

    /// A process is gone, or never came.
    pub(crate) fn components_process_departed(&mut self, departed: &Departed) {
        let process = departed.record.id;
        self.components.outboxes.forget(process);
        self.release_all_providers(Client::App(process));
        self.services_process_departed(departed);
        self.providers_process_departed(departed);
        self.broadcasts_process_departed(departed);
        self.backup_process_departed(departed);
        self.instrumentation_process_departed(departed);
    }

    /// A process has reported a crash. Its death follows.
    pub(crate) fn components_process_crashed(&mut self, process: ProcessId) {
        self.count_service_crashes(process);
    }

    /// A package is force-stopped. Its processes are already off the list, and depart next.
    pub(crate) fn force_stop_components(&mut self, package: &PackageName, cause: &StopCause) {
        self.force_stop_services(package);
        self.drop_broadcasts_to(package);
        if matches!(cause, StopCause::Requested(_) | StopCause::ClearData) {
            self.announce_force_stop(package);
        }
    }

    /// The package index has been replaced.
    pub(crate) fn components_package_changed(&mut self, package: &PackageName, change: PackageChange) {
        self.stop_disabled_services(package);
        self.announce_package_change(package, change);
    }

    /// The user has removed a task that this intent started.
    pub(crate) fn components_task_removed(&mut self, package: &PackageName, base_intent: &Intent) {
        self.services_task_removed(package, base_intent);
    }

    /// Sends `CONFIGURATION_CHANGED`.
    pub(crate) fn components_configuration_changed(&mut self) {
        self.announce_configuration_change();
    }

    pub(crate) fn component_timer_fired(&mut self, timer: ComponentTimer) {
        match timer {
            ComponentTimer::ServiceExecution(process) => self.service_execution_timed_out(process),
            ComponentTimer::ServiceRestart(token) => self.restart_service(token),
            ComponentTimer::ForegroundStart(token) => self.foreground_start_timed_out(token),
            ComponentTimer::ForegroundAnr(process) => self.foreground_grace_ended(process),
            ComponentTimer::Receiver(process) => self.receiver_timed_out(process),
            ComponentTimer::ProviderPublish(process) => self.provider_publish_timed_out(process),
            ComponentTimer::ProviderWait(reference) => self.provider_wait_timed_out(reference),
            ComponentTimer::Backup(session) => self.backup_timed_out(session),
        }
    }

    /// Says what each component's process is worth, and who depends on whom.
    pub(crate) fn claim_for_components(&self, claims: &mut Claims) {
        self.claim_for_services(claims);
        self.components.broadcasts.claim(claims);
        self.components.providers.claim(claims);
        self.components.backups.claim(claims);
        self.components.instrumentations.claim(claims);
    }

    /// Adds the starts and deliveries that are under way.
    pub(crate) fn busy_components(&self, busy: &mut Vec<String>) {
        self.components.services.busy(busy);
        self.components.broadcasts.busy(busy);
        self.components.providers.busy(busy);
        self.components.backups.busy(busy);
        let behind = self.components.outboxes.backed_up().filter_map(|process| self.processes.get(process));
        busy.extend(behind.map(|record| format!("{} is behind with its commands", record.key.name)));
    }
}
