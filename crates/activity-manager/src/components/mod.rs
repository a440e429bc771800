//! Services, broadcasts, providers, backup agents and instrumentation.

mod backup;
mod broadcasts;
mod clients;
mod hooks;
mod instrumentation;
mod outbox;
mod providers;
mod services;
#[cfg(test)]
mod tests;

use std::fmt::{self, Write};

use hostdroid_protocol::component::{Answer, ProviderRefId};
use hostdroid_protocol::process::ServiceToken;
use hostdroid_protocol::reply::Replier;

pub use clients::{Requester, SessionId};

use crate::process::{ProcessRequest, StartRefused};
use crate::{ActivityManager, Effect, ProcessId};

/// The state of every component other than activities.
#[derive(Debug, Default)]
pub(crate) struct Components {
    sessions: clients::Sessions,
    outboxes: outbox::Outboxes,
    services: services::Services,
    broadcasts: broadcasts::Broadcasts,
    providers: providers::Providers,
    backups: backup::Backups,
    instrumentations: instrumentation::Instrumentations,
}

/// A timer of services, broadcasts, providers and backup.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum ComponentTimer {
    /// A callback of one of a process's services hasn't returned.
    ServiceExecution(ProcessId),
    /// A service whose process died comes back.
    ServiceRestart(ServiceToken),
    /// A service that was started for the foreground hasn't entered it.
    ForegroundStart(ServiceToken),
    /// The process of such a service has had its grace.
    ForegroundAnr(ProcessId),
    /// A process's receiver hasn't finished.
    Receiver(ProcessId),
    /// A process that clients wait for hasn't published its providers.
    ProviderPublish(ProcessId),
    /// A client has waited long enough for a provider.
    ProviderWait(ProviderRefId),
    /// A session's backup agent hasn't come up, or hasn't finished.
    Backup(SessionId),
}

/// An effect of services, broadcasts, providers, backup and instrumentation.
#[derive(Debug)]
pub enum ComponentEffect {
    /// End a caller's wait.
    Answer(Replier<Answer>, Answer),
}

impl ActivityManager {
    /// Only a start forgives a process its crashes, so one that is running isn't started again.
    fn find_or_start_process(&mut self, request: ProcessRequest) -> Result<ProcessId, StartRefused> {
        let Some(process) = self.processes.running(&request.key) else { return self.start_process(request) };
        self.set_stopped(&request.application.package, false);
        Ok(process)
    }

    fn answer_waiter(&mut self, reply: Replier<Answer>, answer: Answer) {
        self.emit(Effect::Component(ComponentEffect::Answer(reply, answer)));
    }
}

/// Writes one section of a dump, unless it would be empty.
fn section(out: &mut String, title: &str, entries: impl Iterator<Item = String>) -> fmt::Result {
    let mut entries = entries.peekable();
    if entries.peek().is_some() {
        writeln!(out, "  {title}:")?;
    }
    entries.try_for_each(|entry| writeln!(out, "  * {entry}"))
}
