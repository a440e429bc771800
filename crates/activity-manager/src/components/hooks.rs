//! What the rest of the manager tells the components, and asks of them.

use std::fmt;

use hostdroid_protocol::component::BindComponents;
use hostdroid_protocol::content::{ComponentName, Intent, PackageName};
use hostdroid_protocol::process::{ServiceSummary, ServiceToken};

use super::ComponentTimer;
use crate::oom::Claims;
use crate::process::Departed;
use crate::{ActivityManager, PackageChange, ProcessId, StopCause};

impl ActivityManager {
    /// Ends every step. Cheap when nothing has changed.
    pub(crate) fn settle_components(&mut self) {}

    /// Sends `BOOT_COMPLETED`.
    pub(crate) fn components_boot_completed(&mut self) {}

    /// What goes with `bindApplication`. Asked again if the bind fails and the process is forked anew.
    pub(crate) fn components_to_bind(&mut self, _process: ProcessId) -> BindComponents {
        BindComponents::default()
    }

    /// A process takes commands now.
    pub(crate) fn components_process_attached(&mut self, _process: ProcessId) {}

    /// A process is gone, or never came.
    pub(crate) fn components_process_departed(&mut self, _departed: &Departed) {}

    /// A process has reported a crash. Its death follows.
    pub(crate) fn components_process_crashed(&mut self, _process: ProcessId) {}

    /// A package is force-stopped. Its processes are already off the list, and depart next.
    pub(crate) fn force_stop_components(&mut self, _package: &PackageName, _cause: &StopCause) {}

    /// The package index has been replaced.
    pub(crate) fn components_package_changed(&mut self, _package: &PackageName, _change: PackageChange) {}

    /// The user has removed a task that this intent started.
    pub(crate) fn components_task_removed(&mut self, _package: &PackageName, _base_intent: &Intent) {}

    /// Sends `CONFIGURATION_CHANGED`.
    pub(crate) fn components_configuration_changed(&mut self) {}

    pub(crate) fn component_timer_fired(&mut self, timer: ComponentTimer) {
        match timer {}
    }

    /// Says what each component's process is worth, and who depends on whom.
    pub(crate) fn claim_for_components(&self, _claims: &mut Claims) {}

    /// Adds the starts and deliveries that are under way.
    pub(crate) fn busy_components(&self, _busy: &mut Vec<String>) {}

    /// The running service that `act` names.
    pub(crate) fn find_service_actor(&self, _name: &ComponentName) -> Option<(ServiceToken, ProcessId)> {
        None
    }

    /// The services that are running or waiting to.
    pub fn service_summaries(&self) -> Vec<ServiceSummary> {
        Vec::new()
    }

    /// `dumpsys activity services`.
    pub(crate) fn dump_services(&self, _out: &mut String, _package: Option<&str>) -> fmt::Result {
        Ok(())
    }

    /// `dumpsys activity broadcasts`.
    pub(crate) fn dump_broadcasts(&self, _out: &mut String, _package: Option<&str>) -> fmt::Result {
        Ok(())
    }

    /// `dumpsys activity providers`.
    pub(crate) fn dump_providers(&self, _out: &mut String, _package: Option<&str>) -> fmt::Result {
        Ok(())
    }
}
