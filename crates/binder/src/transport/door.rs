//! Accepting connections, and finding out who is there.
//!
//! Lanes and links have a listener each, because they fare differently when descriptors run out. A lane
//! is turned away with the cause. A link may hold oneway calls that were reported as sent, so it waits.

use std::collections::VecDeque;
use std::io;
use std::os::fd::{AsFd, OwnedFd};

use hostdroid_sys::{PacketListener, PacketSocket, Receive, Received, SharedMemory};

use super::Process;
use super::lane::{self, Lane};
use super::link::{End, Link};
use super::sources::Sources;
use super::wire::{self, Hello, ProcessId, Purpose, violation};

/// How many connections may be silent at once. One more closes the oldest.
pub(super) const STRANGERS: usize = 128;

/// The longest queue that Linux gives a listener by default.
const ACCEPTS_PER_PASS: usize = 4096;

pub(super) struct Door {
    lanes: PacketListener,
    links: PacketListener,
    /// Closed to make room for a lane that is to be turned away.
    spare: Option<OwnedFd>,
    strangers: VecDeque<(Purpose, PacketSocket)>,
    /// Whether a connection is waiting for which no further event will come.
    pub(super) is_jammed: bool,
}

impl Door {
    pub(super) fn new(id: ProcessId, sources: &Sources) -> io::Result<Self> {
        let listen = |purpose| {
            let listener = PacketListener::bind(&id.socket_name(purpose))?;
            sources.add_to_door(listener.as_fd()).map(|()| listener)
        };
        let (lanes, links) = (listen(Purpose::Lane)?, listen(Purpose::Link)?);
        let spare = Some(lanes.as_fd().try_clone_to_owned()?);
        Ok(Self { lanes, links, spare, strangers: VecDeque::new(), is_jammed: false })
    }

    /// Admits all that have connected and said hello.
    pub(super) fn open(&mut self, process: &'static Process) {
        self.is_jammed = false;
        self.renew_spare();
        for (purpose, socket) in std::mem::take(&mut self.strangers) {
            process.sources.remove_from_door(socket.as_fd());
            self.greet(process, purpose, socket);
        }
        for purpose in [Purpose::Link, Purpose::Lane] {
            let is_empty = (0..ACCEPTS_PER_PASS).find_map(|_| match self.accept(process, purpose) {
                Ok(true) => None,
                found => Some(found.is_ok()),
            });
            self.is_jammed |= is_empty != Some(true);
        }
    }

    fn renew_spare(&mut self) {
        self.spare = self.spare.take().or_else(|| self.lanes.as_fd().try_clone_to_owned().ok());
    }

    /// Returns whether a connection was waiting.
    fn accept(&mut self, process: &'static Process, purpose: Purpose) -> io::Result<bool> {
        let listener = if purpose == Purpose::Lane { &self.lanes } else { &self.links };
        match listener.accept() {
            Ok(socket) => Ok(socket.map(|socket| self.greet(process, purpose, socket)).is_some()),
            Err(cause) if purpose == Purpose::Lane => {
                self.spare = None;
                let refused = self.lanes.accept().map(|lane| lane.map(|lane| lane::refuse(&lane, &cause)));
                self.renew_spare();
                Ok(refused?.is_some())
            }
            Err(error) => Err(error),
        }
    }

    fn greet(&mut self, process: &'static Process, purpose: Purpose, socket: PacketSocket) {
        let mut packet = Vec::with_capacity(64);
        // Peeking keeps a link's memory in the socket while there is no descriptor to receive it into.
        let admitted = match socket.receive(&mut packet, Receive::Peek) {
            Ok(Received::Packet(fds)) => identify(process, &socket, packet).and_then(|id| match purpose {
                Purpose::Lane => process.lanes.admit(Lane::new(process.peer(id), socket)),
                Purpose::Link => admit_link(process, id, socket, fds),
            }),
            Ok(Received::Nothing) => {
                process.sources.add_to_door(socket.as_fd()).map(|()| self.keep(purpose, socket))
            }
            Ok(Received::PacketWithoutFds) => {
                self.is_jammed = true;
                return self.keep(purpose, socket);
            }
            Ok(Received::Closed) => return,
            Err(error) => Err(error),
        };
        if let Err(error) = admitted {
            tracing::warn!(target: "Binder", "refused a connection: {error}");
        }
    }

    /// Anyone can connect to an abstract socket, but only our own user may take up a place here.
    fn keep(&mut self, purpose: Purpose, socket: PacketSocket) {
        if socket.peer_pid().is_ok() {
            if self.strangers.len() == STRANGERS {
                self.strangers.pop_front();
            }
            self.strangers.push_back((purpose, socket));
        }
    }
}

/// Checks the hello, which has been peeked at, and takes it out of the socket.
fn identify(process: &Process, socket: &PacketSocket, mut packet: Vec<u8>) -> io::Result<ProcessId> {
    let pid = socket.peer_pid()?;
    let Hello { version, from } = wire::decode(&mut &packet[..])?;
    if version != wire::VERSION {
        return Err(violation(format!("process {pid} speaks version {version}, not {}", wire::VERSION)));
    }
    if from.pid != pid || from == process.id {
        return Err(violation(format!("process {pid} claims to be process {}", from.pid)));
    }
    socket.receive(&mut packet, Receive::Take).map(|_| from)
}

fn admit_link(
    process: &'static Process,
    id: ProcessId,
    socket: PacketSocket,
    fds: Vec<OwnedFd>,
) -> io::Result<()> {
    let memory = fds.into_iter().next().ok_or_else(|| violation("a link without memory"))?;
    let link = Link::new(socket, SharedMemory::map(memory)?, End::Accepting)?;
    let peer = process.peer(id);
    process.sources.add_link(&peer, &link)?;
    peer.outbox.lock().adopt(&link);
    Ok(())
}
