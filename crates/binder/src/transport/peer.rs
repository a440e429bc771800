//! Another process, from first contact until all that it left behind is cleared away.

use std::io;
use std::os::fd::OwnedFd;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};

use hostdroid_sys::{PacketSocket, PidFd, SharedMemory, open_with_birth};
use nix::errno::Errno;
use parking_lot::Mutex;

use super::Process;
use super::lane::Lane;
use super::link::{self, End, Link};
use super::outbox::Outbox;
use super::proxy::Mourners;
use super::wire::{self, Hello, ProcessId, Purpose};
use crate::{Status, StatusCode};

/// How many lanes to a peer stay open for later calls.
const IDLE_LANES: usize = 4;

pub(super) struct Peer {
    pub(super) process: &'static Process,
    pub(super) id: ProcessId,
    /// Missing if the peer was gone at first contact, and for as long as descriptors have run out.
    pub(super) pidfd: OnceLock<PidFd>,
    dead: AtomicBool,
    uid: OnceLock<u32>,
    pub(super) outbox: Mutex<Outbox>,
    idle_lanes: Mutex<Vec<Arc<Lane>>>,
    pub(super) mourners: Mutex<Mourners>,
    pub(super) releases_posted: AtomicU64,
    /// The highest count of releases that a frame from the peer has announced.
    pub(super) releases_announced: AtomicU64,
    estate: Mutex<Estate>,
}

/// Tracks whether a reference can still arrive from the peer.
#[derive(Default)]
struct Estate {
    buried: bool,
    /// The threads that may yet take references out of a frame, and any [`Probate`].
    receivers: usize,
    /// The owners that want to know when no more can arrive.
    auditors: Vec<ProcessId>,
}

/// While this lives, the peer's estate is not settled.
pub(super) struct Receiving<'a>(&'a Peer);

impl Drop for Receiving<'_> {
    fn drop(&mut self) {
        self.0.update_estate(|estate| estate.receivers -= 1);
    }
}

/// While this lives, a dead peer keeps what it held, and its estate is not settled.
pub(super) struct Probate(Arc<Peer>);

impl Probate {
    pub(super) fn new(peer: &Arc<Peer>) -> Self {
        peer.estate.lock().receivers += 1;
        Self(peer.clone())
    }
}

impl Drop for Probate {
    fn drop(&mut self) {
        self.0.process.release_all_of(&self.0);
        self.0.update_estate(|estate| estate.receivers -= 1);
    }
}

impl Peer {
    pub(super) fn new(process: &'static Process, id: ProcessId) -> Arc<Self> {
        Arc::new(Self {
            process,
            id,
            pidfd: OnceLock::new(),
            dead: false.into(),
            uid: OnceLock::new(),
            outbox: Mutex::default(),
            idle_lanes: Mutex::default(),
            mourners: Mutex::default(),
            releases_posted: 0.into(),
            releases_announced: 0.into(),
            estate: Mutex::default(),
        })
    }

    /// Has the peer's exit noticed, even if it is past. Returns false if that takes a descriptor and none is free.
    pub(super) fn watch_exit(self: &Arc<Self>) -> bool {
        match open_with_birth(self.id.pid) {
            Ok((pidfd, birth)) if birth == self.id.birth => {
                if let Err(error) = self.process.sources.add_exit(self, self.pidfd.get_or_init(|| pidfd)) {
                    tracing::warn!(target: "Binder", "cannot watch process {}: {error}", self.id.pid);
                }
            }
            Err(error) if super::means_exhausted(&error) => return false,
            _ => self.mark_dead(),
        }
        true
    }

    pub(super) fn uid(&self) -> io::Result<u32> {
        if let Some(&uid) = self.uid.get() {
            return Ok(uid);
        }
        crate::service_manager::uid_of(self.id.pid, self.id.birth).map(|uid| *self.uid.get_or_init(|| uid))
    }

    /// Whether the peer is known to be dead, or has been cut off.
    pub(super) fn is_dead(&self) -> bool {
        self.dead.load(Ordering::SeqCst)
    }

    /// Like `is_dead`, but asks the kernel.
    pub(super) fn has_exited(self: &Arc<Self>) -> bool {
        if !self.is_dead() && self.pidfd.get().is_some_and(PidFd::has_exited) {
            self.mark_dead();
        }
        self.is_dead()
    }

    /// Fails all further calls, and has a binder thread bury the peer.
    pub(super) fn mark_dead(self: &Arc<Self>) {
        if self.pronounce_dead() {
            self.process.pool.request_pump();
        }
    }

    /// `mark_dead` for the thread that is pumping. Returns whether the death is news.
    pub(super) fn pronounce_dead(self: &Arc<Self>) -> bool {
        // Under the lock, so that whoever has seen the flag and then pumps finds the peer in the list.
        let mut dying = self.process.dying.lock();
        let is_news = !self.dead.swap(true, Ordering::SeqCst);
        if is_news {
            dying.push(self.clone());
        }
        is_news
    }

    /// A buried peer stays listed while a thread is still receiving from it. Whatever is put to its name in
    /// that time has to be cleared away as well.
    pub(super) fn bury_again(self: &Arc<Self>) {
        if self.estate.lock().buried {
            self.process.dying.lock().push(self.clone());
            self.process.pool.request_pump();
        }
    }

    /// The status for an error on a connection to this peer.
    pub(super) fn failure(self: &Arc<Self>, error: &io::Error) -> Status {
        if super::means_closed(error) {
            self.mark_dead();
            StatusCode::DEAD_OBJECT.into()
        } else if error.kind() == io::ErrorKind::PermissionDenied {
            Status::with_cause(StatusCode::PERMISSION_DENIED, error)
        } else {
            super::failed(error)
        }
    }

    fn connect(&self, purpose: Purpose) -> io::Result<PacketSocket> {
        let socket = PacketSocket::connect(&self.id.socket_name(purpose))?;
        if socket.peer_pid()? != self.id.pid {
            return Err(Errno::ECONNREFUSED.into());
        }
        Ok(socket)
    }

    fn say_hello(&self, socket: &PacketSocket, fds: &[OwnedFd]) -> io::Result<()> {
        socket.send(&wire::encoded(&Hello { version: wire::VERSION, from: self.process.id })?, fds)
    }

    pub(super) fn connect_link(self: &Arc<Self>) -> io::Result<Arc<Link>> {
        let (memory, fd) = SharedMemory::create(c"binder-link", link::MEMORY_SIZE)?;
        let link = Link::new(self.connect(Purpose::Link)?, memory, End::Connecting)?;
        // The peer may post as soon as it has the hello, so the pump must know of the link by then.
        let sources = &self.process.sources;
        let id = sources.add_link(self, &link)?;
        self.say_hello(&link.socket, &[fd]).inspect_err(|_| sources.remove(self, id))?;
        Ok(link)
    }

    fn connect_lane(self: &Arc<Self>) -> io::Result<Arc<Lane>> {
        let socket = self.connect(Purpose::Lane)?;
        match self.say_hello(&socket, &[]) {
            Err(error) if !super::means_closed(&error) => Err(error),
            // The lane may have been turned away already. The first call on it finds out.
            _ => Ok(Lane::new(self.clone(), socket)),
        }
    }

    /// A lane on which no call is under way.
    pub(super) fn take_lane(self: &Arc<Self>) -> io::Result<Arc<Lane>> {
        let idle = self.idle_lanes.lock().pop();
        idle.map_or_else(|| self.connect_lane(), Ok)
    }

    pub(super) fn return_lane(&self, lane: Arc<Lane>) {
        let mut idle = self.idle_lanes.lock();
        if idle.len() < IDLE_LANES && !lane.is_closed() && !self.is_dead() {
            idle.push(lane);
        }
    }

    /// Leave to take references from the peer, unless their owners may have been told that none will come.
    pub(super) fn begin_receiving(&self) -> Option<Receiving<'_>> {
        let mut estate = self.estate.lock();
        (!estate.buried).then(|| {
            estate.receivers += 1;
            Receiving(self)
        })
    }

    /// Tells `owner` once the peer is dead and every reference from it has been claimed.
    pub(super) fn audit_for(&self, owner: ProcessId) {
        self.update_estate(|estate| {
            if !estate.auditors.contains(&owner) {
                estate.auditors.push(owner);
            }
        });
    }

    /// Lets go of what leads to a dead peer, whose links have been read to their end. Returns the idle lanes.
    pub(super) fn close(&self) -> Vec<Arc<Lane>> {
        *self.outbox.lock() = Outbox::default();
        self.update_estate(|estate| estate.buried = true);
        std::mem::take(&mut self.idle_lanes.lock())
    }

    fn update_estate(&self, change: impl FnOnce(&mut Estate)) {
        let mut estate = self.estate.lock();
        change(&mut estate);
        if estate.buried && estate.receivers == 0 {
            let auditors = std::mem::take(&mut estate.auditors);
            drop(estate);
            self.process.forget_peer(self);
            auditors.into_iter().for_each(|owner| self.process.report_settled(owner, self.id));
        }
    }
}
