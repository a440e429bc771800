//! Transactions between processes. `docs/binder.md` gives the overview.
//!
//! Two processes talk over [`lane`]s, which carry two-way calls, and a [`link`], which carries the rest.
//!
//! Locks are taken in this order, and none is held while user code runs: the pump; the proxies, or one
//! proxy's links; a peer's mourners or outbox; the peers; then the ledger, sources, lanes or pool.

mod area;
mod call;
mod chain;
mod door;
mod jobs;
mod lane;
mod ledger;
mod link;
mod mailbox;
mod outbox;
mod parked;
mod peer;
mod pool;
#[cfg(test)]
mod properties;
mod proxy;
mod pump;
mod references;
mod ring;
mod serve;
mod sources;
pub(crate) mod wire;

use std::collections::BTreeMap;
use std::fmt::Display;
use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64, Ordering};
use std::sync::{Arc, OnceLock, Weak};
use std::time::Duration;

use hostdroid_sys::{open_with_birth, random_u64};
use nix::libc;
use parking_lot::Mutex;

use self::door::Door;
use self::jobs::Queue;
use self::ledger::Ledger;
use self::parked::ParkedLanes;
use self::peer::Peer;
pub(crate) use self::pool::MAX_THREADS;
use self::pool::Pool;
pub(crate) use self::proxy::Proxy;
use self::pump::Pump;
use self::sources::Sources;
use self::wire::{ProcessId, Reference};
use crate::node::Node;
use crate::{Result, Status, StatusCode};

/// This process's binder state. It belongs to no device: a reference reaches its owner wherever that is.
pub(crate) struct Process {
    id: ProcessId,
    /// The key from which objects' tokens are derived.
    secret: u64,
    pool: Pool,
    pump: Mutex<Pump>,
    sources: Sources,
    lanes: ParkedLanes,
    peers: Mutex<BTreeMap<ProcessId, Arc<Peer>>>,
    has_unwatched_peers: AtomicBool,
    /// The dead peers that the pump has yet to bury.
    dying: Mutex<Vec<Arc<Peer>>>,
    ledger: Mutex<Ledger<Arc<Node>>>,
    proxies: Mutex<BTreeMap<Reference, Weak<Proxy>>>,
    calls_made: AtomicU32,
    handled: AtomicU64,
}

static PROCESS: OnceLock<Process> = OnceLock::new();

impl Process {
    /// The state, which is made when first needed.
    pub(crate) fn get() -> Result<&'static Self> {
        if let Some(process) = Self::existing() {
            return Ok(process);
        }
        let process = Self::new().map_err(|error| failed(format_args!("cannot set up binder: {error}")))?;
        Ok(PROCESS.get_or_init(|| process))
    }

    pub(crate) fn existing() -> Option<&'static Self> {
        abort_in_fork();
        PROCESS.get()
    }

    fn new() -> io::Result<Self> {
        let pid = std::process::id().cast_signed();
        let id = ProcessId { pid, birth: open_with_birth(pid)?.1, nonce: random_u64()? };
        let sources = Sources::new()?;
        hostdroid_sys::mark_forks()?;
        Ok(Self {
            id,
            secret: random_u64()?,
            pool: Pool::new(&sources)?,
            pump: Mutex::new(Pump::new(Door::new(id, &sources)?)),
            sources,
            lanes: ParkedLanes::default(),
            peers: Mutex::default(),
            has_unwatched_peers: false.into(),
            dying: Mutex::default(),
            ledger: Mutex::default(),
            proxies: Mutex::default(),
            calls_made: 0.into(),
            handled: 0.into(),
        })
    }

    fn peer(&'static self, id: ProcessId) -> Arc<Peer> {
        let mut peers = self.peers.lock();
        if let Some(peer) = peers.get(&id) {
            peer.bury_again();
            return peer.clone();
        }
        let peer = Peer::new(self, id);
        peers.insert(id, peer.clone());
        if !peer.watch_exit() {
            self.has_unwatched_peers.store(true, Ordering::SeqCst);
            self.pool.request_pump();
        }
        peer
    }

    /// Tries again for the peers that were met with no descriptor free. Returns whether any is left.
    fn watch_unwatched_peers(&self) -> bool {
        self.has_unwatched_peers.load(Ordering::SeqCst) && {
            let peers = self.peers.lock();
            let mut unwatched = peers.values().filter(|peer| peer.pidfd.get().is_none() && !peer.is_dead());
            let any_left = !unwatched.all(Peer::watch_exit);
            self.has_unwatched_peers.store(any_left, Ordering::SeqCst);
            any_left
        }
    }

    fn forget_peer(&self, peer: &Peer) {
        let mut peers = self.peers.lock();
        if peers.get(&peer.id).is_some_and(|listed| std::ptr::eq(&**listed, peer)) {
            peers.remove(&peer.id);
        }
    }

    fn next_transaction_id(&self) -> u64 {
        u64::from(self.id.pid.cast_unsigned()) << 32
            | u64::from(self.calls_made.fetch_add(1, Ordering::Relaxed))
    }

    fn count_handled(&self) {
        self.handled.fetch_add(1, Ordering::SeqCst);
    }

    pub(crate) fn handled_count(&self) -> u64 {
        self.handled.load(Ordering::SeqCst)
    }

    pub(crate) fn start_pool(&self) -> Result<()> {
        if self.pool.start() { Ok(()) } else { Err(failed("cannot start a binder thread")) }
    }

    /// Keeps `node` alive for good, and gives a reference that needs no counting.
    pub(crate) fn publish(&'static self, node: &Arc<Node>) -> Reference {
        self.lend(node, self.id)
    }

    /// The object behind `reference`, if it is one of this process's.
    pub(crate) fn find_own(&self, reference: &Reference) -> Option<Arc<Node>> {
        (reference.owner == self.id).then(|| self.find(reference.address))?
    }

    /// Waits for the deaths that the kernel has signalled and the oneway calls that have been accepted.
    pub(crate) fn sync(&'static self, timeout: Duration) -> Result<()> {
        self.catch_up();
        match self.pool.await_jobs(timeout, |queue| !matches!(queue, Queue::Destructors(_))) {
            Some(busy) => {
                Err(Status::with_cause(StatusCode::TIMED_OUT, format_args!("{busy} has not finished")))
            }
            None => Ok(()),
        }
    }
}

/// A fork has its parent's sockets and rings but none of its threads, and would corrupt them all.
fn abort_in_fork() {
    if hostdroid_sys::is_fork() {
        let _ = io::stderr().write_all(b"binder cannot be used after fork\n");
        std::process::abort();
    }
}

fn failed(cause: impl Display) -> Status {
    Status::with_cause(StatusCode::FAILED_TRANSACTION, cause)
}

/// Whether `error` says that nobody is at the other end.
fn means_closed(error: &io::Error) -> bool {
    use io::ErrorKind::{BrokenPipe, ConnectionRefused, ConnectionReset};
    matches!(error.kind(), BrokenPipe | ConnectionRefused | ConnectionReset)
}

/// Whether `error` says that this process has run out of something.
pub(crate) fn means_exhausted(error: &io::Error) -> bool {
    matches!(error.raw_os_error(), Some(libc::EMFILE | libc::ENFILE | libc::ENOMEM))
}
