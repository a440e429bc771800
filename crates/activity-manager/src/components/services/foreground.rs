//! Foreground services and their notifications.

use std::time::Duration;

use hostdroid_protocol::component::{Answer, ComponentError, Notification, StopForeground};
use hostdroid_protocol::content::PackageName;
use hostdroid_protocol::process::ServiceToken;

use super::record::Foreground;
use crate::components::ComponentTimer;
use crate::{ActivityManager, AppCommand, Caller, LogLevel, ProcessId};

const START_TIMEOUT: Duration = Duration::from_secs(30);
const ANR_GRACE: Duration = Duration::from_secs(10);

const MAX_NOTIFICATIONS_PER_PACKAGE: usize = 50;
const MAX_NOTIFICATION_CHARS: usize = 1024;

const NEVER_FOREGROUND: &str = "Context.startForegroundService() did not then call Service.startForeground()";
const NEVER_FOREGROUND_EXCEPTION: &str =
    "android.app.RemoteServiceException$ForegroundServiceDidNotStartInTimeException";

impl ActivityManager {
    /// Puts one of the caller's services in the foreground.
    pub fn start_foreground(
        &mut self,
        caller: Caller,
        token: ServiceToken,
        notification: Notification,
    ) -> Answer {
        let Notification { id, text } = notification;
        if id == 0 {
            return Err(ComponentError::IllegalArgument("a notification's id must not be 0".to_owned()));
        }
        let Some(package) = self.own_service(caller, token).map(|record| record.package().clone()) else {
            return Ok(());
        };
        self.set_foreground(token, Foreground::Yes(id), StopForeground::Remove);
        // As on Android, a notification over the limit isn't shown, and its service is in the foreground even so.
        let shown = self.components.services.notifications.entry(package).or_default();
        if shown.len() < MAX_NOTIFICATIONS_PER_PACKAGE || shown.contains_key(&id) {
            shown.insert(id, text.chars().take(MAX_NOTIFICATION_CHARS).collect());
        }
        Ok(())
    }

    /// Takes one of the caller's services out of the foreground.
    pub fn stop_foreground(&mut self, caller: Caller, token: ServiceToken, how: StopForeground) {
        if self.own_service(caller, token).is_some_and(|record| record.is_foreground()) {
            self.set_foreground(token, Foreground::No, how);
        }
    }

    /// `old_notification` says what becomes of the one that the service has had.
    fn set_foreground(&mut self, token: ServiceToken, state: Foreground, old_notification: StopForeground) {
        let services = &mut self.components.services;
        let Some(record) = services.records.get_mut(&token) else { return };
        let (old, package) = (std::mem::replace(&mut record.foreground, state), record.package().clone());
        self.timers.cancel(ComponentTimer::ForegroundStart(token));
        if let (Foreground::Yes(id), StopForeground::Remove) = (old, old_notification) {
            let shared =
                services.records.values().any(|other| other.foreground == old && *other.package() == package);
            if let Some(shown) = services.notifications.get_mut(&package).filter(|_| !shared) {
                shown.remove(&id);
            }
        }
    }

    /// A start has been delivered. If it was for the foreground, the service's time begins to run.
    pub(super) fn await_foreground(&mut self, token: ServiceToken) {
        let record = self.components.services.records.get_mut(&token);
        if let Some(record) = record.filter(|record| record.foreground == Foreground::Required) {
            record.foreground = Foreground::Awaited;
            self.timers.set(ComponentTimer::ForegroundStart(token), self.now + START_TIMEOUT);
        }
    }

    /// The service is being taken down. An app that still owes a `startForeground` crashes for it.
    pub(super) fn end_foreground_for_good(&mut self, token: ServiceToken) {
        let Some(record) = self.components.services.records.get(&token) else { return };
        let process = record.process().filter(|&process| self.processes.get(process).is_some());
        if let (Foreground::Awaited, Some(process)) = (record.foreground, process) {
            let warning = format!("Bringing down service while still waiting for start foreground: {record}");
            let message = format!("{NEVER_FOREGROUND}: {record}");
            self.log(LogLevel::Warn, warning);
            self.send(process, AppCommand::Crash { class: NEVER_FOREGROUND_EXCEPTION, message });
        }
        self.set_foreground(token, Foreground::No, StopForeground::Remove);
    }

    /// The service's instance has died, so the time of the next one starts afresh.
    pub(super) fn stop_awaiting_foreground(&mut self, token: ServiceToken) {
        if self.components.services.records.get(&token).is_some_and(|r| r.foreground == Foreground::Awaited) {
            self.set_foreground(token, Foreground::Required, StopForeground::Remove);
        }
    }

    pub(in crate::components) fn foreground_start_timed_out(&mut self, token: ServiceToken) {
        let services = &mut self.components.services;
        let Some(record) = services.records.get_mut(&token) else { return };
        let Some(process) = record.process() else { return };
        record.foreground = Foreground::No;
        services.foreground_overdue.entry(process).or_insert_with(|| {
            self.timers.set(ComponentTimer::ForegroundAnr(process), self.now + ANR_GRACE);
            format!("{NEVER_FOREGROUND}: {record}")
        });
        self.end_started_state(token);
    }

    pub(in crate::components) fn foreground_grace_ended(&mut self, process: ProcessId) {
        if let Some(reason) = self.components.services.foreground_overdue.remove(&process) {
            self.app_not_responding(process, reason);
        }
    }

    pub(super) fn drop_detached_notifications(&mut self, package: &PackageName) {
        let services = &mut self.components.services;
        let Some(shown) = services.notifications.get_mut(package) else { return };
        let own = || services.records.values().filter(|record| record.package() == package);
        shown.retain(|&id, _| own().any(|record| record.foreground == Foreground::Yes(id)));
        if shown.is_empty() {
            services.notifications.remove(package);
        }
    }
}
