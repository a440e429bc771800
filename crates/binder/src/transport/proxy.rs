//! Objects that live in other processes, and the death links on them.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Weak};

use parking_lot::Mutex;

use super::Process;
use super::jobs::Queue;
use super::peer::Peer;
use super::wire::{Message, Reference};
use crate::death::DeathLink;
use crate::{DeathRecipient, Result, StatusCode, observer, thread_state};

/// This process's one handle on a remote object.
pub(crate) struct Proxy {
    pub(super) peer: Arc<Peer>,
    pub(crate) reference: Reference,
    /// How often the object has arrived. The owner has counted each time.
    received: AtomicU64,
    /// Set once the death has been reported through this proxy, by a notice or by a failed call.
    reported_dead: AtomicBool,
    links: Mutex<Vec<Arc<DeathLink>>>,
}

/// What is left of the connections to a dead peer, kept until its death notices have been sent.
pub(super) type Remains = Arc<dyn Send + Sync>;

/// A peer's proxies that have death links.
pub(super) enum Mourners {
    Waiting(BTreeMap<Reference, Weak<Proxy>>),
    Told,
}

impl Default for Mourners {
    fn default() -> Self {
        Self::Waiting(BTreeMap::new())
    }
}

impl Process {
    /// The proxy for `reference`, which has just arrived `count` times.
    pub(super) fn proxy(&'static self, reference: &Reference, count: u64) -> Arc<Proxy> {
        let mut proxies = self.proxies.lock();
        let entry = proxies.entry(*reference).or_default();
        let proxy = entry.upgrade().unwrap_or_else(|| {
            Arc::new(Proxy {
                peer: self.peer(reference.owner),
                reference: *reference,
                received: 0.into(),
                reported_dead: false.into(),
                links: Mutex::default(),
            })
        });
        *entry = Arc::downgrade(&proxy);
        proxy.received.fetch_add(count, Ordering::Relaxed);
        proxy
    }
}

impl Proxy {
    /// The proxy for `reference`, if this process holds one.
    pub(crate) fn find(reference: &Reference) -> Option<Arc<Self>> {
        Process::existing()?.proxies.lock().get(reference)?.upgrade()
    }

    /// A proxy for an object that its owner has published for good.
    pub(crate) fn for_published(reference: &Reference) -> Result<Arc<Self>> {
        let process = Process::get()?;
        // A process that has no binder thread would otherwise never close its connections to dead peers.
        process.catch_up();
        let proxy = process.proxy(reference, 0);
        if proxy.has_exited() {
            return Err(StatusCode::DEAD_OBJECT.into());
        }
        proxy.peer.return_lane(proxy.peer.take_lane().map_err(|error| proxy.peer.failure(&error))?);
        Ok(proxy)
    }

    /// Asks the kernel whether the owner is gone.
    pub(crate) fn has_exited(&self) -> bool {
        self.peer.has_exited()
    }

    pub(crate) fn is_reported_dead(&self) -> bool {
        self.reported_dead.load(Ordering::SeqCst)
    }

    pub(super) fn report_dead(&self) {
        self.reported_dead.store(true, Ordering::SeqCst);
    }

    pub(crate) fn link_to_death(self: &Arc<Self>, recipient: &DeathRecipient) -> Result<(), StatusCode> {
        super::abort_in_fork();
        let mut links = self.links.lock();
        if self.is_reported_dead() {
            return Err(StatusCode::DEAD_OBJECT);
        }
        self.peer.watch().map_err(|error| error.transaction_error())?;
        let pool = &self.peer.process.pool;
        if !pool.start() {
            return Err(StatusCode::NO_MEMORY);
        }
        if links.len() == links.capacity() {
            links.retain(|link| link.is_armed());
        }
        links.push(DeathLink::new(recipient));
        match &mut *self.peer.mourners.lock() {
            Mourners::Waiting(proxies) => _ = proxies.insert(self.reference, Arc::downgrade(self)),
            Mourners::Told => {
                self.peer.queue_obituary(self.reference, Arc::downgrade(self), None);
                pool.wake_for_jobs();
            }
        }
        Ok(())
    }

    pub(crate) fn unlink_to_death(&self, recipient: &DeathRecipient) -> Result<(), StatusCode> {
        super::abort_in_fork();
        if self.links.lock().iter().any(|link| link.leads_to(recipient) && link.disarm()) {
            Ok(())
        } else if self.is_reported_dead() {
            Err(StatusCode::DEAD_OBJECT)
        } else {
            Err(StatusCode::NAME_NOT_FOUND)
        }
    }

    fn send_obituary(&self) {
        let links = {
            let links = self.links.lock();
            self.report_dead();
            links.clone()
        };
        if links.iter().any(|link| link.is_armed()) {
            observer::get().binder_died(self.peer.id.pid);
            for link in links {
                thread_state::catch_and_log("a death recipient", || link.fire());
            }
            self.peer.process.count_handled();
        }
    }
}

impl Drop for Proxy {
    fn drop(&mut self) {
        // The rings are shared with the parent, whose proxy this still is.
        if hostdroid_sys::is_fork() {
            return;
        }
        // The object may have arrived again already, and have a new proxy.
        let forget = |proxies: &mut BTreeMap<Reference, Weak<Self>>| {
            if proxies.get(&self.reference).is_some_and(|proxy| proxy.strong_count() == 0) {
                proxies.remove(&self.reference);
            }
        };
        forget(&mut self.peer.process.proxies.lock());
        if let Mourners::Waiting(proxies) = &mut *self.peer.mourners.lock() {
            forget(proxies);
        }
        let count = self.received.load(Ordering::Relaxed);
        if count > 0 {
            self.peer.notify(Message::Release { address: self.reference.address, count });
        }
    }
}

impl Peer {
    pub(super) fn queue_obituaries(&self, remains: &Remains) {
        let mourners = std::mem::replace(&mut *self.mourners.lock(), Mourners::Told);
        if let Mourners::Waiting(proxies) = mourners {
            proxies
                .into_iter()
                .for_each(|(reference, proxy)| self.queue_obituary(reference, proxy, Some(remains.clone())));
        }
    }

    fn queue_obituary(&self, reference: Reference, proxy: Weak<Proxy>, remains: Option<Remains>) {
        let job = move || {
            proxy.upgrade().iter().for_each(|proxy| proxy.send_obituary());
            drop(remains);
        };
        self.process.pool.queue(Queue::Obituary(reference.owner, reference.address.node), Box::new(job));
    }
}
