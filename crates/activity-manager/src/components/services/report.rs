//! What services tell the rest of the manager, the shell and their own apps about themselves.

use std::fmt::{self, Write};

use hostdroid_protocol::component::RunningServiceInfo;
use hostdroid_protocol::content::ComponentName;
use hostdroid_protocol::process::{Pid, ServiceSummary, ServiceToken};

use super::Services;
use super::record::{Foreground, Host, Published, ServiceRecord};
use crate::components::section;
use crate::manager::USER;
use crate::oom::{Claim, Claims, Dependency};
use crate::{ActivityManager, Caller, ProcessId};

impl Services {
    pub(in crate::components) fn busy(&self, busy: &mut Vec<String>) {
        let executing = self.executing.values().flat_map(|in_process| in_process.values());
        busy.extend(
            executing.map(|executing| format!("service {} is in a callback", executing.name.short())),
        );
    }
}

impl ActivityManager {
    pub(in crate::components) fn claim_for_services(&self, claims: &mut Claims) {
        let services = &self.components.services;
        for (&process, executing) in &services.executing {
            let foreground = executing.values().any(|executing| executing.foreground);
            claims.claim(process, Claim::ExecutingService { foreground });
        }
        for record in services.records.values() {
            let Some(host) = record.process() else { continue };
            if record.is_foreground() {
                claims.claim(host, Claim::ForegroundService);
            }
            if record.starts.is_started() {
                claims.claim(host, Claim::StartedService { last_active: record.last_active });
            }
            for (&(client, _), connection) in &record.connections {
                let from_visible_activity =
                    connection.activity.is_some_and(|token| self.is_activity_visible(token));
                let dependency = Dependency::Service { flags: connection.flags, from_visible_activity };
                claims.depend(client.process(), host, dependency);
            }
        }
    }

    /// The running service that `act` names.
    pub(crate) fn find_service_actor(&self, name: &ComponentName) -> Option<(ServiceToken, ProcessId)> {
        let mut named = self.components.services.records.values().filter(|record| record.name() == name);
        named.find_map(|record| Some((record.token, record.process()?)))
    }

    fn service_pid(&self, record: &ServiceRecord) -> Option<Pid> {
        self.processes.get(record.process()?)?.pid()
    }

    /// The services that are running or waiting to.
    pub fn service_summaries(&self) -> Vec<ServiceSummary> {
        let wanted = self.components.services.records.values().filter(|record| record.host != Host::Nowhere);
        let summary = |record: &ServiceRecord| ServiceSummary {
            component: record.name().to_string(),
            pid: self.service_pid(record),
            started: record.starts.is_started(),
        };
        wanted.map(summary).collect()
    }

    /// The running services of the caller's app.
    pub fn running_services(&self, caller: Caller) -> Vec<RunningServiceInfo> {
        let records = self.components.services.records.values();
        let describe = |record: &ServiceRecord| {
            let (name, pid, clients) =
                (record.name().clone(), self.service_pid(record)?, record.connections.len());
            Some(RunningServiceInfo::new(
                name,
                pid.0,
                record.starts.is_started(),
                record.is_foreground(),
                clients,
            ))
        };
        records
            .filter(|record| record.info.component.application.uid == caller.uid)
            .filter_map(describe)
            .collect()
    }

    /// `dumpsys activity services`.
    pub(crate) fn dump_services(&self, out: &mut String, package: Option<&str>) -> fmt::Result {
        let wanted = |name: &str| package.is_none_or(|package| package == name);
        let services = &self.components.services;
        let records: Vec<_> =
            services.records.values().filter(|record| wanted(record.package().as_str())).collect();
        writeln!(out, "ACTIVITY MANAGER SERVICES (dumpsys activity services)")?;
        let header = out.len();
        if !records.is_empty() {
            writeln!(out, "  User {USER} active services:")?;
        }
        for record in &records {
            self.dump_service(out, record)?;
        }
        let pending = records.iter().filter(|record| matches!(record.host, Host::Pending(_)));
        section(out, "Pending services", pending.map(|record| format!("Pending {record}")))?;
        let restarting = records.iter().filter(|record| matches!(record.host, Host::Restarting(_)));
        section(out, "Restarting services", restarting.map(|record| format!("Restarting {record}")))?;
        section(
            out,
            "Connection bindings to services",
            records.iter().flat_map(|r| self.connection_lines(r)),
        )?;
        let shown = services.notifications.iter().filter(|(package, _)| wanted(package.as_str()));
        let notifications = shown.flat_map(|(package, shown)| {
            shown.iter().map(move |(id, text)| format!("Notification{{pkg={package} id={id} text={text:?}}}"))
        });
        section(out, "Notifications", notifications)?;
        if out.len() == header {
            writeln!(out, "  (nothing)")?;
        }
        Ok(())
    }

    fn dump_service(&self, out: &mut String, record: &ServiceRecord) -> fmt::Result {
        let app =
            record.process().map_or_else(|| "null".to_owned(), |process| self.describe_process(process));
        writeln!(out, "  * {record}\n    intent={{{}}}", record.intent)?;
        writeln!(out, "    packageName={}", record.package())?;
        writeln!(out, "    processName={}\n    app={app}", record.info.component.process_name)?;
        if let Foreground::Yes(id) = record.foreground {
            let types = record.info.foreground_types.bits();
            writeln!(out, "    isForeground=true foregroundId={id} types={types:08X}")?;
        }
        writeln!(out, "    {}", record.starts)?;
        if let Host::Restarting(at) = record.host {
            let (wait, crashes) = (at.since(self.now).as_millis(), record.backoff.crashes);
            writeln!(out, "    nextRestartTime=+{wait}ms crashCount={crashes}")?;
        }
        for (id, binding) in &record.bindings {
            let requested = binding.published != Published::NotAsked;
            let received = matches!(binding.published, Published::Binder(_));
            writeln!(out, "    * IntentBindRecord{{{:x}}}: intent={{{}}}", id.0, binding.intent.short())?;
            writeln!(out, "      requested={requested} received={received} clients={}", binding.clients)?;
        }
        Ok(())
    }

    fn connection_lines(&self, record: &ServiceRecord) -> impl Iterator<Item = String> {
        record.connections.iter().map(move |(&(client, id), connection)| {
            let (name, flags, client) =
                (record.short_name(), connection.flags.bits(), self.describe_client(client));
            format!("ConnectionRecord{{{:x} u{USER} {name} flags={flags:#x}}} client={client}", id.0)
        })
    }
}
