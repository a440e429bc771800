//! What the activity manager tells an app process.

use std::collections::BTreeMap;
use std::sync::Arc;

use hostdroid_binder::{Result, SpIBinder};
use serde::{Deserialize, Serialize};

use super::{CommandTarget, ShellCommand, TrimLevel};
use crate::activity::ClientTransaction;
use crate::component::{BindComponents, ComponentCommand};
use crate::content::Configuration;
use crate::pm::ApplicationInfo;

/// An app process, as the activity manager sees it. Its death is the process's death.
///
/// Every call is oneway, so the system never waits for an app, and calls arrive in the order sent.
#[hostdroid_binder::interface("android.app.IApplicationThread")]
pub trait IApplicationThread {
    /// Turns a blank child of the zygote into an app.
    #[oneway]
    fn bind_application(&self, data: &BindApplication, services: &CommonServices) -> Result<()>;

    /// Moves an activity through its lifecycle.
    #[oneway]
    fn schedule_transaction(&self, transaction: &ClientTransaction) -> Result<()>;

    /// Drives a service, a receiver, a provider or a backup agent.
    #[oneway]
    fn schedule_component(&self, command: &ComponentCommand) -> Result<()>;

    /// The device's configuration has changed.
    #[oneway]
    fn schedule_configuration_changed(&self, configuration: &Configuration) -> Result<()>;

    /// Asks the app to give memory back.
    #[oneway]
    fn schedule_trim_memory(&self, level: TrimLevel) -> Result<()>;

    /// Makes the main thread panic.
    #[oneway]
    fn schedule_crash(&self, class: &str, message: &str) -> Result<()>;

    /// Hands a shell command to a component.
    #[oneway]
    fn schedule_shell_command(&self, target: CommandTarget, command: &ShellCommand) -> Result<()>;

    /// Asks what the main thread is doing. A binder thread answers, so a stuck app can.
    #[oneway]
    fn describe_main_thread(&self) -> Result<()>;
}

/// The system's services by name, so that a new process needn't look each one up.
pub type CommonServices = BTreeMap<String, SpIBinder>;

/// What a process needs to become an app.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct BindApplication {
    /// The name that the process takes.
    pub process_name: String,
    /// The package that it runs.
    pub application: Arc<ApplicationInfo>,
    /// The device's configuration.
    pub configuration: Configuration,
    /// The providers, instrumentation and backup mode that it starts with.
    pub components: BindComponents,
}
