//! A link: the connection for all that needs no reply. It is a ring in each direction, and a socket
//! that wakes the reader, carries descriptors, and closes when the peer dies.

use std::collections::VecDeque;
use std::io;
use std::os::fd::OwnedFd;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use hostdroid_sys::{PacketSocket, Receive, Received, SharedMemory};
use nix::time::ClockId;
use parking_lot::Mutex;

use super::ring::{self, Ring, RingReader, RingWriter};
use super::wire::{self, Message, ONEWAY_BUFFER_SIZE, oneway_charge, violation};
use crate::parcel::size_of_parcel;

pub(super) const MEMORY_SIZE: usize = 2 * ring::SIZE;

/// The packet that only wakes the reader.
const BELL: &[u8] = b"!";
/// The packet that carries the descriptors of one oneway call, ahead of its record.
pub(super) const FDS: &[u8] = b"F";

/// More packets than a socket holds. A peer that keeps refilling it waits for the next pass.
const PACKETS_PER_PASS: usize = 1024;

/// Which end of the link this process is.
#[derive(Clone, Copy)]
pub(super) enum End {
    Connecting,
    Accepting,
}

/// The time that orders records from different processes.
pub(super) fn stamp() -> u64 {
    let now = ClockId::CLOCK_MONOTONIC.now().map(std::time::Duration::from);
    now.map_or(0, |now| now.as_nanos() as u64)
}

pub(super) struct Link {
    pub(super) socket: PacketSocket,
    outbound: Ring,
    inbound: Ring,
    inbox: Mutex<Inbox>,
    /// The charges of the oneway calls that have been read and have not finished.
    outstanding: AtomicUsize,
}

struct Inbox {
    reader: RingReader,
    packet: Vec<u8>,
    /// Descriptors whose records have not been read. A batch for which there was no room is empty.
    fds: VecDeque<Vec<OwnedFd>>,
    last_stamp: u64,
}

/// A message with all that came along with it.
pub(super) struct Delivery {
    pub(super) stamp: u64,
    pub(super) message: Message,
    pub(super) data: Vec<u8>,
    pub(super) fds: Vec<OwnedFd>,
    pub(super) credit: Option<Credit>,
}

/// A oneway call's share of the buffer, which returns to the sender on drop.
pub(super) struct Credit {
    link: Arc<Link>,
    charge: usize,
}

impl Drop for Credit {
    fn drop(&mut self) {
        self.link.outstanding.fetch_sub(self.charge, Ordering::SeqCst);
        self.link.inbound.refund(self.charge);
    }
}

/// How a pass over a link ended.
#[derive(PartialEq)]
pub(super) enum Pass {
    Drained,
    /// There is more, and no bell will announce it.
    Unfinished,
    /// The peer has closed its end.
    Closed,
}

impl Link {
    pub(super) fn new(socket: PacketSocket, memory: SharedMemory, end: End) -> io::Result<Arc<Self>> {
        if memory.size() != MEMORY_SIZE {
            return Err(violation("the link's memory has the wrong size"));
        }
        let memory = Arc::new(memory);
        let [first, second] = [0, ring::SIZE].map(|start| Ring { memory: memory.clone(), start });
        let (outbound, inbound) = match end {
            End::Connecting => (first, second),
            End::Accepting => (second, first),
        };
        let reader = RingReader::new(inbound.clone());
        let inbox = Inbox { reader, packet: Vec::with_capacity(8), fds: VecDeque::new(), last_stamp: 0 };
        Ok(Arc::new(Self { socket, outbound, inbound, inbox: inbox.into(), outstanding: 0.into() }))
    }

    /// The writing side. Only a peer's outbox asks for it, once.
    pub(super) fn writer(&self) -> RingWriter {
        RingWriter::new(self.outbound.clone())
    }

    /// Wakes the peer. Returns false if it has closed its end.
    pub(super) fn ring_bell(&self) -> bool {
        // A full socket wakes the peer as well as one more packet would.
        !matches!(self.socket.send(BELL, &[]), Err(error) if super::means_closed(&error))
    }

    /// Passes on the messages that were posted by the time `cut`.
    pub(super) fn read(self: &Arc<Self>, cut: u64, mut deliver: impl FnMut(Delivery)) -> io::Result<Pass> {
        let inbox = &mut *self.inbox.lock();
        let mut pass = inbox.read_socket(&self.socket)?;
        inbox.reader.begin()?;
        // A stamp from the future is a bad clock's. It must not hold the ring up.
        while let Some(record) = inbox.reader.pop(|posted| posted <= cut || posted > stamp())? {
            let (message, data) = (wire::decode(&mut &*record.frame)?, record.data);
            inbox.last_stamp = record.stamp.min(cut).max(inbox.last_stamp);
            let mut delivery =
                Delivery { stamp: inbox.last_stamp, message, data, fds: Vec::new(), credit: None };
            if let Message::Oneway { attachments, .. } = &delivery.message {
                let fds = usize::from(attachments.fds);
                let size = size_of_parcel(delivery.data.len(), attachments.references.len() + fds);
                delivery.credit = Some(self.charge(oneway_charge(size, fds))?);
                delivery.fds = inbox.take_fds(fds, &self.socket)?;
            }
            deliver(delivery);
        }
        if pass == Pass::Drained && !inbox.reader.is_drained() {
            pass = Pass::Unfinished;
        }
        if inbox.reader.finish() {
            self.ring_bell();
        }
        Ok(pass)
    }

    fn charge(self: &Arc<Self>, charge: usize) -> io::Result<Credit> {
        let before = self.outstanding.fetch_add(charge, Ordering::SeqCst);
        let credit = Credit { link: self.clone(), charge };
        if before + charge > ONEWAY_BUFFER_SIZE {
            return Err(violation("more oneway calls than the buffer holds"));
        }
        Ok(credit)
    }
}

impl Inbox {
    fn read_socket(&mut self, socket: &PacketSocket) -> io::Result<Pass> {
        for _ in 0..PACKETS_PER_PASS {
            match socket.receive(&mut self.packet, Receive::Take)? {
                Received::Nothing => return Ok(Pass::Drained),
                Received::Closed => return Ok(Pass::Closed),
                Received::Packet(fds) if self.packet == BELL && fds.is_empty() => {}
                Received::Packet(fds) if self.packet == FDS => self.keep(fds)?,
                Received::PacketWithoutFds if self.packet == FDS => self.keep(Vec::new())?,
                _ => return Err(violation("unknown packet on a link")),
            }
        }
        Ok(Pass::Unfinished)
    }

    fn keep(&mut self, fds: Vec<OwnedFd>) -> io::Result<()> {
        self.fds.push_back(fds);
        if oneway_charge(0, self.fds.iter().map(|batch| batch.len().max(1)).sum()) > ONEWAY_BUFFER_SIZE {
            return Err(violation("more descriptors than the buffer holds"));
        }
        Ok(())
    }

    fn take_fds(&mut self, count: usize, socket: &PacketSocket) -> io::Result<Vec<OwnedFd>> {
        if count == 0 {
            return Ok(Vec::new());
        }
        if self.fds.is_empty() {
            // Whatever else this finds came after the pass began, and has raised an event of its own.
            self.read_socket(socket)?;
        }
        self.fds.pop_front().ok_or_else(|| violation("a oneway call without its descriptors"))
    }
}
