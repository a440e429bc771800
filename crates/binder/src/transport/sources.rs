//! What the pump waits for: new connections, links and exits, behind one epoll descriptor.

use std::collections::BTreeMap;
use std::io;
use std::os::fd::{AsFd, BorrowedFd};
use std::sync::Arc;

use hostdroid_sys::PidFd;
use nix::sys::epoll::{Epoll, EpollCreateFlags, EpollEvent, EpollFlags, EpollTimeout};
use parking_lot::Mutex;

use super::link::Link;
use super::peer::Peer;
use super::wire::{ProcessId, violation};

/// A peer has a pidfd and at most two links: the one that it opened, and the one that we did.
const SOURCES_PER_PEER: usize = 3;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct SourceId(u64);

/// The listeners, and connections that have not said hello.
const DOOR: u64 = 0;

#[derive(Clone)]
pub(super) enum Source {
    Door,
    Exit(Arc<Peer>),
    Link(SourceId, Arc<Peer>, Arc<Link>),
}

pub(super) struct Sources {
    epoll: Epoll,
    table: Mutex<Table>,
}

#[derive(Default)]
struct Table {
    last_id: u64,
    by_id: BTreeMap<u64, Source>,
    by_peer: BTreeMap<ProcessId, Vec<u64>>,
}

impl Sources {
    pub(super) fn new() -> io::Result<Self> {
        let table = Table { by_id: [(DOOR, Source::Door)].into(), ..Table::default() };
        Ok(Self { epoll: Epoll::new(EpollCreateFlags::EPOLL_CLOEXEC)?, table: table.into() })
    }

    fn register(&self, fd: BorrowedFd<'_>, id: u64) -> io::Result<()> {
        Ok(self.epoll.add(fd, EpollEvent::new(EpollFlags::EPOLLIN | EpollFlags::EPOLLET, id))?)
    }

    fn add(
        &self,
        peer: &Peer,
        fd: BorrowedFd<'_>,
        source: impl FnOnce(SourceId) -> Source,
    ) -> io::Result<SourceId> {
        let table = &mut *self.table.lock();
        let of_peer = table.by_peer.entry(peer.id).or_default();
        if of_peer.len() == SOURCES_PER_PEER {
            return Err(violation("too many links"));
        }
        table.last_id += 1;
        self.register(fd, table.last_id)?;
        of_peer.push(table.last_id);
        table.by_id.insert(table.last_id, source(SourceId(table.last_id)));
        Ok(SourceId(table.last_id))
    }

    pub(super) fn add_exit(&self, peer: &Arc<Peer>, pidfd: &PidFd) -> io::Result<SourceId> {
        self.add(peer, pidfd.as_fd(), |_| Source::Exit(peer.clone()))
    }

    pub(super) fn add_link(&self, peer: &Arc<Peer>, link: &Arc<Link>) -> io::Result<SourceId> {
        self.add(peer, link.socket.as_fd(), |id| Source::Link(id, peer.clone(), link.clone()))
    }

    pub(super) fn remove(&self, peer: &Peer, SourceId(id): SourceId) {
        let table = &mut *self.table.lock();
        table.by_id.remove(&id);
        table.by_peer.entry(peer.id).and_modify(|of_peer| of_peer.retain(|&other| other != id));
    }

    pub(super) fn add_to_door(&self, socket: BorrowedFd<'_>) -> io::Result<()> {
        self.register(socket, DOOR)
    }

    pub(super) fn remove_from_door(&self, socket: BorrowedFd<'_>) {
        // It fails only for a socket that was never added.
        let _ = self.epoll.delete(socket);
    }

    pub(super) fn of_peer(&self, peer: &Peer) -> Vec<Source> {
        let table = self.table.lock();
        table
            .by_peer
            .get(&peer.id)
            .into_iter()
            .flatten()
            .filter_map(|id| table.by_id.get(id).cloned())
            .collect()
    }

    /// The descriptors leave the epoll set when they are closed. Until then their events are ignored.
    pub(super) fn remove_peer(&self, peer: &Peer) -> Vec<Source> {
        let table = &mut *self.table.lock();
        table
            .by_peer
            .remove(&peer.id)
            .into_iter()
            .flatten()
            .filter_map(|id| table.by_id.remove(&id))
            .collect()
    }

    /// Every source that has had an event since it was last returned. Does not wait.
    pub(super) fn ready(&self) -> Vec<Source> {
        let (mut ready, mut events) = (Vec::new(), [EpollEvent::empty(); 64]);
        loop {
            let count = self.epoll.wait(&mut events, EpollTimeout::ZERO).unwrap_or(0);
            let table = self.table.lock();
            ready.extend(events[..count].iter().filter_map(|event| table.by_id.get(&event.data()).cloned()));
            // Events come in turn, so after as many as there are sources, the rest are repeats.
            if count < events.len() || ready.len() > table.by_id.len() + super::door::STRANGERS {
                return ready;
            }
        }
    }
}

impl AsFd for Sources {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.epoll.0.as_fd()
    }
}
