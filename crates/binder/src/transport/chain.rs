//! Chains of nested calls, in which a call to a process that is waiting runs on its waiting thread.
//!
//! A waiting thread listens only to the lane of its latest call, so only that call's callee can reach
//! it. Any other process in the chain makes a new lane and has it handed back from callee to caller.

use std::cell::RefCell;
use std::io;
use std::os::fd::OwnedFd;
use std::rc::Rc;
use std::sync::Arc;

use hostdroid_sys::PacketSocket;

use super::lane::{Lane, Then};
use super::peer::Peer;
use super::serve;
use super::wire::{Frame, ProcessId, Wait, violation};

/// A two-way call that this thread is running.
struct Serving {
    lane: Arc<Lane>,
    /// Who else is waiting, as the caller said.
    waits: Vec<Wait>,
    outer: Option<Rc<Serving>>,
}

thread_local! {
    static INNERMOST: RefCell<Option<Rc<Serving>>> = const { RefCell::new(None) };
}

fn innermost() -> Option<Rc<Serving>> {
    INNERMOST.try_with(|serving| serving.borrow().clone()).ok().flatten()
}

/// Runs `handler`, which must not unwind, as a call that came on `lane`.
pub(super) fn serving<T>(lane: &Arc<Lane>, waits: Vec<Wait>, handler: impl FnOnce() -> T) -> T {
    let set = |serving| INNERMOST.try_with(|innermost| innermost.replace(serving));
    let outer = innermost();
    let _ = set(Some(Rc::new(Serving { lane: lane.clone(), waits, outer: outer.clone() })));
    let result = handler();
    let _ = set(outer);
    result
}

/// The lane of `caller`'s latest call to this thread, unless it has been closed.
fn lane_from(caller: ProcessId) -> Option<Arc<Lane>> {
    let mut calls = std::iter::successors(innermost(), |serving| serving.outer.clone());
    let latest = calls.find(|serving| serving.lane.peer.id == caller)?;
    (!latest.lane.is_closed()).then(|| latest.lane.clone())
}

/// The other processes that wait for the call that this thread is running.
pub(super) fn waits(this: ProcessId) -> Vec<Wait> {
    let Some(serving) = innermost() else { return Vec::new() };
    let caller = serving.lane.peer.id;
    let earlier = serving.waits.iter().filter(|wait| wait.caller != caller && wait.caller != this);
    earlier.copied().chain([Wait { caller, callee: this }]).collect()
}

/// The waiting processes from `target` to one that called `this`, each having called the next.
fn route(waits: &[Wait], target: ProcessId, this: ProcessId) -> Option<Vec<ProcessId>> {
    let (mut route, mut hop) = (Vec::new(), target);
    while hop != this {
        if route.len() == waits.len() {
            return None;
        }
        let callee = waits.iter().find(|wait| wait.caller == hop)?.callee;
        route.push(std::mem::replace(&mut hop, callee));
    }
    Some(route)
}

/// A lane to the thread of `peer` that waits in this chain, if there is one and it can be reached.
pub(super) fn lane_to_waiter(peer: &Arc<Peer>, waits: &[Wait]) -> Option<Arc<Lane>> {
    let from = peer.process.id;
    let mut route = route(waits, peer.id, from)?;
    let first_hop = lane_from(route.pop()?)?;
    if route.is_empty() {
        return Some(first_hop);
    }
    let (ours, theirs) = PacketSocket::pair().ok()?;
    let lane = Lane::new(peer.clone(), ours);
    first_hop.send(&Frame::Detour { from, route }, &[], &[theirs.into()], Then::Leave).ok()?;
    // If a process on the route dies, the lane closes with it, and the chain is broken as it is on Android.
    (lane.receive().ok()?.frame == Frame::Accepted).then_some(lane)
}

/// Handles a `Detour` that came to a waiting thread. Failing to drops the lane, which its sender sees.
pub(super) fn follow_detour(via: &Peer, from: ProcessId, mut route: Vec<ProcessId>, mut fds: Vec<OwnedFd>) {
    let result = match route.pop() {
        Some(hop) => lane_from(hop)
            .map_or(Ok(()), |lane| lane.send(&Frame::Detour { from, route }, &[], &fds, Then::Leave)),
        None => fds.pop().map_or(Ok(()), |socket| take_detour(via, from, socket.into())),
    };
    if let Err(error) = result {
        tracing::debug!(target: "Binder", "a nested call from process {} was not taken: {error}", from.pid);
    }
}

fn take_detour(via: &Peer, from: ProcessId, socket: PacketSocket) -> io::Result<()> {
    if socket.peer_pid()? != from.pid || from == via.process.id {
        return Err(violation("its lane was made by another process"));
    }
    let lane = Lane::new(via.process.peer(from), socket);
    lane.send(&Frame::Accepted, &[], &[], Then::Wait)?;
    lane.receive().and_then(|call| serve::answer_nested(&lane, call)).inspect_err(|error| lane.refuse(error))
}
