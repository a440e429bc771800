//! Started and bound services, after Android's `ActiveServices`.

mod bind;
mod execution;
mod foreground;
mod lifecycle;
mod lookup;
mod record;
mod report;
mod restart;
mod start;
mod starts;

use std::collections::BTreeMap;

use hostdroid_protocol::content::{ComponentName, PackageName};
use hostdroid_protocol::process::ServiceToken;

use self::execution::Executing;
use self::record::{ConnectionKey, ServiceRecord};
use crate::ProcessId;

/// A component, and which instance of it if it is isolated.
type InstanceName = (ComponentName, Option<String>);

#[derive(Debug, Default)]
pub(super) struct Services {
    records: BTreeMap<ServiceToken, ServiceRecord>,
    by_name: BTreeMap<InstanceName, ServiceToken>,
    by_connection: BTreeMap<ConnectionKey, ServiceToken>,
    /// The callbacks that haven't returned. A service stays here after its record has gone, until `onDestroy` has.
    executing: BTreeMap<ProcessId, BTreeMap<ServiceToken, Executing>>,
    /// The reason for the ANR of each process that owes a `startForeground`.
    foreground_overdue: BTreeMap<ProcessId, String>,
    notifications: BTreeMap<PackageName, BTreeMap<i32, String>>,
    last_id: u64,
    last_isolated_uid: u32,
}

impl Services {
    fn next_id(&mut self) -> u64 {
        self.last_id += 1;
        self.last_id
    }

    fn tokens_where(&self, wanted: impl Fn(&ServiceRecord) -> bool) -> Vec<ServiceToken> {
        self.records.values().filter(|record| wanted(record)).map(|record| record.token).collect()
    }
}
