//! A host's side: installing and publishing providers, and what its death does to their clients.

use std::cmp::Reverse;
use std::sync::Arc;
use std::time::Duration;

use hostdroid_binder::Strong;
use hostdroid_protocol::component::{Answer, ComponentCommand, ComponentError, IContentProvider, Stability};
use hostdroid_protocol::content::ComponentName;
use hostdroid_protocol::pm::ProviderInfo;
use hostdroid_protocol::process::ExitReason;

use super::{Hold, ProviderRecord, Reference, Stage};
use crate::components::ComponentTimer;
use crate::process::{Departed, Departure, HostingType, KillReason, ProcessRecord, ProcessRequest};
use crate::{ActivityManager, Caller, ProcessId};

const PUBLISH_TIMEOUT: Duration = Duration::from_secs(10);

/// How often a process that dies before it has published is started again for the clients that wait.
const MAX_RELAUNCHES: u8 = 3;

impl ActivityManager {
    /// The process that hosts a provider, started and told of it if need be.
    pub(super) fn launch_provider(&mut self, info: &Arc<ProviderInfo>) -> Answer<ProcessId> {
        let request = ProcessRequest::for_component(&info.component, HostingType::ContentProvider);
        let running = self.processes.running(&request.key).is_some();
        let host = self.find_or_start_process(request).map_err(|refused| {
            let name = info.component.name.short();
            ComponentError::Unavailable(format!("Unable to launch app for provider {name}: {refused}"))
        })?;
        self.components.providers.record_in(host, info);
        if running {
            self.install_wanted_providers(host);
        }
        Ok(host)
    }

    /// The providers that a process starts with, in the order of their creation.
    pub(in crate::components) fn providers_to_bind(&mut self, process: ProcessId) -> Vec<Arc<ProviderInfo>> {
        let Some(record) = self.processes.get(process).filter(|record| !record.key.uid.is_isolated()) else {
            return Vec::new();
        };
        let declared =
            self.packages.package(record.package()).into_iter().flat_map(|package| &package.providers);
        let here = |info: &&Arc<ProviderInfo>| {
            info.component.enabled && info.component.process_name == record.key.name
        };
        let mut infos: Vec<_> = declared.filter(here).cloned().collect();
        infos.sort_by_key(|info| Reverse(info.init_order));
        for info in &infos {
            self.components.providers.record_in(process, info).stage = Stage::Installing;
        }
        infos
    }

    pub(in crate::components) fn providers_process_attached(&mut self, process: ProcessId) {
        self.install_wanted_providers(process);
        if self.components.providers.references.values().any(|reference| reference.waits_for(process)) {
            self.timers.set(ComponentTimer::ProviderPublish(process), self.now + PUBLISH_TIMEOUT);
        }
    }

    fn install_wanted_providers(&mut self, host: ProcessId) {
        let records = self
            .components
            .providers
            .hosted
            .get_mut(&host)
            .into_iter()
            .flat_map(|hosted| hosted.values_mut());
        let wanted = records.filter(|record| matches!(record.stage, Stage::Wanted)).map(|record| {
            record.stage = Stage::Installing;
            ComponentCommand::InstallProvider(Arc::clone(&record.info))
        });
        for command in wanted.collect::<Vec<_>>() {
            self.send_component(host, command);
        }
    }

    /// The caller has created these providers.
    pub fn publish_providers(
        &mut self,
        caller: Caller,
        published: Vec<(ComponentName, Strong<dyn IContentProvider>)>,
    ) {
        let Some(host) = self.calling_process(caller) else { return };
        self.timers.cancel(ComponentTimer::ProviderPublish(host));
        for (name, provider) in published {
            let providers = &mut self.components.providers;
            let Some(record) = providers.hosted.get_mut(&host).and_then(|hosted| hosted.get_mut(&name))
            else {
                continue;
            };
            (record.stage, record.failed_launches) = (Stage::Published(provider), 0);
            for id in providers
                .references_where(|reference| reference.waits_for(host) && reference.provider == name)
            {
                self.end_provider_wait(id, Ok(()));
            }
        }
    }

    pub(in crate::components) fn provider_publish_timed_out(&mut self, host: ProcessId) {
        let cause = format!("its process published nothing within {} s", PUBLISH_TIMEOUT.as_secs());
        self.give_up_providers(host, &cause);
        let why = KillReason::new(ExitReason::InitializationFailure, "timeout publishing content providers");
        self.kill_process(host, &why);
    }

    fn give_up_providers(&mut self, host: ProcessId, cause: &str) {
        for id in self.components.providers.references_where(|reference| reference.waits_for(host)) {
            let Some(reference) = self.components.providers.references.get(&id) else { continue };
            let cause = format!("provider {} is unavailable: {cause}", reference.provider.short());
            self.end_provider_wait(id, Err(ComponentError::Unavailable(cause)));
        }
    }

    pub(in crate::components) fn providers_process_departed(
        &mut self,
        Departed { record: host, how }: &Departed,
    ) {
        self.timers.cancel(ComponentTimer::ProviderPublish(host.id));
        let providers = &mut self.components.providers;
        providers.last_used.remove(&host.id);
        let Some(hosted) = providers.hosted.remove(&host.id) else { return };
        let held =
            |reference: &Reference| reference.host == host.id && matches!(reference.hold, Hold::Held(_));
        for id in providers.references_where(held) {
            if let Some(reference) = self.remove_reference(id) {
                self.provider_died_under(reference, host);
            }
        }
        let cause = match how {
            Departure::Died => {
                hosted.values().for_each(|record| self.relaunch_provider(host.id, record));
                "its process keeps dying before it has published"
            }
            Departure::Bad => "its process has crashed too often",
            Departure::Stopped => "its package has been stopped",
            Departure::StartFailed(cause) => cause,
        };
        self.give_up_providers(host.id, cause);
    }

    fn provider_died_under(
        &mut self,
        Reference { client, provider, hold, .. }: Reference,
        host: &ProcessRecord,
    ) {
        let Some(client) = client.process().and_then(|process| self.processes.get(process)) else { return };
        match hold {
            Hold::Held(Stability::Stable) if !client.is_persistent() => {
                let (name, process, adj) = (provider.short(), &host.key.name, host.importance.adj.0);
                let description = format!("depends on provider {name} in dying proc {process} (adj {adj})");
                self.kill_process(client.id, &KillReason::new(ExitReason::DependencyDied, description));
            }
            Hold::Held(Stability::Stable) => {}
            _ => self.send_component(client.id, ComponentCommand::UnstableProviderDied(provider)),
        }
    }

    /// Moves the clients that wait for a provider from its dead process to a new one, within the limit.
    fn relaunch_provider(&mut self, dead: ProcessId, record: &ProviderRecord) {
        let name = &record.info.component.name;
        let waiting =
            self.components.providers.references_where(|r| r.waits_for(dead) && r.provider == *name);
        if waiting.is_empty() || record.failed_launches >= MAX_RELAUNCHES {
            return;
        }
        let Ok(host) = self.launch_provider(&record.info) else { return };
        let providers = &mut self.components.providers;
        let published = matches!(record.stage, Stage::Published(_));
        providers.record_in(host, &record.info).failed_launches =
            record.failed_launches + u8::from(!published);
        for id in waiting {
            providers.references.entry(id).and_modify(|reference| reference.host = host);
        }
    }
}
