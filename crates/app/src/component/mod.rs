//! Services, broadcasts, providers, backup agents and instrumented runs.

use hostdroid_protocol::component::{BindComponents, ComponentCommand};
use hostdroid_protocol::process::ServiceToken;

use crate::{Configuration, Context, ShellCommand, TrimLevel};

/// What the crate's root exports.
pub(crate) mod exports {
    /// Work without a screen.
    pub trait Service: std::any::Any {}
    /// Takes broadcasts.
    pub trait BroadcastReceiver: std::any::Any {}
    /// Shares data.
    pub trait ContentProvider: Send + Sync + 'static {}
}

/// Called on a binder thread, in the system's order.
pub(crate) fn schedule(command: ComponentCommand) {
    match command {}
}

pub(crate) fn instrumentation_class(_components: &BindComponents) -> Option<&str> {
    None
}

/// Whether the process is started for a full backup or restore.
pub(crate) fn is_restricted(_components: &BindComponents) -> bool {
    false
}

/// Between `attachBaseContext` and the Application's `onCreate`: the providers, then `Instrumentation.onCreate`.
pub(crate) fn install(_cx: &Context, _components: BindComponents) {}

/// The activity or service that owned `cx` has been destroyed.
pub(crate) fn release_leaks(_cx: &Context) {}

pub(crate) fn shell_command(_token: ServiceToken, _command: ShellCommand) {}

pub(crate) fn configuration_changed(_configuration: &Configuration) {}

/// Calls each service and provider directly: the Application's event stands for all of them.
pub(crate) fn trim_memory(_level: TrimLevel) {}
