//! A lane: the connection on which one thread makes two-way calls, and gets replies and nested calls.
//!
//! Every frame is one packet, so a peer cannot stall in the middle of one, and the two sides take
//! turns, so a send always finds room. A frame too large for a packet goes through shared memory.

use std::io;
use std::os::fd::{AsFd, OwnedFd};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use hostdroid_sys::{PacketSocket, Receive, Received, SharedMemory};
use nix::errno::Errno;
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use parking_lot::Mutex;

use super::peer::Peer;
use super::wire::{self, Frame, Packet, violation};
use crate::parcel::buffers;

const PACKET_LIMIT: usize = 32 << 10;

/// Room for the largest parcel, even if it consists of references. Only the part in use costs memory.
const AREA_SIZE: usize = 2 << 20;

/// How long a thread waits on the socket alone. That is one system call, where watching the peer's pidfd
/// as well takes two.
const PATIENCE: Duration = Duration::from_millis(1);

pub(super) struct Lane {
    pub(super) peer: Arc<Peer>,
    pub(super) socket: PacketSocket,
    closed: AtomicBool,
    /// Never contended: a lane has one thread at a time, which may reach it from nested calls.
    buffers: Mutex<Buffers>,
}

struct Buffers {
    packet: Vec<u8>,
    area: Option<SharedMemory>,
    area_was_needed: bool,
}

/// A frame with all that came along with it.
pub(super) struct Arrival {
    pub(super) frame: Frame,
    pub(super) data: Vec<u8>,
    pub(super) fds: Vec<OwnedFd>,
}

impl Lane {
    pub(super) fn new(peer: Arc<Peer>, socket: PacketSocket) -> io::Result<Arc<Self>> {
        socket.set_patience(PATIENCE)?;
        let buffers =
            Buffers { packet: Vec::with_capacity(PACKET_LIMIT), area: None, area_was_needed: false };
        Ok(Arc::new(Self { peer, socket, closed: false.into(), buffers: buffers.into() }))
    }

    /// Sends a frame. If this fails the peer has not got it, and the lane is as it was.
    pub(super) fn send(&self, frame: &Frame, data: &[u8], fds: &[OwnedFd]) -> io::Result<()> {
        if self.peer.is_dead() {
            return Err(io::ErrorKind::BrokenPipe.into());
        }
        let buffers = &mut *self.buffers.lock();
        buffers.packet.clear();
        wire::encode(&Packet::Inline, &mut buffers.packet)?;
        let frame_start = buffers.packet.len();
        wire::encode(frame, &mut buffers.packet)?;
        if buffers.packet.len() + data.len() > PACKET_LIMIT {
            return buffers.send_bulk(&self.socket, frame_start, data, fds);
        }
        buffers.packet.extend_from_slice(data);
        self.socket.send(&buffers.packet, fds)?;
        buffers.count_inline();
        Ok(())
    }

    /// The next frame, if one comes in time. A closed lane is `BrokenPipe`.
    pub(super) fn try_receive(&self, how: Receive) -> io::Result<Option<Arrival>> {
        let buffers = &mut *self.buffers.lock();
        // An area comes directly before the frame that needs it. One more would be a peer keeping us busy.
        for _ in 0..2 {
            let fds = match self.socket.receive(&mut buffers.packet, how)? {
                Received::Packet(fds) => fds,
                Received::PacketWithoutFds => Vec::new(),
                Received::Nothing => return Ok(None),
                Received::Closed => return Err(io::ErrorKind::BrokenPipe.into()),
            };
            if let Some(arrival) = buffers.unpack(fds)? {
                return Ok(Some(arrival));
            }
        }
        Ok(None)
    }

    /// Waits for the next frame, or for the peer's death, which is `BrokenPipe`.
    pub(super) fn receive(&self) -> io::Result<Arrival> {
        let mut arrival = self.try_receive(Receive::Patiently)?;
        loop {
            if let Some(arrival) = arrival {
                return Ok(arrival);
            }
            let exited = self.wait()?;
            arrival = self.try_receive(Receive::Now)?;
            if exited && arrival.is_none() {
                return Err(io::ErrorKind::BrokenPipe.into());
            }
        }
    }

    /// Returns whether the peer has exited. A child of its may be holding the socket open.
    fn wait(&self) -> io::Result<bool> {
        if self.peer.is_dead() {
            return Ok(true);
        }
        let exit = self.peer.pidfd.as_ref().map_or(self.socket.as_fd(), AsFd::as_fd);
        let mut fds = [self.socket.as_fd(), exit].map(|fd| PollFd::new(fd, PollFlags::POLLIN));
        match poll(&mut fds, PollTimeout::NONE) {
            Ok(_) | Err(Errno::EINTR) => Ok(self.peer.pidfd.is_some() && fds[1].any() == Some(true)),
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
    let (frame, mut packet) = (Frame::Refused { cause: cause.to_string() }, Vec::new());
    // A peer that takes no more packets just sees the lane close.
    let _ = wire::encode(&(Packet::Inline, frame), &mut packet).and_then(|()| socket.send(&packet, &[]));
}

impl Buffers {
    /// Both sides see the same packets, so both give the area up after two frames in a row without it.
    fn count_inline(&mut self) {
        if !std::mem::take(&mut self.area_was_needed) {
            self.area = None;
        }
    }

    fn send_bulk(
        &mut self,
        socket: &PacketSocket,
        start: usize,
        data: &[u8],
        fds: &[OwnedFd],
    ) -> io::Result<()> {
        let frame = &self.packet[start..];
        if frame.len() + data.len() > AREA_SIZE {
            return Err(io::Error::other("the frame is too large"));
        }
        let mut packet = Vec::new();
        let area = match &mut self.area {
            Some(area) => area,
            none => {
                let (area, fd) = SharedMemory::create(c"binder-area", AREA_SIZE)?;
                wire::encode(&Packet::Area, &mut packet)?;
                socket.send(&packet, &[fd])?;
                packet.clear();
                none.insert(area)
            }
        };
        area.write(0, frame);
        area.write(frame.len(), data);
        wire::encode(&Packet::Bulk { frame: frame.len() as u32, data: data.len() as u32 }, &mut packet)?;
        self.packet.clear();
        self.packet.shrink_to(PACKET_LIMIT);
        socket.send(&packet, fds)?;
        self.area_was_needed = true;
        Ok(())
    }

    fn unpack(&mut self, fds: Vec<OwnedFd>) -> io::Result<Option<Arrival>> {
        let mut rest = &self.packet[..];
        match wire::decode(&mut rest)? {
            Packet::Inline => {
                let frame = wire::decode(&mut rest)?;
                let data = rest.to_vec();
                self.count_inline();
                Ok(Some(Arrival { frame, data, fds }))
            }
            Packet::Bulk { frame, data } => {
                let (frame_length, data_length) = (frame as usize, data as usize);
                let area =
                    self.area.as_ref().filter(|_| frame_length.saturating_add(data_length) <= AREA_SIZE);
                let area = area.ok_or_else(|| violation("a frame outside the lane's area"))?;
                let (mut frame, mut data) = (Vec::new(), buffers::with_capacity(data_length));
                area.read_append(0, frame_length, &mut frame);
                area.read_append(frame_length, data_length, &mut data);
                self.area_was_needed = true;
                Ok(Some(Arrival { frame: wire::decode(&mut &frame[..])?, data, fds }))
            }
            Packet::Area => {
                let area = SharedMemory::map(fds.first().ok_or(Errno::EMFILE)?)?;
                if area.size() != AREA_SIZE {
                    return Err(violation("the lane's area has the wrong size"));
                }
                self.area = Some(area);
                Ok(None)
            }
        }
    }
}
