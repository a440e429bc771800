//! What providers tell the rest of the manager and the shell about themselves.

use std::fmt::{self, Write};

use hostdroid_protocol::component::Stability;

use super::{Hold, ProviderRecord, Providers, Stage};
use crate::components::section;
use crate::manager::USER;
use crate::oom::{Claim, Claims, Dependency};
use crate::{ActivityManager, ProcessId};

impl Providers {
    pub(in crate::components) fn claim(&self, claims: &mut Claims) {
        for reference in
            self.references.values().filter(|reference| !matches!(reference.hold, Hold::Failed(_)))
        {
            match reference.client.process() {
                Some(client) => claims.depend(Some(client), reference.host, Dependency::Provider),
                None => claims.claim(reference.host, Claim::ExternalProvider),
            }
        }
        for (&host, &last_used) in &self.last_used {
            claims.claim(host, Claim::RecentProvider { last_used });
        }
    }

    pub(in crate::components) fn busy(&self, busy: &mut Vec<String>) {
        let waiting = self.references.values().filter(|reference| matches!(reference.hold, Hold::Waiting(_)));
        busy.extend(
            waiting.map(|reference| format!("a client waits for provider {}", reference.provider.short())),
        );
    }
}

impl ActivityManager {
    /// `dumpsys activity providers`.
    pub(crate) fn dump_providers(&self, out: &mut String, package: Option<&str>) -> fmt::Result {
        let all = self.components.providers.hosted.iter();
        let (published, launching): (Vec<_>, Vec<_>) = all
            .flat_map(|(&host, hosted)| hosted.values().map(move |record| (host, record)))
            .filter(|(_, record)| {
                package.is_none_or(|package| record.info.component.name.package() == package)
            })
            .partition(|(_, record)| matches!(record.stage, Stage::Published(_)));
        writeln!(out, "ACTIVITY MANAGER CONTENT PROVIDERS (dumpsys activity providers)")?;
        if published.is_empty() && launching.is_empty() {
            return writeln!(out, "  (nothing)");
        }
        let describe = |(host, record)| self.describe_provider(host, record);
        section(out, "Published user 0 content providers (by class)", published.into_iter().map(describe))?;
        section(out, "Launching content providers", launching.into_iter().map(describe))
    }

    fn describe_provider(&self, host: ProcessId, record: &ProviderRecord) -> String {
        let component = &record.info.component;
        let mut lines = vec![
            format!("ContentProviderRecord{{{:x} u{USER} {}}}", host.0, component.name.short()),
            format!("package={} process={}", component.name.package(), component.process_name),
            format!("proc={}", self.describe_process(host)),
            format!("authority={}", record.info.authorities.join(";")),
        ];
        let references = self.components.providers.references.values();
        for reference in
            references.filter(|reference| reference.host == host && reference.provider == component.name)
        {
            let hold = match reference.hold {
                Hold::Waiting(_) => "waiting",
                Hold::Held(Stability::Stable) => "stable",
                Hold::Held(Stability::Unstable) => "unstable",
                Hold::Failed(_) => continue,
            };
            lines.push(format!("-> {} {hold}", self.describe_client(reference.client)));
        }
        lines.join("\n    ")
    }
}
