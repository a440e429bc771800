//! Broadcasts, after Android's `BroadcastQueueModernImpl`.
//!
//! Each process has a queue of its own, and runs one receiver at a time. A broadcast has a slot in the queue
//! of each of its receivers. A slot is blocked until the receivers that must come first are done: all earlier
//! ones if the broadcast is ordered, else those of a higher priority.

mod delivery;
mod queue;
mod record;
mod report;
mod send;
mod system;

use std::collections::{BTreeMap, BTreeSet, HashMap, VecDeque};

use hostdroid_protocol::component::{ReceiverId, ReceiverRegistration};
use hostdroid_protocol::content::Uid;

use self::queue::ProcessQueue;
use self::record::{BroadcastId, BroadcastRecord};
use crate::ProcessId;
use crate::process::ProcessKey;

#[derive(Debug, Default)]
pub(super) struct Broadcasts {
    registered: BTreeMap<ProcessId, BTreeMap<ReceiverId, ReceiverRegistration>>,
    records: BTreeMap<BroadcastId, BroadcastRecord>,
    /// A queue outlives its process, as manifest receivers do. An idle one is dropped.
    queues: BTreeMap<ProcessKey, ProcessQueue>,
    /// The queues that may be able to move.
    stirred: BTreeSet<ProcessKey>,
    /// How much memory each sender's unfinished broadcasts take.
    bytes_by_sender: HashMap<Uid, usize>,
    /// The latest finished broadcasts, newest first.
    history: VecDeque<String>,
    last_id: u64,
}

impl Broadcasts {
    fn next_id(&mut self) -> u64 {
        self.last_id += 1;
        self.last_id
    }
}
