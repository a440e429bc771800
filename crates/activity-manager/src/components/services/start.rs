//! `startService`, `stopService` and `stopSelf`.

use hostdroid_protocol::component::{Answer, ComponentError, StartId, StartKind};
use hostdroid_protocol::content::{ComponentName, Intent, PackageName};
use hostdroid_protocol::process::ServiceToken;

use super::record::Foreground;
use crate::components::clients::refuse_isolated;
use crate::components::outbox::admit_intent;
use crate::{ActivityManager, Caller, LogLevel};

impl ActivityManager {
    /// Starts a service, and names it.
    pub fn start_service(
        &mut self,
        caller: Caller,
        intent: Intent,
        kind: StartKind,
    ) -> Answer<ComponentName> {
        refuse_isolated(caller, "start a service")?;
        let size = admit_intent(&intent)?;
        let info = self.resolve_service_for(caller, &intent)?;
        let name = info.component.name.clone();
        if let Some(record) = self.existing_service(&info, None) {
            self.check_service_keeps_up(record)?;
            if record.starts.is_full() {
                return Err(ComponentError::TooMany(format!("starts of {} are unfinished", name.short())));
            }
        }
        let token = self.retrieve_service(caller, info, None, &intent);
        if let Some(record) = self.components.services.records.get_mut(&token) {
            record.last_active = self.now;
            record.starts.start(intent, size);
            if kind == StartKind::Foreground && record.foreground == Foreground::No {
                record.foreground = Foreground::Required;
            }
        }
        self.cut_restart_delay(token, caller.uid);
        self.bring_up_service(token, self.calls_from_foreground(caller)).map(|()| name)
    }

    /// Stops a service. False if it wasn't running.
    pub fn stop_service(&mut self, caller: Caller, intent: &Intent) -> Answer<bool> {
        refuse_isolated(caller, "stop a service")?;
        let info = match self.resolve_service_for(caller, intent) {
            Err(ComponentError::NotFound(_)) => return Ok(false),
            resolved => resolved?,
        };
        let token = self.existing_service(&info, None).map(|record| record.token);
        Ok(token.map(|token| self.end_started_state(token)).is_some())
    }

    /// Stops one of the caller's services. False if it has been started again since `start`.
    pub fn stop_service_token(
        &mut self,
        caller: Caller,
        token: ServiceToken,
        start: Option<StartId>,
    ) -> bool {
        let record = self.own_service(caller, token);
        let stops =
            record.is_some_and(|record| start.is_none_or(|start| record.starts.finish_through(start)));
        if stops {
            self.end_started_state(token);
        }
        stops
    }

    pub(super) fn end_started_state(&mut self, token: ServiceToken) {
        if let Some(record) = self.components.services.records.get_mut(&token) {
            record.starts.stop();
            self.bring_down_service_if_unneeded(token);
        }
    }

    /// Sends a running service its pending starts.
    pub(super) fn send_starts(&mut self, token: ServiceToken, foreground: bool) {
        let Some(record) = self.components.services.records.get_mut(&token) else { return };
        if record.process().is_none() {
            return;
        }
        let commands = record.starts.deliver(self.now);
        if !commands.is_empty() {
            self.await_foreground(token);
        }
        for command in commands {
            self.execute_service(token, command, foreground);
        }
    }

    pub(in crate::components) fn services_task_removed(
        &mut self,
        package: &PackageName,
        base_intent: &Intent,
    ) {
        // Too large an intent is replaced by one that still names the task's root.
        let (intent, size) = match admit_intent(base_intent) {
            Ok(size) => (base_intent.clone(), size),
            Err(_) => (base_intent.component().cloned().map(Intent::for_component).unwrap_or_default(), 0),
        };
        let services = &self.components.services;
        for token in services.tokens_where(|record| record.package() == package && record.starts.is_started())
        {
            let Some(record) = self.components.services.records.get_mut(&token) else { continue };
            if record.info.stop_with_task {
                let message = format!("Stopping service {}: remove task", record.short_name());
                self.log(LogLevel::Info, message);
                self.end_started_state(token);
            } else if !record.starts.is_full() {
                record.starts.task_removed(intent.clone(), size);
                self.send_starts(token, true);
            }
        }
    }
}
