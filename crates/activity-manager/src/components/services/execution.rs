//! The callbacks that are under way, and the ANR when one doesn't return.

use std::time::Duration;

use hostdroid_protocol::component::{ComponentCommand, ServiceCommand, ServiceReport};
use hostdroid_protocol::content::ComponentName;
use hostdroid_protocol::process::ServiceToken;

use crate::components::ComponentTimer;
use crate::{ActivityManager, Caller, ProcessId, Uptime};

const FOREGROUND_TIMEOUT: Duration = Duration::from_secs(20);
const BACKGROUND_TIMEOUT: Duration = Duration::from_secs(200);

/// One service's callbacks that haven't returned.
#[derive(Debug)]
pub(super) struct Executing {
    pub name: ComponentName,
    callbacks: usize,
    /// When the latest was sent.
    since: Uptime,
    /// Whether a caller in the foreground waits for any of them.
    pub foreground: bool,
}

impl ActivityManager {
    /// Has one callback run, if the service has an instance in a live process.
    pub(super) fn execute_service(&mut self, token: ServiceToken, command: ServiceCommand, foreground: bool) {
        let services = &mut self.components.services;
        let Some(record) = services.records.get(&token) else { return };
        let Some(process) = record.process().filter(|&process| self.processes.get(process).is_some()) else {
            return;
        };
        let executing = services.executing.entry(process).or_default().entry(token).or_insert_with(|| {
            Executing { name: record.name().clone(), callbacks: 0, since: self.now, foreground }
        });
        executing.callbacks += 1;
        executing.since = self.now;
        executing.foreground |= foreground;
        self.time_service_execution(process);
        self.send_component(process, ComponentCommand::Service(token, command));
    }

    /// A callback of one of the caller's services has returned.
    pub fn service_done(&mut self, caller: Caller, token: ServiceToken, report: ServiceReport) {
        let Some(process) = self.calling_process(caller) else { return };
        if self.end_service_callback(process, token).is_none() {
            return;
        }
        if let Some(record) = self.own_service(caller, token) {
            match report {
                ServiceReport::Done => {}
                ServiceReport::Started(id, mode) => record.starts.returned(id, mode),
                ServiceReport::TaskRemoved(id) => record.starts.task_removal_handled(id),
                ServiceReport::Bound(binding, binder) => self.publish_service(token, binding, binder),
                ServiceReport::WantsRebind(binding) => self.offer_rebind(token, binding),
            }
        }
        self.kill_if_isolated_and_idle(process);
    }

    /// `None` if no callback of that service was under way.
    fn end_service_callback(&mut self, process: ProcessId, token: ServiceToken) -> Option<()> {
        let all = &mut self.components.services.executing;
        let in_process = all.get_mut(&process)?;
        let executing = in_process.get_mut(&token)?;
        executing.callbacks -= 1;
        if executing.callbacks == 0 {
            in_process.remove(&token);
        }
        if in_process.is_empty() {
            all.remove(&process);
        }
        self.time_service_execution(process);
        Some(())
    }

    /// The service that has been executing longest, and when its time is up.
    fn slowest_service(&self, process: ProcessId) -> Option<(&Executing, Uptime)> {
        let executing = self.components.services.executing.get(&process)?;
        let slowest = executing.values().min_by_key(|executing| executing.since)?;
        let foreground = executing.values().any(|executing| executing.foreground);
        Some((slowest, slowest.since + if foreground { FOREGROUND_TIMEOUT } else { BACKGROUND_TIMEOUT }))
    }

    pub(super) fn time_service_execution(&mut self, process: ProcessId) {
        match self.slowest_service(process) {
            Some((_, deadline)) => self.timers.set(ComponentTimer::ServiceExecution(process), deadline),
            None => self.timers.cancel(ComponentTimer::ServiceExecution(process)),
        }
    }

    pub(in crate::components) fn service_execution_timed_out(&mut self, process: ProcessId) {
        if let Some((slowest, _)) = self.slowest_service(process) {
            self.app_not_responding(process, format!("executing service {}", slowest.name.short()));
        }
    }
}
