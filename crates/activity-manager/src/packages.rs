//! Force-stops, and what installs and configuration changes mean for running apps.

use std::fmt;
use std::sync::Arc;

use hostdroid_manifest::PackageIndex;
use hostdroid_protocol::content::{Configuration, PackageName};
pub use hostdroid_protocol::pm::PackageChange;
use hostdroid_protocol::process::{ExitReason, ExitSubreason, Pid};

use crate::manager::USER;
use crate::process::{Departure, KillReason, ProcessRecord};
use crate::{ActivityManager, AppCommand, Effect, LogLevel};

/// Why a package is force-stopped.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum StopCause {
    /// `am force-stop`, from this process.
    Requested(Pid),
    /// Instrumentation is about to run in it.
    StartInstrumentation,
    /// Its instrumentation has finished.
    FinishedInstrumentation,
    /// It is about to be replaced.
    Install,
    /// It is about to be removed.
    Uninstall,
    /// Its data is about to be cleared.
    ClearData,
    /// It, or one of its components, has been enabled or disabled.
    ComponentState,
}

impl StopCause {
    /// Whether a persistent process can stay, as long as its package is enabled.
    fn spares_persistent(&self) -> bool {
        matches!(self, Self::Requested(_) | Self::ComponentState)
    }

    fn kill_reason(&self, package: &PackageName) -> KillReason {
        let description = format!("stop {package} due to {self}");
        match self {
            Self::Install => KillReason::new(ExitReason::PackageUpdated, description),
            Self::ComponentState => KillReason::new(ExitReason::PackageStateChange, description),
            _ => KillReason::new(ExitReason::UserRequested, description)
                .with_subreason(ExitSubreason::ForceStop),
        }
    }
}

impl fmt::Display for StopCause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Requested(pid) => write!(f, "from pid {pid}"),
            Self::StartInstrumentation => f.write_str("start instr"),
            Self::FinishedInstrumentation => f.write_str("finished inst"),
            Self::Install => f.write_str("installPackageLI"),
            Self::Uninstall => f.write_str("deletePackageX"),
            Self::ClearData => f.write_str("clear data"),
            Self::ComponentState => f.write_str("change"),
        }
    }
}

impl ActivityManager {
    /// Kills a package's processes and takes its components down for good.
    pub fn force_stop_package(&mut self, package: &PackageName, cause: StopCause) {
        let Some(uid) = self.packages.package(package).map(|info| info.application.uid) else { return };
        self.log(LogLevel::Info, format!("Force stopping {package} appid={} user={USER}: {cause}", uid.0));
        self.crashes.forget_times(uid);
        if matches!(cause, StopCause::Requested(_) | StopCause::ClearData) {
            self.set_stopped(package, true);
        }
        self.stop_processes(package, &cause);
    }

    fn stop_processes(&mut self, package: &PackageName, cause: &StopCause) {
        let why = cause.kill_reason(package);
        let enabled = self.packages.package(package).is_some_and(|info| info.application.enabled);
        let spared = |record: &ProcessRecord| record.is_persistent() && enabled && cause.spares_persistent();
        let doomed = |record: &ProcessRecord| record.package() == package && !spared(record);
        for id in self.processes.ids_where(doomed) {
            self.kill_process_as(id, &why, Departure::Stopped);
        }
        self.force_stop_activities(package);
        self.force_stop_components(package, cause);
    }

    /// Force-stops a package that is about to change, and holds its processes back until `thaw_package`.
    pub fn freeze_package(&mut self, package: &PackageName, cause: StopCause) {
        self.frozen_package = Some(package.clone());
        self.force_stop_package(package, cause);
    }

    /// The change has been made, or has failed.
    pub fn thaw_package(&mut self) {
        self.frozen_package = None;
        self.start_held_processes();
    }

    /// Takes the package manager's new index, in which `package` has changed.
    pub fn package_changed(
        &mut self,
        index: Arc<PackageIndex>,
        package: &PackageName,
        change: PackageChange,
    ) {
        let uid = self.packages.package(package).map(|info| info.application.uid);
        self.packages = index;
        let disabled = self.packages.package(package).is_some_and(|info| !info.application.enabled);
        let cause = match change {
            PackageChange::Replaced => Some(StopCause::Install),
            PackageChange::Removed => Some(StopCause::Uninstall),
            PackageChange::Changed if disabled => Some(StopCause::ComponentState),
            _ => None,
        };
        if let Some((cause, uid)) = cause.zip(uid) {
            self.crashes.forget_all(uid);
            // Something may have asked for the old version again since it was frozen for this change.
            self.stop_processes(package, &cause);
        }
        match change {
            PackageChange::Added => self.set_stopped(package, true),
            PackageChange::Removed => {
                self.stopped_packages.remove(package);
                self.exits.forget(package);
            }
            _ => {}
        }
        self.bury_the_dead();
        self.activities_package_changed(package, change);
        self.components_package_changed(package, change);
        self.start_persistent_apps();
    }

    /// Broadcasts skip a stopped package until something else has started it.
    pub(crate) fn set_stopped(&mut self, package: &PackageName, stopped: bool) {
        let packages = &mut self.stopped_packages;
        let changed = if stopped { packages.insert(package.clone()) } else { packages.remove(package) };
        if changed {
            self.emit(Effect::SetStopped(package.clone(), stopped));
        }
    }

    /// Stores a new configuration and tells every process. Relaunching activities is up to the caller.
    pub(crate) fn set_configuration(&mut self, configuration: Configuration) {
        for id in self.processes.ids_where(ProcessRecord::is_running) {
            self.send(id, AppCommand::ConfigurationChanged(configuration.clone()));
        }
        self.configuration = configuration;
        self.components_configuration_changed();
    }
}
