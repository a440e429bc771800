//! The binders of the attached processes.

use std::collections::BTreeMap;

use hostdroid_activity_manager::{AppCommand, Caller, Delivery, ProcessId};
use hostdroid_binder::{DeathRecipient, IBinder, StatusCode, Strong};
use hostdroid_protocol::process::{CommonServices, IApplicationThread, IProcessProbe, Pid, StartSeq};

use crate::server::Server;

pub(crate) struct App {
    pub pid: Pid,
    pub probe: Strong<dyn IProcessProbe>,
    thread: Strong<dyn IApplicationThread>,
    _death_link: DeathRecipient,
}

#[derive(Default)]
pub(crate) struct Apps {
    attached: BTreeMap<ProcessId, App>,
    /// The process whose attach is being handled.
    attaching: Option<ProcessId>,
}

impl Apps {
    pub fn iter(&self) -> impl Iterator<Item = (ProcessId, &App)> {
        self.attached.iter().map(|(&id, app)| (id, app))
    }

    pub fn forget(&mut self, process: ProcessId) {
        self.attached.remove(&process);
    }

    /// Makes the oneway call. A command for a process that is gone is dropped: the manager knows already.
    pub fn send(
        &self,
        process: ProcessId,
        command: &AppCommand,
        services: &CommonServices,
    ) -> Result<(), Delivery> {
        let Some(App { thread, .. }) = self.attached.get(&process) else { return Ok(()) };
        let sent = match command {
            AppCommand::Bind(data) => thread.bind_application(data, services),
            AppCommand::Activity(transaction) => thread.schedule_transaction(transaction),
            AppCommand::Component(command) => thread.schedule_component(command),
            AppCommand::ConfigurationChanged(configuration) => {
                thread.schedule_configuration_changed(configuration)
            }
            AppCommand::TrimMemory(level) => thread.schedule_trim_memory(*level),
            AppCommand::Crash { class, message } => thread.schedule_crash(class, message),
            AppCommand::Shell(target, command) => thread.schedule_shell_command(*target, command),
            AppCommand::DescribeMainThread => thread.describe_main_thread(),
        };
        sent.map_err(|status| match status.transaction_error() {
            StatusCode::DEAD_OBJECT => Delivery::Dead,
            _ if self.attaching == Some(process) => Delivery::FailedOnAttach(status.to_string()),
            _ => Delivery::Failed(status.to_string()),
        })
    }
}

/// `attachApplication`: finds the caller's record, links to its death, binds it, and hands it what waits.
pub(crate) fn attach(
    server: &'static Server,
    caller: Caller,
    thread: &Strong<dyn IApplicationThread>,
    probe: &Strong<dyn IProcessProbe>,
    seq: StartSeq,
) {
    server.with_core(|core| {
        let Some(process) = core.step(server, |manager| manager.attach_application(caller, seq)) else {
            return;
        };
        let recipient = DeathRecipient::new(move || server.step(|manager| manager.app_died(seq)));
        if thread.as_binder().link_to_death(&recipient).is_err() {
            return core.step(server, |manager| manager.link_failed(process));
        }
        let app =
            App { pid: caller.pid, probe: probe.clone(), thread: thread.clone(), _death_link: recipient };
        core.apps.attached.insert(process, app);
        core.apps.attaching = Some(process);
        core.step(server, |manager| manager.bind_application(process));
        core.step(server, |manager| manager.finish_attach(process));
        core.apps.attaching = None;
    });
}
