//! A lane: the connection on which one thread makes two-way calls, and gets replies and nested calls.
//!
//! Every frame is one packet, so a peer cannot stall in the middle of one, and the two sides take
//! turns, so a send always finds room. A frame too large for a packet goes through shared memory.

use std::io;
use std::os::fd::{AsFd, OwnedFd};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use hostdroid_sys::{PacketSocket, Receive, Received};
use nix::errno::Errno;
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use parking_lot::Mutex;

use super::area::Area;
use super::mailbox::Mailbox;
use super::peer::Peer;
use super::wire::{self, Frame, PACKET_LIMIT, Packet, Reference, violation};

/// A mailbox and an area may come before a frame. More would be a peer keeping the thread busy.
const PACKETS_PER_FRAME: usize = 3;

pub(super) struct Lane {
    pub(super) peer: Arc<Peer>,
    pub(super) socket: PacketSocket,
    closed: AtomicBool,
    /// Never contended: a lane has one thread at a time, which may reach it from nested calls.
    state: Mutex<State>,
}

struct State {
    packet: Vec<u8>,
    area: Option<Area>,
    area_was_needed: bool,
    mailbox: Option<Mailbox>,
    /// The objects of a reply that lies in the area, until the peer's next frame. With no descriptor
    /// free for the area, the peer refuses the reply and never learns of them.
    unconfirmed: Vec<Reference>,
}

/// A frame with all that came along with it.
pub(super) struct Arrival {
    pub(super) frame: Frame,
    pub(super) data: Vec<u8>,
    pub(super) fds: Vec<OwnedFd>,
}

/// What the sender of a frame does next.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Then {
    /// Waits for an answer, in the way that the peer is waiting now.
    Wait,
    /// Stays a moment for another call.
    Linger,
    /// Does not receive on this lane for now.
    Leave,
}

impl Lane {
    pub(super) fn new(peer: Arc<Peer>, socket: PacketSocket) -> Arc<Self> {
        let packet = Vec::with_capacity(PACKET_LIMIT);
        let state =
            State { packet, area: None, area_was_needed: false, mailbox: None, unconfirmed: Vec::new() };
        Arc::new(Self { peer, socket, closed: false.into(), state: state.into() })
    }

    /// Sends a frame. If this fails the peer has not got it, and the lane can still be used.
    pub(super) fn send(&self, frame: &Frame, data: &[u8], fds: &[OwnedFd], then: Then) -> io::Result<()> {
        if self.peer.is_dead() {
            return Err(io::ErrorKind::BrokenPipe.into());
        }
        let state = &mut *self.state.lock();
        if then == Then::Linger && state.mailbox.is_none() {
            // The socket will do, if it must.
            state.mailbox = offer_mailbox(&self.socket).ok();
        }
        let is_inline = state.pack(&self.socket, frame, data)?;
        if let Some(mailbox) = &mut state.mailbox
            && (then == Then::Linger || then == Then::Wait && mailbox.peer_is_listening())
        {
            mailbox.listen();
        }
        if !(fds.is_empty() && state.mailbox.as_ref().is_some_and(|mailbox| mailbox.deliver(&state.packet))) {
            state.send_by_socket(&self.socket, &state.packet, fds)?;
        }
        state.count_frame(is_inline);
        if !is_inline && let Frame::Reply { result: Ok(attachments), .. } = frame {
            state.unconfirmed.clone_from(&attachments.references);
        }
        Ok(())
    }

    /// Whether the last send has left this side listening at the mailbox.
    pub(super) fn is_listening(&self) -> bool {
        self.state.lock().mailbox.as_ref().is_some_and(Mailbox::is_listening)
    }

    /// The next frame, if it is there or comes while this side listens. A closed lane is `BrokenPipe`.
    pub(super) fn try_receive(&self) -> io::Result<Option<Arrival>> {
        let state = &mut *self.state.lock();
        for _ in 0..PACKETS_PER_FRAME {
            let Some(fds) = state.receive_packet(&self.socket)? else { break };
            if let Some(arrival) = state.unpack(fds)? {
                let unconfirmed = std::mem::take(&mut state.unconfirmed);
                if let Frame::Refused { .. } = arrival.frame {
                    self.peer.take_back(&unconfirmed);
                }
                return Ok(Some(arrival));
            }
        }
        Ok(None)
    }

    /// Waits for the next frame, or for the peer's death, which is `BrokenPipe`.
    pub(super) fn receive(&self) -> io::Result<Arrival> {
        loop {
            let exited = !self.is_listening() && self.wait()?;
            match self.try_receive()? {
                Some(arrival) => return Ok(arrival),
                None if exited => return Err(io::ErrorKind::BrokenPipe.into()),
                None => {}
            }
        }
    }

    /// Returns whether the peer has exited. A child of its may be holding the socket open.
    fn wait(&self) -> io::Result<bool> {
        if self.peer.is_dead() {
            return Ok(true);
        }
        let pidfd = self.peer.pidfd.get();
        let exit = pidfd.map_or(self.socket.as_fd(), AsFd::as_fd);
        let mut fds = [self.socket.as_fd(), exit].map(|fd| PollFd::new(fd, PollFlags::POLLIN));
        match poll(&mut fds, PollTimeout::NONE) {
            Ok(_) | Err(Errno::EINTR) => Ok(pidfd.is_some() && fds[1].any() == Some(true)),
            Err(error) => Err(error.into()),
        }
    }

    pub(super) fn refuse(&self, cause: &io::Error) {
        refuse(&self.socket, cause);
        self.close();
    }

    pub(super) fn close(&self) {
        self.closed.store(true, Ordering::Relaxed);
        self.socket.shut_down();
    }

    pub(super) fn is_closed(&self) -> bool {
        self.closed.load(Ordering::Relaxed)
    }
}

/// Tells the peer that the lane is about to close although this process lives.
pub(super) fn refuse(socket: &PacketSocket, cause: &io::Error) {
    let frame = Frame::Refused { cause: cause.to_string() };
    // A peer that takes no more packets just sees the lane close.
    let _ = wire::encoded(&(Packet::Inline, frame)).and_then(|packet| socket.send(&packet, &[]));
}

fn offer_mailbox(socket: &PacketSocket) -> io::Result<Mailbox> {
    let (mailbox, fd) = Mailbox::create()?;
    socket.send(&wire::encoded(&Packet::Mailbox)?, &[fd]).map(|()| mailbox)
}

impl State {
    /// Both sides see the same frames, so both give the area up after two in a row without it.
    fn count_frame(&mut self, is_inline: bool) {
        if !std::mem::replace(&mut self.area_was_needed, !is_inline) && is_inline {
            self.area = None;
        }
    }

    fn send_by_socket(&self, socket: &PacketSocket, packet: &[u8], fds: &[OwnedFd]) -> io::Result<()> {
        socket.send(packet, fds).map(|()| self.mailbox.iter().for_each(Mailbox::divert))
    }

    /// Makes the packet for a frame. Returns whether it holds the frame, or only points into the area.
    fn pack(&mut self, socket: &PacketSocket, frame: &Frame, data: &[u8]) -> io::Result<bool> {
        self.packet.clear();
        wire::encode(&Packet::Inline, &mut self.packet)?;
        let frame_start = self.packet.len();
        wire::encode(frame, &mut self.packet)?;
        if self.packet.len() + data.len() <= PACKET_LIMIT {
            self.packet.extend_from_slice(data);
            return Ok(true);
        }
        let area = match self.area.take() {
            Some(area) => area,
            None => {
                let (area, fd) = Area::create()?;
                self.send_by_socket(socket, &wire::encoded(&Packet::Area)?, &[fd]).map(|()| area)?
            }
        };
        let packet = self.area.insert(area).write(&self.packet[frame_start..], data)?;
        self.packet.clear();
        self.packet.shrink_to(PACKET_LIMIT);
        wire::encode(&packet, &mut self.packet).map(|()| false)
    }

    /// Returns the packet's descriptors, or nothing if there is no packet.
    fn receive_packet(&mut self, socket: &PacketSocket) -> io::Result<Option<Vec<OwnedFd>>> {
        if let Some(mailbox) = &mut self.mailbox
            && mailbox.collect(&mut self.packet)?
        {
            return Ok(Some(Vec::new()));
        }
        match socket.receive(&mut self.packet, Receive::Take)? {
            Received::Packet(fds) => Ok(Some(fds)),
            Received::PacketWithoutFds => Ok(Some(Vec::new())),
            Received::Nothing => Ok(None),
            Received::Closed => Err(io::ErrorKind::BrokenPipe.into()),
        }
    }

    fn unpack(&mut self, fds: Vec<OwnedFd>) -> io::Result<Option<Arrival>> {
        let mut rest = &self.packet[..];
        let (frame, data, is_inline) = match wire::decode(&mut rest)? {
            Packet::Inline => (wire::decode(&mut rest)?, rest.to_vec(), true),
            Packet::Bulk { frame, data } => {
                let area =
                    self.area.as_ref().ok_or_else(|| violation("a frame in an area that was never sent"))?;
                let (frame, data) = area.read(frame as usize, data as usize)?;
                (frame, data, false)
            }
            Packet::Area => {
                self.area = Some(Area::map(fds.first().ok_or(Errno::EMFILE)?)?);
                return Ok(None);
            }
            Packet::Mailbox => {
                self.mailbox = fds.first().map(Mailbox::map).transpose()?;
                return Ok(None);
            }
        };
        self.count_frame(is_inline);
        Ok(Some(Arrival { frame, data, fds }))
    }
}
