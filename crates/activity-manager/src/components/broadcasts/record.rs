//! One broadcast, and how far it has come.

use std::fmt;
use std::sync::Arc;

use hostdroid_protocol::component::{BroadcastResult, ReceiverId};
use hostdroid_protocol::content::{Intent, IntentFlags, Uid};
use hostdroid_protocol::pm::ReceiverInfo;

use crate::ProcessId;
use crate::components::clients::Client;
use crate::manager::USER;
use crate::process::ProcessKey;

hostdroid_protocol::id_type! {
    /// Names a broadcast.
    BroadcastId(u64)
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Receiver {
    Manifest(Arc<ReceiverInfo>),
    Registered(ProcessId, ReceiverId),
}

impl fmt::Display for Receiver {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Manifest(info) => f.write_str(&info.component.name.short()),
            Self::Registered(_, id) => write!(f, "registered receiver {id}"),
        }
    }
}

/// How a receiver's turn ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Ending {
    Delivered,
    Skipped,
    TimedOut,
    /// Its process died, or never came.
    Failed,
}

/// One receiver of one broadcast.
#[derive(Debug)]
pub(super) struct Target {
    pub receiver: Receiver,
    pub process: ProcessKey,
    pub priority: i32,
    /// How many of the broadcast's first targets must have ended before this one begins.
    pub after: usize,
    pub ending: Option<Ending>,
}

impl Target {
    pub fn new(receiver: Receiver, process: ProcessKey, priority: i32) -> Self {
        Self { receiver, process, priority, after: 0, ending: None }
    }
}

#[derive(Debug)]
pub(super) struct BroadcastRecord {
    pub id: BroadcastId,
    pub intent: Intent,
    pub sender: Uid,
    /// What it counts against its sender.
    pub bytes: usize,
    /// The result so far; `None` if the broadcast is unordered.
    pub result: Option<BroadcastResult>,
    pub result_to: Option<(Client, ReceiverId)>,
    pub targets: Vec<Target>,
    /// How many of the first targets have all ended.
    pub ended: usize,
}

impl BroadcastRecord {
    pub fn is_foreground(&self) -> bool {
        self.intent.flags().contains(IntentFlags::RECEIVER_FOREGROUND)
    }

    /// Sorts the targets by priority, keeping the order of equals, and works out who waits for whom.
    pub fn order_targets(&mut self) {
        self.targets.sort_by_key(|target| std::cmp::Reverse(target.priority));
        let (mut after, mut priority) = (0, None);
        for (index, target) in self.targets.iter_mut().enumerate() {
            if self.result.is_some() || priority != Some(target.priority) {
                (after, priority) = (index, Some(target.priority));
            }
            target.after = after;
        }
    }

    /// Ends one target's turn, and returns the targets that no longer wait.
    pub fn end(&mut self, index: usize, ending: Ending) -> impl Iterator<Item = &Target> {
        self.targets[index].ending.get_or_insert(ending);
        let before = self.ended;
        self.ended += self.targets[before..].iter().take_while(|target| target.ending.is_some()).count();
        let ended = self.ended;
        self.targets[ended..].iter().take_while(move |target| before < target.after && target.after <= ended)
    }
}

impl fmt::Display for BroadcastRecord {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "BroadcastRecord{{{:x} {:.200}/u{USER}}}",
            self.id.0,
            self.intent.action().unwrap_or("null")
        )
    }
}
