//! A client's side: taking a reference, waiting for its provider, and letting go.

use std::time::Duration;

use hostdroid_binder::SpIBinder;
use hostdroid_protocol::component::{Answer, ComponentError, ProviderHolder, ProviderRefId, Stability};
use hostdroid_protocol::content::Uid;
use hostdroid_protocol::pm::ProviderInfo;
use hostdroid_protocol::reply::Replier;

use super::{Hold, Reference, Stage};
use crate::ActivityManager;
use crate::components::clients::{Client, denial, refuse_isolated};
use crate::components::{ComponentTimer, Requester};

const WAIT_TIMEOUT: Duration = Duration::from_secs(20);
const MAX_REFERENCES_PER_CLIENT: usize = 3000;

impl ActivityManager {
    /// Takes an unstable reference to a provider, and returns the provider too unless it must be waited for.
    /// `dead` is an instance that the caller has seen die: the reference then waits for the next one.
    pub fn acquire_provider(
        &mut self,
        requester: Requester,
        authority: &str,
        dead: Option<&SpIBinder>,
    ) -> Answer<(ProviderRefId, Option<ProviderHolder>)> {
        refuse_isolated(requester.caller, "use a provider")?;
        let (client, uid) = (self.client_of(requester)?, requester.caller.uid);
        let info = self.packages.resolve_provider(authority);
        let info = info.ok_or_else(|| {
            ComponentError::NotFound(format!("Failed to find provider info for {authority}"))
        })?;
        if let [Some(denial), Some(_)] = self.provider_denials(uid, &info) {
            return Err(denial);
        }
        if self.components.providers.references_of(client).count() >= MAX_REFERENCES_PER_CLIENT {
            let cause = format!("provider references: the caller holds {MAX_REFERENCES_PER_CLIENT}");
            return Err(ComponentError::TooMany(cause));
        }
        let host = self.launch_provider(&info)?;

        let providers = &mut self.components.providers;
        providers.last_id += 1;
        let id = ProviderRefId(providers.last_id);
        let hold = match &providers.record_in(host, &info).stage {
            Stage::Published(provider) if Some(&provider.as_binder()) != dead => {
                Hold::Held(Stability::Unstable)
            }
            _ => {
                self.timers.set(ComponentTimer::ProviderWait(id), self.now + WAIT_TIMEOUT);
                Hold::Waiting(None)
            }
        };
        providers
            .references
            .insert(id, Reference { client, uid, host, provider: info.component.name.clone(), hold });
        providers.by_client.insert((client, id));
        self.processes.touch(host);
        Ok((id, self.provider_holder(requester, id)))
    }

    /// Why `uid` may not read, and why it may not write.
    fn provider_denials(&self, uid: Uid, info: &ProviderInfo) -> [Option<ComponentError>; 2] {
        [info.read_permission.as_deref(), info.write_permission.as_deref()].map(|permission| {
            let refused = self.packages.check_access_with(uid, &info.component, permission).is_err();
            refused.then(|| denial(&info.component, permission))
        })
    }

    fn own_reference(&mut self, requester: Requester, id: ProviderRefId) -> Option<&mut Reference> {
        let client = self.client_of(requester).ok()?;
        self.components.providers.references.get_mut(&id).filter(|reference| reference.client == client)
    }

    /// A reference's provider, if it is published and alive.
    pub fn provider_holder(&mut self, requester: Requester, id: ProviderRefId) -> Option<ProviderHolder> {
        self.own_reference(requester, id).filter(|reference| matches!(reference.hold, Hold::Held(_)))?;
        let providers = &self.components.providers;
        let reference = providers.references.get(&id)?;
        let record = providers.record(reference.host, &reference.provider)?;
        let Stage::Published(provider) = &record.stage else { return None };
        let [read_denial, write_denial] = self.provider_denials(reference.uid, &record.info);
        Some(ProviderHolder { provider: provider.clone(), read_denial, write_denial })
    }

    /// Replies once a reference's provider has been published, or given up.
    pub fn await_provider(&mut self, requester: Requester, id: ProviderRefId, reply: Replier<Answer>) {
        let answer = match self.own_reference(requester, id).map(|reference| &mut reference.hold) {
            Some(Hold::Waiting(waiter)) => return *waiter = Some(reply),
            Some(Hold::Held(_)) => Ok(()),
            Some(Hold::Failed(cause)) => Err(cause.clone()),
            None => Err(ComponentError::DeadObject),
        };
        self.answer_waiter(reply, answer);
    }

    /// Makes a reference stable. False if its provider has died.
    pub fn stabilize_provider(&mut self, requester: Requester, id: ProviderRefId) -> bool {
        let held =
            self.own_reference(requester, id).filter(|reference| matches!(reference.hold, Hold::Held(_)));
        held.map(|reference| reference.hold = Hold::Held(Stability::Stable)).is_some()
    }

    /// Lets go of a provider.
    pub fn release_provider(&mut self, requester: Requester, id: ProviderRefId) {
        if self.own_reference(requester, id).is_some() {
            self.remove_reference(id);
        }
    }

    pub(in crate::components) fn release_all_providers(&mut self, client: Client) {
        for id in self.components.providers.references_of(client).collect::<Vec<_>>() {
            self.remove_reference(id);
        }
    }

    pub(super) fn remove_reference(&mut self, id: ProviderRefId) -> Option<Reference> {
        let providers = &mut self.components.providers;
        let reference = providers.references.remove(&id)?;
        providers.by_client.remove(&(reference.client, id));
        self.timers.cancel(ComponentTimer::ProviderWait(id));
        if providers.hosted.contains_key(&reference.host) {
            providers.last_used.insert(reference.host, self.now);
        }
        Some(reference)
    }

    /// Ends a reference's wait, for better or worse.
    pub(super) fn end_provider_wait(&mut self, id: ProviderRefId, answer: Answer) {
        let Some(reference) = self.components.providers.references.get_mut(&id) else { return };
        let hold = answer.clone().map_or_else(Hold::Failed, |()| Hold::Held(Stability::Unstable));
        self.timers.cancel(ComponentTimer::ProviderWait(id));
        if let Hold::Waiting(Some(waiter)) = std::mem::replace(&mut reference.hold, hold) {
            self.answer_waiter(waiter, answer);
        }
    }

    pub(in crate::components) fn provider_wait_timed_out(&mut self, id: ProviderRefId) {
        let Some(reference) = self.components.providers.references.get(&id) else { return };
        let cause =
            format!("{} was not published within {} s", reference.provider.short(), WAIT_TIMEOUT.as_secs());
        self.end_provider_wait(id, Err(ComponentError::Unavailable(cause)));
    }
}
