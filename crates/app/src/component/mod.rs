//! Services, broadcasts, providers, backup agents and instrumented runs.

mod backup;
mod backup_archive;
mod broadcast;
mod callback_list;
mod connection;
mod instrumented_run;
mod provider;
mod receivers;
mod service;
mod service_context;

use std::panic::Location;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering};

use hostdroid_binder::Strong;
use hostdroid_journal::Kind;
use hostdroid_protocol::component::{BindComponents, COMPONENT_SERVICE, ComponentCommand, IComponentManager};

pub(crate) use self::service::shell_command;
use crate::activity_thread::post;
use crate::context::Owner;
use crate::instrumentation::{Site, dispatch};
use crate::loaded_apk::LoadedApk;
use crate::{Configuration, Context, TrimLevel, crash};

/// What the crate's root exports.
pub(crate) mod exports {
    pub use hostdroid_protocol::component::{
        BindFlags, BroadcastResult, ComponentError, ContentFile, ContentProviderClient, ContentResolver,
        Cursor, InstrumentationResult, OpenMode, ProviderError, ProviderResult, Query, ReceiverExport,
        RunningServiceInfo, Selection, Stability, StartCommand, StartFlags, StartId, StartMode,
        StopForeground,
    };

    pub use super::backup::BackupAgent;
    pub use super::backup_archive::{BackupData, FullBackup, RestoredFile};
    pub use super::broadcast::{Broadcast, BroadcastOptions, BroadcastReceiver};
    pub use super::callback_list::RemoteCallbackList;
    pub use super::connection::{BindOptions, ServiceBinding, ServiceConnection};
    pub use super::instrumented_run::InstrumentedRun;
    pub use super::provider::ContentProvider;
    pub use super::receivers::{ReceiverOptions, RegisteredReceiver};
    pub use super::service::Service;
    pub use super::service_context::ServiceContext;
}

fn manager() -> &'static Strong<dyn IComponentManager> {
    static MANAGER: OnceLock<Strong<dyn IComponentManager>> = OnceLock::new();
    MANAGER.get_or_init(|| LoadedApk::get().system_service(COMPONENT_SERVICE))
}

/// The result of a call that the system must get. An app that has lost touch with it can't go on.
#[track_caller]
fn reported<T>(result: hostdroid_binder::Result<T>) -> T {
    result.unwrap_or_else(|status| crash::throw("android.os.DeadSystemException", &status.to_string()))
}

/// For a thread whose work has panicked on the main thread. Going on could overtake the report of that crash.
fn await_crash() -> ! {
    loop {
        std::thread::park();
    }
}

/// A number for a binding or a receiver, which this process never uses again.
fn next_id() -> u64 {
    static LAST: AtomicU64 = AtomicU64::new(0);
    LAST.fetch_add(1, Ordering::Relaxed) + 1
}

/// Called on a binder thread, in the system's order.
pub(crate) fn schedule(command: ComponentCommand) {
    match command {
        ComponentCommand::Service(token, command) => service::schedule(token, command),
        ComponentCommand::Connection(id, event) => connection::schedule(id, event),
        ComponentCommand::Broadcast(delivery) => receivers::schedule(delivery),
        ComponentCommand::InstallProvider(info) => post("INSTALL_PROVIDER", || provider::install_late(info)),
        ComponentCommand::UnstableProviderDied(name) => post("UNSTABLE_PROVIDER_DIED", move || {
            dispatch(Site::new(Kind::Provider, &name, "unstableProviderDied"), || {
                tracing::info!(tag = "ActivityThread", "Removing dead content provider: {}", name.short());
            });
        }),
        ComponentCommand::CreateBackupAgent(kind) => {
            post("CREATE_BACKUP_AGENT", move || backup::create_agent(kind))
        }
        ComponentCommand::DestroyBackupAgent => post("DESTROY_BACKUP_AGENT", backup::destroy_agent),
        ComponentCommand::Instrument(run) => {
            post("INSTRUMENT_WITHOUT_RESTART", || instrumented_run::join(run))
        }
        ComponentCommand::Flush => post("FLUSH", || reported(manager().commands_flushed())),
        // Only sessions are told these.
        ComponentCommand::BackupAgentReady(_) | ComponentCommand::InstrumentationFinished(_) => {}
    }
}

pub(crate) fn instrumentation_class(components: &BindComponents) -> Option<&str> {
    components.instrumentation.as_ref().map(|run| run.info.name.class())
}

/// Before `attachBaseContext`, which may ask for one of the process's own providers.
pub(crate) fn declare(components: &BindComponents) {
    components.providers.iter().for_each(provider::declare);
}

/// Between `attachBaseContext` and the Application's `onCreate`: the providers, then `Instrumentation.onCreate`.
pub(crate) fn install(components: BindComponents) {
    provider::install_declared();
    if let Some(run) = components.instrumentation {
        instrumented_run::begin(LoadedApk::get().instrumentation(), run);
    }
}

/// The activity or service that owned `cx` has been destroyed.
pub(crate) fn release_leaks(cx: &Context) {
    receivers::release_leaks(cx);
    connection::release_leaks(cx);
}

/// `what` completes "has leaked", and `origin` is where the app made it.
fn log_leak(cx: &Context, what: std::fmt::Arguments<'_>, origin: &Location<'_>) {
    let owner = match cx.owner() {
        Owner::Activity(_, name) => format!("Activity {}", name.class()),
        Owner::Service(_, name) => format!("Service {}", name.class()),
        Owner::Application => "Application".to_owned(),
    };
    tracing::error!(tag = "ActivityThread", "{owner} has leaked {what}\n\tat {origin}");
}

pub(crate) fn configuration_changed(configuration: &Configuration) {
    service::configuration_changed(configuration);
    provider::for_each(|provider, cx| provider.on_configuration_changed(cx, configuration));
}

/// Calls each service and provider directly: the Application's event stands for all of them.
pub(crate) fn trim_memory(level: TrimLevel) {
    service::trim_memory(level);
    provider::for_each(|provider, cx| provider.on_trim_memory(cx, level));
}
