//! The shared memory through which a lane moves frames that are too large for a packet.

use std::io;
use std::os::fd::{AsFd, OwnedFd};

use hostdroid_sys::SharedMemory;

use super::wire::{self, Frame, Packet, violation};
use crate::parcel::buffers::{self, Lease, PIECE};

/// Room for the largest parcel, even if it consists of references. Only the part in use costs memory.
const SIZE: usize = 2 << 20;

pub(super) struct Area {
    memory: SharedMemory,
    _buffers: Lease,
}

impl Area {
    /// A new area, and the descriptor from which the peer makes its side.
    pub(super) fn create() -> io::Result<(Self, OwnedFd)> {
        let (memory, fd) = SharedMemory::create(c"binder-area", SIZE)?;
        Ok((Self { memory, _buffers: Lease::new() }, fd))
    }

    pub(super) fn map(fd: impl AsFd) -> io::Result<Self> {
        let memory = SharedMemory::map(fd)?;
        if memory.size() != SIZE {
            return Err(violation("the lane's area has the wrong size"));
        }
        Ok(Self { memory, _buffers: Lease::new() })
    }

    /// Returns the packet that points to what was written.
    pub(super) fn write(&self, frame: &[u8], data: &[u8]) -> io::Result<Packet> {
        if frame.len() + data.len() > SIZE {
            return Err(io::Error::other("the frame is too large"));
        }
        self.memory.write(0, frame);
        for (offset, piece) in (frame.len()..).step_by(PIECE).zip(data.chunks(PIECE)) {
            self.memory.write(offset, piece);
        }
        Ok(Packet::Bulk { frame: frame.len() as u32, data: data.len() as u32 })
    }

    pub(super) fn read(&self, frame_length: usize, data_length: usize) -> io::Result<(Frame, Vec<u8>)> {
        let end = frame_length.saturating_add(data_length);
        if end > SIZE {
            return Err(violation("a frame outside the lane's area"));
        }
        let (mut frame, mut data) = (Vec::new(), Vec::new());
        self.memory.read_append(0, frame_length, &mut frame);
        buffers::reserve(&mut data, data_length);
        for offset in (frame_length..end).step_by(PIECE) {
            self.memory.read_append(offset, PIECE.min(end - offset), &mut data);
        }
        Ok((wire::decode(&mut &frame[..])?, data))
    }
}
