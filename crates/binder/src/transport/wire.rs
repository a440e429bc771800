//! Everything that one process says to another. `docs/binder.md` describes the layout.

use std::io;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::interface::InterfaceId;
use crate::node::NodeId;
use crate::parcel::{Reader, Writer};
use crate::{Result, Status};

/// Changes whenever anything in this file, or the layout of a ring, does.
pub(crate) const VERSION: u32 = 1;

/// The size of a process's receive buffer on Android: 1 MiB less two pages.
pub(crate) const BUFFER_SIZE: usize = (1 << 20) - 2 * 4096;

/// How much of a receiver's buffer one sender's oneway calls may take.
pub(crate) const ONEWAY_BUFFER_SIZE: usize = BUFFER_SIZE / 2;

/// The size of the largest packet on a lane.
pub(crate) const PACKET_LIMIT: usize = 32 << 10;

/// A process, never to be confused with another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(crate) struct ProcessId {
    pub(crate) pid: i32,
    /// Tells it from other processes that had or will have the pid.
    pub(crate) birth: u64,
    /// Tells it from itself before or after an exec, and keeps others from taking its socket's name first.
    pub(crate) nonce: u64,
}

impl ProcessId {
    pub(crate) fn socket_name(&self, purpose: Purpose) -> String {
        let purpose = if purpose == Purpose::Lane { "lane" } else { "link" };
        format!("hostdroid-binder/{}/{:016x}/{purpose}", self.pid, self.nonce)
    }
}

/// An object within its process, and the proof of having been given it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(crate) struct Address {
    pub(crate) node: NodeId,
    pub(crate) token: u64,
}

/// An object, as any process can reach it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(crate) struct Reference {
    pub(crate) owner: ProcessId,
    pub(crate) address: Address,
    pub(crate) interface: InterfaceId,
}

/// The first packet on a connection. On a link it carries the memory for the rings.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Hello {
    pub(crate) version: u32,
    pub(crate) from: ProcessId,
}

/// The two kinds of connection.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Purpose {
    Lane,
    Link,
}

/// What a call is for.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Header {
    pub(crate) id: u64,
    pub(crate) target: Address,
    pub(crate) interface: InterfaceId,
    pub(crate) code: u32,
}

/// What a parcel holds besides its bytes.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Attachments {
    pub(crate) references: Vec<Reference>,
    pub(crate) fds: u8,
}

/// A thread of `caller` waits for its latest call in this chain of nested calls, which went to `callee`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Wait {
    pub(crate) caller: ProcessId,
    pub(crate) callee: ProcessId,
}

/// The start of a packet on a lane.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) enum Packet {
    /// The rest of the packet is a frame and then a parcel's bytes.
    Inline,
    /// The frame and the bytes lie in the lane's area.
    Bulk { frame: u32, data: u32 },
    /// The packet carries a new area for the lane.
    Area,
    /// The packet carries a mailbox for the lane.
    Mailbox,
}

/// What is said on a lane.
///
/// `releases` counts the [`Message::Release`]s that the sender has ever posted to the receiver. They
/// travel on the link, and would otherwise be overtaken.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Frame {
    Call {
        header: Header,
        attachments: Attachments,
        releases: u64,
        waits: Vec<Wait>,
    },
    Reply {
        result: Result<Attachments, Status>,
        releases: u64,
    },
    /// Carries a new lane from `from`, for the waiting thread at the end of `route`.
    Detour {
        from: ProcessId,
        route: Vec<ProcessId>,
    },
    /// The waiting thread has taken the lane of a `Detour`.
    Accepted,
    /// The sender lives, but could not read the last frame, and closes the lane.
    Refused {
        cause: String,
    },
}

/// What is said on a link.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Message {
    Oneway {
        header: Header,
        attachments: Attachments,
    },
    /// To an owner: the sender is about to pass the object to `to`.
    Grant {
        address: Address,
        to: ProcessId,
    },
    /// To an owner: that did not happen after all.
    Revoke {
        address: Address,
        to: ProcessId,
    },
    /// To an owner: the sender has received the object from `from`.
    Claim {
        address: Address,
        from: ProcessId,
    },
    /// To an owner: the sender has dropped a proxy, for which it had received the object `count` times.
    Release {
        address: Address,
        count: u64,
    },
    /// From an owner: `dead` died with grants to the receiver unclaimed.
    Audit {
        dead: ProcessId,
    },
    /// To an owner, in answer: the sender has claimed all that it will ever receive from `dead`.
    Settled {
        dead: ProcessId,
    },
}

/// What a oneway call takes of [`ONEWAY_BUFFER_SIZE`]. Calls and descriptors have a price of their own,
/// which bounds how many of each can wait in a receiver.
pub(crate) fn oneway_charge(parcel_size: usize, fds: usize) -> usize {
    parcel_size + 32 + 1024 * fds
}

/// Appends `value` to `bytes`.
pub(crate) fn encode(value: &impl Serialize, bytes: &mut Vec<u8>) -> io::Result<()> {
    let mut writer = Writer::appending_to(std::mem::take(bytes));
    let result = writer.write(value);
    *bytes = writer.into_bytes();
    result.map_err(io::Error::other)
}

pub(crate) fn encoded(value: &impl Serialize) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    encode(value, &mut bytes).map(|()| bytes)
}

/// Takes a value off the front of `bytes`.
pub(crate) fn decode<T: DeserializeOwned>(bytes: &mut &[u8]) -> io::Result<T> {
    let mut reader = Reader::new(bytes);
    let value = reader.read().map_err(|error| violation(format!("malformed frame: {error}")))?;
    *bytes = reader.into_rest();
    Ok(value)
}

/// The error for a peer that has broken the protocol.
pub(crate) fn violation(cause: impl Into<String>) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, cause.into())
}
