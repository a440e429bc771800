//! Accepting connections, and finding out who is there and what for.

use std::collections::VecDeque;
use std::io;
use std::os::fd::OwnedFd;

use hostdroid_sys::{PacketListener, PacketSocket, Receive, Received, SharedMemory};

use super::Process;
use super::lane::Lane;
use super::link::{End, Link};
use super::wire::{self, Hello, Purpose, violation};

/// How many connections may be silent at once. One more closes the oldest.
pub(super) const STRANGERS: usize = 128;

/// The longest queue that Linux gives a listener by default.
const ACCEPTS_PER_PASS: usize = 4096;

pub(super) struct Door {
    listener: PacketListener,
    strangers: VecDeque<PacketSocket>,
    /// Whether a connection is waiting for which no further event will come, mostly for lack of descriptors.
    pub(super) is_jammed: bool,
}

impl Door {
    pub(super) fn new(listener: PacketListener) -> Self {
        Self { listener, strangers: VecDeque::new(), is_jammed: false }
    }

    /// Admits all that have connected and said hello.
    pub(super) fn open(&mut self, process: &'static Process) {
        self.is_jammed = false;
        for socket in std::mem::take(&mut self.strangers) {
            process.sources.remove_stranger(&socket);
            self.greet(process, socket);
        }
        for _ in 0..ACCEPTS_PER_PASS {
            match self.listener.accept() {
                Ok(Some(socket)) => self.greet(process, socket),
                Ok(None) => return,
                Err(_) => break,
            }
        }
        self.is_jammed = true;
    }

    fn greet(&mut self, process: &'static Process, socket: PacketSocket) {
        let mut packet = Vec::with_capacity(64);
        // Peeking keeps a link's memory in the socket while there is no descriptor to receive it into.
        let admitted = match socket.receive(&mut packet, Receive::Peek) {
            Ok(Received::Packet(fds)) => admit(process, socket, packet, fds),
            Ok(Received::Nothing) => process.sources.add_stranger(&socket).map(|()| self.keep(socket)),
            Ok(Received::PacketWithoutFds) => {
                self.is_jammed = true;
                return self.keep(socket);
            }
            Ok(Received::Closed) => return,
            Err(error) => Err(error),
        };
        if let Err(error) = admitted {
            tracing::warn!(target: "Binder", "refused a connection: {error}");
        }
    }

    fn keep(&mut self, socket: PacketSocket) {
        if self.strangers.len() == STRANGERS {
            self.strangers.pop_front();
        }
        self.strangers.push_back(socket);
    }
}

fn admit(
    process: &'static Process,
    socket: PacketSocket,
    mut packet: Vec<u8>,
    fds: Vec<OwnedFd>,
) -> io::Result<()> {
    let pid = socket.peer_pid()?;
    let hello: Hello = wire::decode(&mut &packet[..])?;
    if hello.version != wire::VERSION {
        return Err(violation(format!(
            "process {pid} speaks version {}, not {}",
            hello.version,
            wire::VERSION
        )));
    }
    if hello.from.pid != pid || hello.from == process.id {
        return Err(violation(format!("process {pid} claims to be process {}", hello.from.pid)));
    }
    socket.receive(&mut packet, Receive::Now)?;
    match hello.purpose {
        Purpose::Lane => process.lanes.admit(Lane::new(process.peer(hello.from), socket)?),
        Purpose::Link => {
            let memory = SharedMemory::map(fds.first().ok_or_else(|| violation("a link without memory"))?)?;
            let link = Link::new(socket, memory, End::Accepting)?;
            let peer = process.peer(hello.from);
            process.sources.add_link(&peer, &link)?;
            peer.outbox.lock().adopt(&link);
            Ok(())
        }
    }
}
