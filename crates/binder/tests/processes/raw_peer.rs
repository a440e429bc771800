//! A peer that writes its own bytes, from the description in `docs/binder.md`.

use std::os::fd::{AsFd, OwnedFd};
use std::path::Path;
use std::sync::atomic::Ordering;

use hostdroid_sys::{
    PacketListener, PacketSocket, Receive, Received, SharedMemory, open_with_birth, random_u64,
};
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};

use crate::rig::PATIENCE;

/// A reference's 44 bytes: its owner, its address and its interface.
#[derive(Clone)]
pub struct Reference(pub Vec<u8>);

impl Reference {
    pub fn of_manager(dir: &Path) -> Self {
        Self(std::fs::read(dir.join("binder")).unwrap()[28..72].to_vec())
    }

    pub fn owner(&self) -> &[u8] {
        &self.0[..20]
    }

    pub fn address(&self) -> &[u8] {
        &self.0[20..36]
    }

    /// The same reference with one bit of the byte at `offset` changed.
    pub fn forged_at(&self, offset: usize) -> Self {
        let mut forged = self.clone();
        forged.0[offset] ^= 0x40;
        forged
    }

    /// A call's header and attachments.
    fn request(&self, code: u32, references: &[Self], fds: u8) -> Vec<u8> {
        let references: Vec<_> = references.iter().map(|reference| &reference.0[..]).collect();
        let count = (references.len() as u64).to_le_bytes();
        [&[0; 8], &self.0[20..], &code.to_le_bytes(), &count, &references.concat(), &[fds]].concat()
    }

    /// The packet for a two-way call.
    pub fn call(&self, code: u32, references: &[Self], fds: u8, data: &[u8]) -> Vec<u8> {
        [&[0; 8][..], &self.request(code, references, fds), &[0; 16], data].concat()
    }

    /// The frame for a oneway call.
    pub fn oneway(&self, code: u32, fds: u8) -> Vec<u8> {
        [&[0; 4][..], &self.request(code, &[], fds)].concat()
    }
}

fn socket_name(process: &[u8], purpose: &str) -> String {
    let pid = i32::from_le_bytes(*process.first_chunk().unwrap());
    format!("hostdroid-binder/{pid}/{:016x}/{purpose}", u64::from_le_bytes(*process.last_chunk().unwrap()))
}

/// An identity of this process that the binder crate in it knows nothing of.
pub struct RawPeer {
    pub id: Vec<u8>,
    _listener: PacketListener,
}

impl RawPeer {
    pub fn new() -> Self {
        let pid = std::process::id().cast_signed();
        let (birth, nonce) = (open_with_birth(pid).unwrap().1, random_u64().unwrap());
        let id = [&pid.to_le_bytes()[..], &birth.to_le_bytes(), &nonce.to_le_bytes()].concat();
        Self { _listener: PacketListener::bind(&socket_name(&id, "link")).unwrap(), id }
    }

    pub fn connect(to: &Reference, purpose: &str) -> Connection {
        Connection(PacketSocket::connect(&socket_name(to.owner(), purpose)).unwrap())
    }

    fn hello(&self) -> Vec<u8> {
        [&1u32.to_le_bytes()[..], &self.id].concat()
    }

    pub fn lane(&self, to: &Reference) -> Connection {
        let lane = Self::connect(to, "lane");
        lane.send(&self.hello(), &[]);
        lane
    }

    /// Whether a call on a new lane gets an answer. The lane may be closed at any point.
    pub fn is_answered(&self, to: &Reference, call: &[u8]) -> bool {
        let lane = Self::connect(to, "lane");
        [&self.hello(), call].iter().all(|packet| lane.0.send(packet, &[]).is_ok())
            && lane.receive().is_some()
    }

    pub fn link(&self, to: &Reference) -> Link {
        let (socket, (memory, fd)) =
            (Self::connect(to, "link"), SharedMemory::create(c"test", 4 << 20).unwrap());
        socket.send(&self.hello(), &[fd]);
        Link { socket, memory, written: 0 }
    }
}

pub struct Connection(PacketSocket);

impl Connection {
    pub fn send(&self, packet: &[u8], fds: &[OwnedFd]) {
        self.0.send(packet, fds).unwrap();
    }

    /// The next packet, or nothing if the other side has closed the connection.
    pub fn receive(&self) -> Option<Vec<u8>> {
        let mut packet = Vec::with_capacity(32 << 10);
        poll(&mut [PollFd::new(self.0.as_fd(), PollFlags::POLLIN)], PollTimeout::try_from(PATIENCE).unwrap())
            .unwrap();
        match self.0.receive(&mut packet, Receive::Take).unwrap() {
            Received::Nothing => panic!("neither a packet nor the end of the connection came"),
            Received::Closed => None,
            _ => Some(packet),
        }
    }

    pub fn await_close(&self) {
        while self.receive().is_some() {}
    }

    pub fn exchange(&self, packet: &[u8], fds: &[OwnedFd]) -> Vec<u8> {
        self.send(packet, fds);
        self.receive().unwrap()
    }

    /// Makes a call that returns one object.
    pub fn fetch(&self, packet: &[u8], fds: &[OwnedFd]) -> Reference {
        Reference(self.exchange(packet, fds)[20..64].to_vec())
    }
}

pub struct Link {
    pub socket: Connection,
    pub memory: SharedMemory,
    written: usize,
}

impl Link {
    /// Writes a record without publishing it.
    pub fn write(&mut self, frame: &[u8], data: &[u8]) {
        let lengths = [frame.len() as u32, data.len() as u32].map(u32::to_le_bytes);
        let record = [&[0; 8], lengths.as_flattened(), frame, data].concat();
        self.memory.write(128 + self.written, &record);
        self.written += record.len();
    }

    pub fn publish_up_to(&self, written: u64) {
        self.memory.u64_at(0).store(written, Ordering::SeqCst);
        // The other side may have found the record without the bell, and closed the link already.
        let _ = self.socket.0.send(b"!", &[]);
    }

    pub fn post(&mut self, frame: &[u8], data: &[u8]) {
        self.write(frame, data);
        self.publish_up_to(self.written as u64);
    }
}
