//! Sending and receiving broadcasts.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::content::{Bundle, Intent, IntentFilter};
use crate::pm::ReceiverInfo;

crate::id_type! {
    /// Names one of a process's registered receivers, or one that waits for a result. The process chooses it.
    ReceiverId(u64)
}

crate::id_type! {
    /// Names one delivery of a broadcast, so that a late answer isn't taken for the next one's.
    DeliveryId(u64)
}

/// What the receivers of an ordered broadcast hand on to each other, and at last to the sender.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct BroadcastResult {
    /// The result code.
    pub code: i32,
    /// The result data.
    pub data: Option<String>,
    /// The result extras.
    pub extras: Option<Bundle>,
}

/// Who may send to a registered receiver.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum ReceiverExport {
    /// Any app.
    Exported,
    /// Its own app, the system and the shell.
    NotExported,
}

/// A request to register a receiver.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ReceiverRegistration {
    /// The process's name for it.
    pub id: ReceiverId,
    /// What it receives.
    pub filter: IntentFilter,
    /// From whom.
    pub export: ReceiverExport,
    /// The permission that senders need.
    pub permission: Option<String>,
}

/// A request to send a broadcast.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct BroadcastRequest {
    /// The intent.
    pub intent: Intent,
    /// The permission that receivers need.
    pub permission: Option<String>,
    /// The first result of an ordered broadcast; `None` for an unordered one.
    pub ordered: Option<BroadcastResult>,
    /// The sender's receiver for the last result.
    pub result_to: Option<ReceiverId>,
}

impl BroadcastRequest {
    /// An unordered broadcast that any app may receive.
    pub fn new(intent: Intent) -> Self {
        Self { intent, permission: None, ordered: None, result_to: None }
    }
}

/// Which receiver is to run.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum ReceiverTarget {
    /// A new instance of a receiver in the manifest.
    Manifest(Arc<ReceiverInfo>),
    /// A registered receiver.
    Registered(ReceiverId),
    /// The sender's receiver for the last result.
    Result(ReceiverId),
}

/// One broadcast, for one receiver.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct BroadcastDelivery {
    /// The receiver.
    pub target: ReceiverTarget,
    /// The intent.
    pub intent: Intent,
    /// Whether the receiver can change the result and abort.
    pub ordered: bool,
    /// The result so far.
    pub result: BroadcastResult,
    /// What to answer `finishReceiver` with; `None` if the system doesn't wait.
    pub finish: Option<DeliveryId>,
}

/// How a receiver leaves a broadcast.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct ReceiverReport {
    /// The result to hand on; `None` leaves it as it was.
    pub result: Option<BroadcastResult>,
    /// Whether the remaining receivers are skipped.
    pub abort: bool,
}
