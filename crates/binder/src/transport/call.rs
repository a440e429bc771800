//! Making calls.

use std::io;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use super::lane::{Arrival, Lane, Then};
use super::outbox::Load;
use super::proxy::Proxy;
use super::references::{Export, Leg};
use super::wire::{BUFFER_SIZE, Frame, Header, Message, ONEWAY_BUFFER_SIZE, Wait, oneway_charge};
use super::{chain, serve};
use crate::interface::{InterfaceInfo, MethodInfo};
use crate::observer::{self, Transaction};
use crate::parcel::Parcel;
use crate::{Result, SizeError, StatusCode, thread_state};

impl Proxy {
    pub(crate) fn transact(
        &self,
        interface: &'static InterfaceInfo,
        method: &'static MethodInfo,
        request: &Parcel,
    ) -> Result<Parcel> {
        super::abort_in_fork();
        let id = self.peer.process.next_transaction_id();
        let header =
            Header { id, target: self.reference.address, interface: interface.id, code: method.code };
        let call = Transaction {
            id,
            interface: interface.descriptor,
            method: method.name,
            oneway: method.oneway,
            peer_pid: self.peer.id.pid,
        };
        observer::get().sent(&call);
        let result = if method.oneway {
            self.post(header, request).map(|()| Parcel::default())
        } else {
            thread_state::blocked_on(&call, || self.call(header, request))
        };
        if result.is_err() && self.peer.is_dead() {
            self.report_dead();
        }
        observer::get().returned(&call, result.as_ref().err());
        result
    }

    fn post(&self, header: Header, request: &Parcel) -> Result<()> {
        // Writing to the ring would succeed with nobody left to read it.
        if self.peer.has_exited() {
            return Err(StatusCode::DEAD_OBJECT.into());
        }
        let charge = oneway_charge(request.size(), request.fds.len());
        if charge > ONEWAY_BUFFER_SIZE {
            return Err(SizeError::TooLarge { size: charge, limit: ONEWAY_BUFFER_SIZE }.into());
        }
        request.check(ONEWAY_BUFFER_SIZE)?;
        let (export, attachments) = Export::new(&self.peer, Leg::Request, request)?;
        let load = Load { data: &request.data, fds: &request.fds, charge };
        self.peer.post(&Message::Oneway { header, attachments }, load).map(|()| export.sent())
    }

    fn call(&self, header: Header, request: &Parcel) -> Result<Parcel> {
        let peer = &self.peer;
        let _receiving = peer.begin_receiving().filter(|_| !peer.is_dead()).ok_or(StatusCode::DEAD_OBJECT)?;
        request.check(BUFFER_SIZE)?;
        let mut waits = chain::waits(peer.process.id);
        if let Some(lane) = chain::lane_to_waiter(peer, &waits) {
            return call_on(&lane, header, request, waits);
        }
        if waits.iter().any(|wait| wait.caller == peer.id) {
            waits.clear();
        }
        let lane = peer.take_lane().map_err(|error| peer.failure(&error))?;
        let result = call_on(&lane, header, request, waits);
        peer.return_lane(lane);
        result
    }
}

fn call_on(lane: &Arc<Lane>, header: Header, request: &Parcel, waits: Vec<Wait>) -> Result<Parcel> {
    let peer = &lane.peer;
    let (export, attachments) = Export::new(peer, Leg::Request, request)?;
    let releases = peer.releases_posted.load(Ordering::SeqCst);
    let frame = Frame::Call { header, attachments, releases, waits };
    let answer = match lane.send(&frame, &request.data, &request.fds, Then::Wait) {
        Ok(()) => await_answer(lane, export),
        // The peer may have said why it closed the lane.
        Err(error) if super::means_closed(&error) => lane.try_receive().and_then(|a| a.ok_or(error)),
        Err(error) => return Err(peer.failure(&error)),
    };
    match answer {
        Ok(Arrival { frame: Frame::Reply { result, releases }, data, fds }) => {
            let reply = result.and_then(|attachments| peer.import(Leg::Reply, &attachments, (data, fds)));
            peer.await_releases(releases, false);
            reply
        }
        Ok(Arrival { frame: Frame::Refused { cause }, .. }) => {
            lane.close();
            Err(super::failed(format_args!("process {} refused the call: {cause}", peer.id.pid)))
        }
        // A nested call has closed the lane, so its end says nothing about the peer.
        Err(_) if lane.is_closed() && !peer.has_exited() => {
            Err(super::failed(format_args!("a nested call broke the connection to process {}", peer.id.pid)))
        }
        other => {
            let error = other.err().unwrap_or_else(|| super::wire::violation("a frame out of turn"));
            lane.refuse(&error);
            Err(peer.failure(&error))
        }
    }
}

/// Runs nested calls until some other frame arrives.
fn await_answer(lane: &Arc<Lane>, export: Export<'_>) -> io::Result<Arrival> {
    let mut next = lane.receive();
    // Only a refusal that comes first is of the request. A later one leaves its objects with the peer.
    if !matches!(next, Ok(Arrival { frame: Frame::Refused { .. }, .. })) {
        export.sent();
    }
    loop {
        let arrival = next?;
        match arrival.frame {
            Frame::Call { .. } => match serve::answer_nested(lane, arrival) {
                // Reading on finds out whether the peer has died or refused.
                Err(error) if super::means_closed(&error) => {}
                answered => answered?,
            },
            Frame::Detour { from, route } => chain::follow_detour(&lane.peer, from, route, arrival.fds),
            _ => return Ok(arrival),
        }
        next = lane.receive();
    }
}
