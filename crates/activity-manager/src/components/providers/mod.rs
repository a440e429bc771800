//! Content providers and who holds them, after Android's `ContentProviderHelper`.

mod acquire;
mod publish;
mod report;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use hostdroid_binder::Strong;
use hostdroid_protocol::component::{Answer, ComponentError, IContentProvider, ProviderRefId, Stability};
use hostdroid_protocol::content::{ComponentName, Uid};
use hostdroid_protocol::pm::ProviderInfo;
use hostdroid_protocol::reply::Replier;

use super::clients::Client;
use crate::{ProcessId, Uptime};

#[derive(Debug, Default)]
pub(super) struct Providers {
    /// The providers of each live process, whether or not anyone holds them.
    hosted: BTreeMap<ProcessId, BTreeMap<ComponentName, ProviderRecord>>,
    references: BTreeMap<ProviderRefId, Reference>,
    by_client: BTreeSet<(Client, ProviderRefId)>,
    /// When a client last let go of one of each process's providers.
    last_used: BTreeMap<ProcessId, Uptime>,
    last_id: u64,
}

#[derive(Debug)]
struct ProviderRecord {
    info: Arc<ProviderInfo>,
    stage: Stage,
    /// How many processes in a row have died without publishing it.
    failed_launches: u8,
}

#[derive(Debug)]
enum Stage {
    /// Its process hasn't been told of it.
    Wanted,
    Installing,
    Published(Strong<dyn IContentProvider>),
}

/// One client's hold on one provider.
#[derive(Debug)]
struct Reference {
    client: Client,
    uid: Uid,
    host: ProcessId,
    provider: ComponentName,
    hold: Hold,
}

#[derive(Debug)]
enum Hold {
    /// The provider hasn't been published. The client is woken through this, once it has begun to wait.
    Waiting(Option<Replier<Answer>>),
    Held(Stability),
    /// The wait has failed, and the client hasn't let go yet.
    Failed(ComponentError),
}

impl Providers {
    fn record(&self, host: ProcessId, name: &ComponentName) -> Option<&ProviderRecord> {
        self.hosted.get(&host)?.get(name)
    }

    /// A provider's record in `host`, made if there is none.
    fn record_in(&mut self, host: ProcessId, info: &Arc<ProviderInfo>) -> &mut ProviderRecord {
        let new = || ProviderRecord { info: Arc::clone(info), stage: Stage::Wanted, failed_launches: 0 };
        self.hosted.entry(host).or_default().entry(info.component.name.clone()).or_insert_with(new)
    }

    fn references_where(&self, wanted: impl Fn(&Reference) -> bool) -> Vec<ProviderRefId> {
        self.references.iter().filter(|(_, reference)| wanted(reference)).map(|(&id, _)| id).collect()
    }

    fn references_of(&self, client: Client) -> impl Iterator<Item = ProviderRefId> {
        self.by_client
            .range((client, ProviderRefId(0))..=(client, ProviderRefId(u64::MAX)))
            .map(|&(_, id)| id)
    }
}

impl Reference {
    fn waits_for(&self, host: ProcessId) -> bool {
        self.host == host && matches!(self.hold, Hold::Waiting(_))
    }
}
