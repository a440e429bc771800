//! A queue of records in shared memory, from one process to one other.
//!
//! A record is published by a single store, so a writer that is killed or stopped at any moment leaves
//! either all of it or nothing. Each side keeps its own position, and checks what the other claims.

use std::io;
use std::sync::Arc;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release, SeqCst};
use std::sync::atomic::{AtomicU32, AtomicU64};

use hostdroid_sys::SharedMemory;

use super::wire::violation;

/// The bytes that a ring takes, most of which are never touched. Oneway calls can fill little more than
/// half, which leaves the rest for reference counting.
pub(super) const SIZE: usize = 2 << 20;

// Offsets in the ring's header. The writer's words and the reader's are on separate cache lines.
const WRITTEN: usize = 0;
const RESTART: usize = 8;
const READ: usize = 64;
const REFUNDED: usize = 72;
const RUNG: usize = 80;
const WANTS_ROOM: usize = 84;
const HEADER: usize = 128;

const CAPACITY: u64 = (SIZE - HEADER) as u64;

/// An empty ring starts again from its beginning once it is this far in, so that a quiet one uses one page.
const RESTART_AFTER: u64 = 2048;

/// Each record opens with its stamp, the length of its frame and the length of its data.
const PREFIX: usize = 16;

/// One ring's part of a link's memory. Positions count bytes since the ring was made.
#[derive(Clone)]
pub(super) struct Ring {
    pub(super) memory: Arc<SharedMemory>,
    pub(super) start: usize,
}

impl Ring {
    fn word(&self, offset: usize) -> &AtomicU64 {
        self.memory.u64_at(self.start + offset)
    }

    fn flag(&self, offset: usize) -> &AtomicU32 {
        self.memory.u32_at(self.start + offset)
    }

    /// Where `position` lies in the memory, and how many of `length` bytes fit before the ring wraps.
    fn locate(&self, position: u64, length: usize) -> (usize, usize) {
        let offset = position % CAPACITY;
        (self.start + HEADER + offset as usize, length.min((CAPACITY - offset) as usize))
    }

    fn write(&self, position: &mut u64, bytes: &[u8]) {
        let (offset, first) = self.locate(*position, bytes.len());
        self.memory.write(offset, &bytes[..first]);
        if first < bytes.len() {
            self.memory.write(self.start + HEADER, &bytes[first..]);
        }
        *position += bytes.len() as u64;
    }

    fn read(&self, position: &mut u64, length: usize, bytes: &mut Vec<u8>) {
        let (offset, first) = self.locate(*position, length);
        bytes.clear();
        self.memory.read_append(offset, first, bytes);
        if first < length {
            self.memory.read_append(self.start + HEADER, length - first, bytes);
        }
        *position += length as u64;
    }

    /// For the reader: tells the writer that oneway calls worth `charge` have finished.
    pub(super) fn refund(&self, charge: usize) {
        self.word(REFUNDED).fetch_add(charge as u64, Release);
    }
}

pub(super) struct RingWriter {
    ring: Ring,
    written: u64,
    restart: u64,
    charged: u64,
}

impl RingWriter {
    pub(super) fn new(ring: Ring) -> Self {
        Self { ring, written: 0, restart: 0, charged: 0 }
    }

    fn unread(&self) -> u64 {
        self.written - self.ring.word(READ).load(Acquire).clamp(self.restart, self.written)
    }

    pub(super) fn has_room(&self, length: usize) -> bool {
        self.unread() + (PREFIX + length) as u64 <= CAPACITY
    }

    /// The charges of the oneway calls that the reader has not finished.
    pub(super) fn outstanding(&self) -> usize {
        self.charged.saturating_sub(self.ring.word(REFUNDED).load(Acquire)) as usize
    }

    /// Publishes a record for which there is room. Returns whether the reader must be woken.
    pub(super) fn push(&mut self, stamp: u64, frame: &[u8], data: &[u8], charge: usize) -> bool {
        if self.written % CAPACITY > RESTART_AFTER && self.unread() == 0 {
            self.written = self.written.next_multiple_of(CAPACITY);
            self.restart = self.written;
            self.ring.word(RESTART).store(self.restart, Relaxed);
        }
        let prefix = u128::from(stamp) | (frame.len() as u128) << 64 | (data.len() as u128) << 96;
        for part in [&prefix.to_le_bytes(), frame, data] {
            self.ring.write(&mut self.written, part);
        }
        self.charged += charge as u64;
        self.ring.word(WRITTEN).store(self.written, SeqCst);
        self.ring.flag(RUNG).swap(1, SeqCst) == 0
    }

    /// Asks to be woken when the reader has next taken records.
    pub(super) fn want_room(&self) {
        self.ring.flag(WANTS_ROOM).swap(1, SeqCst);
    }
}

/// A record, borrowed from its reader.
pub(super) struct Record<'a> {
    pub(super) stamp: u64,
    pub(super) frame: &'a [u8],
    pub(super) data: Vec<u8>,
}

pub(super) struct RingReader {
    ring: Ring,
    read: u64,
    /// What had been written when this pass began. A pass stops there, however fast the writer is.
    end: u64,
    scratch: Vec<u8>,
}

impl RingReader {
    pub(super) fn new(ring: Ring) -> Self {
        Self { ring, read: 0, end: 0, scratch: Vec::new() }
    }

    /// Begins a pass over the records that are there. The writer will ring for any later one.
    pub(super) fn begin(&mut self) -> io::Result<()> {
        self.ring.flag(RUNG).store(0, SeqCst);
        self.end = self.ring.word(WRITTEN).load(SeqCst);
        if self.end != self.read {
            self.read = self.read.max(self.ring.word(RESTART).load(Relaxed));
        }
        match self.end.checked_sub(self.read) {
            Some(0..=CAPACITY) => Ok(()),
            _ => Err(violation("the ring's positions are impossible")),
        }
    }

    /// Takes the next record of this pass, if `is_due` accepts its stamp.
    pub(super) fn pop(&mut self, is_due: impl FnOnce(u64) -> bool) -> io::Result<Option<Record<'_>>> {
        let Some(room) = (self.end - self.read).checked_sub(PREFIX as u64) else {
            return if self.is_drained() { Ok(None) } else { Err(violation("truncated record")) };
        };
        let mut position = self.read;
        self.ring.read(&mut position, PREFIX, &mut self.scratch);
        let prefix = u128::from_le_bytes(self.scratch.first_chunk().copied().unwrap_or_default());
        let (stamp, frame_length, data_length) =
            (prefix as u64, (prefix >> 64) as u32, (prefix >> 96) as u32);
        if u64::from(frame_length) + u64::from(data_length) > room {
            return Err(violation("truncated record"));
        }
        if !is_due(stamp) {
            return Ok(None);
        }
        let mut data = Vec::with_capacity(data_length as usize);
        self.ring.read(&mut position, frame_length as usize, &mut self.scratch);
        self.ring.read(&mut position, data_length as usize, &mut data);
        self.read = position;
        Ok(Some(Record { stamp, frame: &self.scratch, data }))
    }

    pub(super) fn is_drained(&self) -> bool {
        self.read == self.end
    }

    /// Ends a pass, and gives the room back. Returns whether the writer must be woken.
    pub(super) fn finish(&mut self) -> bool {
        self.scratch.clear();
        self.scratch.shrink_to(256);
        self.ring.word(READ).store(self.read, SeqCst);
        self.ring.flag(WANTS_ROOM).swap(0, SeqCst) != 0
    }
}
