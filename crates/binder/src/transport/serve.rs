//! Running incoming calls.

use std::io;
use std::os::fd::OwnedFd;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::chain;
use super::jobs::{Label, Queue};
use super::lane::{Arrival, Lane, Then};
use super::link::Credit;
use super::peer::Peer;
use super::references::{Export, Leg};
use super::wire::{Attachments, BUFFER_SIZE, Frame, Header, violation};
use crate::node::{self, Node};
use crate::observer::{self, Transaction};
use crate::parcel::Parcel;
use crate::thread_state::{self, Caller};
use crate::{Result, SizeError, StatusCode};

/// A call whose target has been found.
struct Incoming {
    sender: Arc<Peer>,
    header: Header,
    node: Arc<Node>,
    request: Parcel,
}

impl Incoming {
    fn new(
        sender: &Arc<Peer>,
        header: Header,
        attachments: &Attachments,
        contents: (Vec<u8>, Vec<OwnedFd>),
    ) -> Result<Self> {
        let request = sender.import(Leg::Request, attachments, contents)?;
        let node = sender.process.find(header.target).ok_or_else(|| super::failed("no such object"))?;
        Ok(Self { sender: sender.clone(), header, node, request })
    }

    fn run(self, oneway: bool) -> Result<Parcel> {
        let Self { sender, header, node, request } = self;
        let interface = if header.interface == node::BUILT_IN.id { &node::BUILT_IN } else { node.info };
        if header.interface != interface.id {
            return Err(StatusCode::BAD_TYPE.into());
        }
        let method = interface.methods.iter().find(|method| method.code == header.code);
        let method = method.ok_or(StatusCode::UNKNOWN_TRANSACTION)?.name;
        let pid = sender.id.pid;
        let call =
            Transaction { id: header.id, interface: interface.descriptor, method, oneway, peer_pid: pid };
        let caller = Caller { pid: if oneway { 0 } else { pid }, uid: sender.uid().map_err(super::failed)? };
        observer::get().before_handler(&call)?;
        let (result, synced) = thread_state::handle(caller, move || node.dispatch(header.code, request));
        let verdict = observer::get().after_handler(&call);
        if !synced && header.code != node::PING.code {
            sender.process.count_handled();
        }
        verdict?;
        result
    }

    /// Nobody is waiting for the result, so the log is the only place for a failure.
    fn run_oneway(self) {
        let (interface, code) = (self.node.info, self.header.code);
        if let Err(error) = self.run(true) {
            let method = interface.methods.iter().find(|method| method.code == code);
            let method = method.map_or_else(|| code.to_string(), |method| method.name.to_owned());
            tracing::warn!(target: "Binder", "oneway call {}#{method} failed: {error}", interface.descriptor);
        }
    }
}

/// A two-way call's share of the process's receive buffer.
struct Allocation(usize);

static BUFFER_USED: AtomicUsize = AtomicUsize::new(0);

impl Allocation {
    fn new(size: usize) -> Result<Self, SizeError> {
        let grown = |used: usize| Some(used + size).filter(|&used| used <= BUFFER_SIZE);
        match BUFFER_USED.fetch_update(Ordering::Relaxed, Ordering::Relaxed, grown) {
            Ok(_) => Ok(Self(size)),
            Err(_) if size > BUFFER_SIZE => Err(SizeError::TooLarge { size, limit: BUFFER_SIZE }),
            Err(used) => Err(SizeError::BufferFull { size, free: BUFFER_SIZE - used }),
        }
    }
}

impl Drop for Allocation {
    fn drop(&mut self) {
        BUFFER_USED.fetch_sub(self.0, Ordering::Relaxed);
    }
}

pub(super) fn queue_oneway(
    sender: &Arc<Peer>,
    header: Header,
    attachments: &Attachments,
    contents: (Vec<u8>, Vec<OwnedFd>),
    credit: Option<Credit>,
) {
    match Incoming::new(sender, header, attachments, contents) {
        Ok(call) => {
            let queue = Queue::Oneway(call.node.id, Label(call.node.info.descriptor));
            let job = move || {
                call.run_oneway();
                drop(credit);
            };
            sender.process.pool.queue(queue, Box::new(job));
        }
        Err(error) => {
            tracing::warn!(target: "Binder", "dropped a oneway call from {}: {error}", sender.id.pid)
        }
    }
}

/// Runs a call on a binder thread that has nothing else on its stack, and replies.
pub(super) fn answer_on_pool(lane: &Arc<Lane>, arrival: Arrival, then: Then) -> io::Result<()> {
    // Handlers have their own net. This one is for the destructors of the objects in a reply.
    thread_state::catch(|| answer(lane, arrival, then)).unwrap_or_else(|panic| Err(io::Error::other(panic)))
}

/// Runs a call on a thread that is waiting for a reply of its own, and replies.
pub(super) fn answer_nested(lane: &Arc<Lane>, arrival: Arrival) -> io::Result<()> {
    answer(lane, arrival, Then::Wait)
}

fn answer(lane: &Arc<Lane>, Arrival { frame, data, fds }: Arrival, then: Then) -> io::Result<()> {
    let (header, attachments, releases, waits) = match frame {
        Frame::Call { header, attachments, releases, waits } => (header, attachments, releases, waits),
        Frame::Refused { .. } => return Err(io::ErrorKind::BrokenPipe.into()),
        _ => return Err(violation("a frame out of turn")),
    };
    let peer = &lane.peer;
    let receiving = peer.begin_receiving().ok_or(io::ErrorKind::BrokenPipe)?;
    let call = Incoming::new(peer, header, &attachments, (data, fds));
    drop(receiving);
    // A thread that is in the middle of a call of its own may hold locks.
    peer.await_releases(releases, then != Then::Wait);
    let result = call.and_then(|call| {
        let _allocation = Allocation::new(call.request.size())?;
        chain::serving(lane, waits, || call.run(false))
    });
    let Err(mut error) = result.and_then(|parcel| reply(lane, &parcel, then)) else { return Ok(()) };
    error.shorten();
    lane.send(
        &Frame::Reply { result: Err(error), releases: peer.releases_posted.load(Ordering::SeqCst) },
        &[],
        &[],
        then,
    )
}

fn reply(lane: &Lane, parcel: &Parcel, then: Then) -> Result<()> {
    parcel.check(BUFFER_SIZE)?;
    let (export, attachments) = Export::new(&lane.peer, Leg::Reply, parcel)?;
    let releases = lane.peer.releases_posted.load(Ordering::SeqCst);
    let frame = Frame::Reply { result: Ok(attachments), releases };
    lane.send(&frame, &parcel.data, &parcel.fds, then).map(|()| export.sent()).map_err(super::failed)
}
