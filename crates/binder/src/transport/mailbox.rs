//! A short cut past a lane's socket, for calls that follow one another closely.
//!
//! A side that passes the turn may promise to listen at its slot in shared memory. The other side then
//! leaves its next packet there and wakes a futex, which costs less than a socket and needs no epoll. A
//! futex does not tell of a peer's death, so the listener soon gives up and goes back to the socket.

use std::io;
use std::os::fd::{AsFd, OwnedFd};
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::SeqCst;
use std::time::Duration;

use hostdroid_sys::{SharedMemory, futex};

use super::wire::{PACKET_LIMIT, violation};

/// How long a side listens. A timer that ends before the next clock tick would be costly to set.
const PATIENCE: Duration = Duration::from_millis(5);

/// A slot is its state, on a cache line of its own, and room for a packet.
const PACKET: usize = 64;
const SLOT_SIZE: usize = PACKET + PACKET_LIMIT;

// A slot's states. New memory is `UNMAPPED`, and `FULL` has the packet's length added.
const UNMAPPED: u32 = 0;
const AWAY: u32 = 1;
const LISTENING: u32 = 2;
const FULL: u32 = 3;

pub(super) struct Mailbox {
    memory: SharedMemory,
    ours: usize,
    theirs: usize,
    is_listening: bool,
}

impl Mailbox {
    /// A new mailbox, and the descriptor from which the peer makes its side.
    pub(super) fn create() -> io::Result<(Self, OwnedFd)> {
        let (memory, fd) = SharedMemory::create(c"binder-mailbox", 2 * SLOT_SIZE)?;
        Ok((Self::new(memory, 0, SLOT_SIZE), fd))
    }

    pub(super) fn map(fd: impl AsFd) -> io::Result<Self> {
        let memory = SharedMemory::map(fd)?;
        if memory.size() != 2 * SLOT_SIZE {
            return Err(violation("the lane's mailbox has the wrong size"));
        }
        Ok(Self::new(memory, SLOT_SIZE, 0))
    }

    fn new(memory: SharedMemory, ours: usize, theirs: usize) -> Self {
        memory.u32_at(ours).store(AWAY, SeqCst);
        Self { memory, ours, theirs, is_listening: false }
    }

    fn their_state(&self) -> &AtomicU32 {
        self.memory.u32_at(self.theirs)
    }

    pub(super) fn is_listening(&self) -> bool {
        self.is_listening
    }

    pub(super) fn peer_is_listening(&self) -> bool {
        self.their_state().load(SeqCst) == LISTENING
    }

    /// Promises to `collect` next. Only before passing the turn is no packet in the socket to be overtaken.
    pub(super) fn listen(&mut self) {
        if self.their_state().load(SeqCst) != UNMAPPED {
            self.memory.u32_at(self.ours).store(LISTENING, SeqCst);
            self.is_listening = true;
        }
    }

    /// Hands `packet` over if the peer is listening, and returns whether it was.
    pub(super) fn deliver(&self, packet: &[u8]) -> bool {
        self.peer_is_listening() && {
            self.memory.write(self.theirs + PACKET, packet);
            self.wake_with(FULL + packet.len() as u32)
        }
    }

    /// Sends a listening peer to the socket.
    pub(super) fn divert(&self) {
        self.wake_with(AWAY);
    }

    fn wake_with(&self, state: u32) -> bool {
        let was_listening = self.their_state().compare_exchange(LISTENING, state, SeqCst, SeqCst).is_ok();
        if was_listening {
            futex::wake(self.their_state(), 1);
        }
        was_listening
    }

    /// Keeps the promise to listen, if there is one. Returns whether that has filled `packet`.
    pub(super) fn collect(&mut self, packet: &mut Vec<u8>) -> io::Result<bool> {
        if !std::mem::take(&mut self.is_listening) {
            return Ok(false);
        }
        let state = self.memory.u32_at(self.ours);
        if state.load(SeqCst) == LISTENING {
            futex::wait(state, LISTENING, Some(PATIENCE));
        }
        let Some(length) = state.swap(AWAY, SeqCst).checked_sub(FULL) else { return Ok(false) };
        if length as usize > PACKET_LIMIT {
            return Err(violation("oversized packet"));
        }
        packet.clear();
        self.memory.read_append(self.ours + PACKET, length as usize, packet);
        Ok(true)
    }
}
