//! Bringing a service up and taking it down.

use std::sync::Arc;

use hostdroid_protocol::component::{
    Answer, ComponentCommand, ComponentError, ConnectionEvent, ServiceCommand,
};
use hostdroid_protocol::content::{Intent, PackageName};
use hostdroid_protocol::process::{ExitReason, ExitSubreason, ServiceToken};

use super::record::{Host, ServiceRecord};
use crate::components::ComponentTimer;
use crate::process::{KillReason, ProcessKey};
use crate::{ActivityManager, LogLevel, ProcessId};

impl ActivityManager {
    /// Has a service created, now or when its process attaches, and given its pending starts.
    pub(super) fn bring_up_service(&mut self, token: ServiceToken, foreground: bool) -> Answer {
        let Some(record) = self.components.services.records.get(&token) else { return Ok(()) };
        match record.host {
            Host::Running(_) => self.send_starts(token, foreground),
            Host::Pending(_) | Host::Restarting(_) => {}
            Host::Nowhere => {
                let (info, instance, name) =
                    (Arc::clone(&record.info), record.instance.clone(), record.short_name());
                let process = self.process_for_service(&info, instance.as_deref()).map_err(|refused| {
                    let cause = format!("Unable to launch app for service {name}: {refused}");
                    self.log(LogLevel::Warn, cause.clone());
                    self.bring_down_service(token);
                    ComponentError::Unavailable(cause)
                })?;
                self.set_service_host(token, Host::Pending(process));
                if self.processes.get(process).is_some_and(|record| record.is_running()) {
                    self.create_service(token, process, foreground);
                }
            }
        }
        Ok(())
    }

    pub(super) fn set_service_host(&mut self, token: ServiceToken, host: Host) {
        let Some(record) = self.components.services.records.get_mut(&token) else { return };
        record.host = host;
        match host {
            Host::Restarting(at) => self.timers.set(ComponentTimer::ServiceRestart(token), at),
            _ => self.timers.cancel(ComponentTimer::ServiceRestart(token)),
        }
    }

    fn create_service(&mut self, token: ServiceToken, process: ProcessId, foreground: bool) {
        let Some(record) = self.components.services.records.get_mut(&token) else { return };
        record.host = Host::Running(process);
        record.last_active = self.now;
        record.backoff.created(self.now);
        record.starts.created();
        let (info, bindings) =
            (Arc::clone(&record.info), record.bindings.keys().copied().collect::<Vec<_>>());
        self.processes.touch(process);
        self.execute_service(token, ServiceCommand::Create(info), foreground);
        for binding in bindings {
            self.request_binding(token, binding, foreground);
        }
        self.send_starts(token, foreground);
    }

    pub(in crate::components) fn services_process_attached(&mut self, process: ProcessId) {
        let Some(key) = self.processes.get(process).map(|record| record.key.clone()) else { return };
        let services = &self.components.services;
        let pending = services.tokens_where(|record| record.host == Host::Pending(process));
        let restarting = services.tokens_where(|record| record.waits_to_restart_in(&key));
        for token in pending {
            let foreground =
                self.components.services.records.get(&token).is_some_and(|r| r.created_from_foreground);
            self.create_service(token, process, foreground);
            // A service that was stopped while it waited still gets the starts that it was sent.
            self.bring_down_service_if_unneeded(token);
        }
        for token in restarting {
            self.restart_service(token);
        }
        self.kill_if_isolated_and_idle(process);
    }

    pub(super) fn bring_down_service_if_unneeded(&mut self, token: ServiceToken) {
        let Some(record) = self.components.services.records.get(&token) else { return };
        let stays = match record.host {
            Host::Pending(_) => true,
            Host::Nowhere => !record.connections.is_empty(),
            Host::Running(_) | Host::Restarting(_) => record.is_needed(),
        };
        if !stays {
            self.bring_down_service(token);
        }
    }

    /// Ends a service for good. Its clients' bindings die.
    pub(super) fn bring_down_service(&mut self, token: ServiceToken) {
        let Some(record) = self.components.services.records.get_mut(&token) else { return };
        let (name, process, instance) = (record.name().clone(), record.process(), record.instance.clone());
        let bindings: Vec<_> = record.bindings.keys().copied().collect();
        for (client, id) in std::mem::take(&mut record.connections).into_keys() {
            self.components.services.by_connection.remove(&(client, id));
            self.tell(client, ComponentCommand::Connection(id, ConnectionEvent::Died(name.clone())));
        }
        for binding in bindings {
            self.send_unbind(token, binding);
        }
        self.end_foreground_for_good(token);
        self.execute_service(token, ServiceCommand::Destroy, false);
        if let Some(process) = process {
            self.processes.touch(process);
        }
        self.timers.cancel(ComponentTimer::ServiceRestart(token));
        self.components.services.by_name.remove(&(name, instance));
        self.components.services.records.remove(&token);
    }

    /// An isolated process exists for one instance of one service.
    pub(super) fn kill_if_isolated_and_idle(&mut self, process: ProcessId) {
        let services = &self.components.services;
        if self.processes.get(process).is_some_and(|record| record.key.uid.is_isolated())
            && !services.executing.contains_key(&process)
            && !services.records.values().any(|record| record.host == Host::Running(process))
        {
            let why = KillReason::new(ExitReason::Other, "isolated not needed");
            self.kill_process(process, &why.with_subreason(ExitSubreason::IsolatedNotNeeded));
        }
    }

    /// Takes down a package's services, except those in a persistent process that the stop has spared.
    pub(in crate::components) fn force_stop_services(&mut self, package: &PackageName) {
        let spared =
            |record: &ServiceRecord| record.process().is_some_and(|id| self.processes.get(id).is_some());
        for token in
            self.components.services.tokens_where(|record| record.package() == package && !spared(record))
        {
            self.force_stop_service(token);
        }
        self.drop_detached_notifications(package);
    }

    pub(in crate::components) fn stop_disabled_services(&mut self, package: &PackageName) {
        let gone = |record: &ServiceRecord| {
            self.packages.resolve_service(&Intent::for_component(record.name().clone())).is_err()
        };
        for token in
            self.components.services.tokens_where(|record| record.package() == package && gone(record))
        {
            self.force_stop_service(token);
        }
    }

    fn force_stop_service(&mut self, token: ServiceToken) {
        if let Some(record) = self.components.services.records.get(&token) {
            self.log(LogLevel::Info, format!("  Force stopping service {record}"));
            self.bring_down_service(token);
        }
    }
}

impl ServiceRecord {
    pub(super) fn waits_to_restart_in(&self, key: &ProcessKey) -> bool {
        let component = &self.info.component;
        matches!(self.host, Host::Restarting(_))
            && !self.info.isolated_process
            && component.application.uid == key.uid
            && component.process_name == key.name
    }
}
