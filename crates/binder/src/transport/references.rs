//! Sending and receiving objects, and the messages that keep their owners' ledgers right.
//!
//! A holder tells the owner before it passes an object on, and the receiver claims it afterwards. In
//! between the object counts as in transit, so it outlives a sender that is killed right after sending.
//! If the sender is killed right before, the owner asks the receiver whether anything is still to come.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::os::fd::OwnedFd;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::Duration;

use super::Process;
use super::jobs::Queue;
use super::ledger::Transit;
use super::outbox::Load;
use super::peer::Peer;
use super::wire::{Address, Attachments, Message, ProcessId, Reference};
use crate::binder::Object;
use crate::node::{Node, NodeId};
use crate::parcel::Parcel;
use crate::{Result, SpIBinder};

/// How long a frame waits for the destructors of the objects released before it. They are user code,
/// and may want a lock that the waiting thread holds.
const DESTRUCTOR_PATIENCE: Duration = Duration::from_secs(1);

/// Where a parcel travels. In a request the sender's own hold outlasts the journey home: a two-way
/// caller waits, and after a oneway call the release comes down the same ring.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Leg {
    Request,
    Reply,
}

/// The objects of a parcel, accounted to their receiver. Unless it is sent, dropping this undoes that.
pub(super) struct Export<'a> {
    to: &'a Arc<Peer>,
    leg: Leg,
    binders: &'a [SpIBinder],
}

impl<'a> Export<'a> {
    pub(super) fn new(to: &'a Arc<Peer>, leg: Leg, parcel: &'a Parcel) -> Result<(Self, Attachments)> {
        let mut export = Self { to, leg, binders: &[] };
        let mut references = Vec::with_capacity(parcel.binders.len());
        for binder in &parcel.binders {
            references.push(export.add(binder)?);
            export.binders = &parcel.binders[..references.len()];
        }
        Ok((export, Attachments { references, fds: parcel.fds.len() as u8 }))
    }

    fn needs_grant(&self, reference: &Reference) -> bool {
        self.leg == Leg::Reply || reference.owner != self.to.id
    }

    fn add(&self, binder: &SpIBinder) -> Result<Reference> {
        match &binder.0 {
            Object::Local(node) => Ok(self.to.process.lend(node, self.to.id)),
            Object::Remote(proxy) => {
                if self.needs_grant(&proxy.reference) {
                    let grant = Message::Grant { address: proxy.reference.address, to: self.to.id };
                    match proxy.peer.post(&grant, Load::default()) {
                        Err(error) if !proxy.peer.is_dead() => return Err(error),
                        // A dead object may be passed on, and has no count to keep.
                        _ => {}
                    }
                }
                Ok(proxy.reference)
            }
        }
    }

    pub(super) fn sent(mut self) {
        self.binders = &[];
    }
}

impl Drop for Export<'_> {
    fn drop(&mut self) {
        for binder in self.binders {
            match &binder.0 {
                // The parcel still holds the object, so no destructor runs here.
                Object::Local(node) => _ = self.to.process.ledger.lock().release(node.id, self.to.id, 1),
                Object::Remote(proxy) if self.needs_grant(&proxy.reference) => {
                    proxy.peer.notify(Message::Revoke { address: proxy.reference.address, to: self.to.id });
                }
                Object::Remote(_) => {}
            }
        }
    }
}

impl Peer {
    /// The parcel that the peer sent. Its objects are accounted for even if this fails.
    pub(super) fn import(
        self: &Arc<Self>,
        leg: Leg,
        attachments: &Attachments,
        (data, fds): (Vec<u8>, Vec<OwnedFd>),
    ) -> Result<Parcel> {
        // With no binder thread to bury dead peers, a process does so whenever it may meet new ones.
        if leg == Leg::Reply && !attachments.references.is_empty() && !self.process.pool.is_started() {
            self.process.catch_up();
        }
        let binders: Vec<_> = attachments.references.iter().filter_map(|r| self.import_one(leg, r)).collect();
        if binders.len() != attachments.references.len() {
            return Err(super::failed("the parcel names an object that does not exist"));
        }
        if fds.len() != usize::from(attachments.fds) {
            return Err(super::failed("the receiver has too many open files"));
        }
        Ok(Parcel { data, binders, fds })
    }

    fn import_one(self: &Arc<Self>, leg: Leg, reference: &Reference) -> Option<SpIBinder> {
        let process = self.process;
        if reference.owner == process.id {
            let node = process.find(reference.address)?;
            if leg == Leg::Reply {
                // The grant was posted before the reply, and must be in the ledger to be struck out.
                process.catch_up();
                process.ledger.lock().revoke(Transit { from: self.id, to: process.id, node: node.id });
            }
            return Some(SpIBinder::local(node));
        }
        let proxy = process.proxy(reference, 1);
        if reference.owner != self.id {
            proxy.peer.notify(Message::Claim { address: reference.address, from: self.id });
        }
        Some(SpIBinder(Object::Remote(proxy)))
    }

    /// Undoes the export of the objects in a reply that the peer has refused.
    pub(super) fn take_back(&self, references: &[Reference]) {
        let process = self.process;
        for &Reference { owner, address, .. } in references {
            if owner == process.id {
                process.on_release(self, address, 1);
            } else {
                process.peer(owner).notify(Message::Revoke { address, to: self.id });
            }
        }
        process.pool.wake_for_jobs();
    }

    /// Lets the releases that the peer posted before a frame take effect before the frame does.
    pub(super) fn await_releases(&self, announced: u64, may_run_destructors: bool) {
        if announced > self.releases_announced.load(Ordering::Relaxed) {
            let (pool, queue) = (&self.process.pool, Queue::Destructors(self.id));
            if may_run_destructors {
                self.process.pump_and_run(queue);
            } else {
                self.process.catch_up();
            }
            pool.await_queue(queue, DESTRUCTOR_PATIENCE);
            self.releases_announced.fetch_max(announced, Ordering::Relaxed);
        }
    }
}

impl Process {
    fn address_of(&self, node: NodeId) -> Address {
        let mut hasher = DefaultHasher::new();
        (self.secret, node).hash(&mut hasher);
        Address { node, token: hasher.finish() }
    }

    fn is_genuine(&self, address: Address) -> bool {
        address == self.address_of(address.node)
    }

    pub(super) fn find(&self, address: Address) -> Option<Arc<Node>> {
        self.is_genuine(address).then(|| self.ledger.lock().get(address.node).cloned())?
    }

    pub(super) fn lend(&'static self, node: &Arc<Node>, to: ProcessId) -> Reference {
        self.pool.start();
        self.ledger.lock().lend(node.id, node, to);
        Reference { owner: self.id, address: self.address_of(node.id), interface: node.info.id }
    }

    // A wrong address in these messages is ignored, not punished: its sender may have had it from a
    // third process, and cannot tell.

    pub(super) fn on_grant(&'static self, sender: &Peer, address: Address, to: ProcessId) {
        let transit = Transit { from: sender.id, to, node: address.node };
        if self.is_genuine(address) && self.ledger.lock().grant(transit) {
            self.watch(to);
        }
    }

    pub(super) fn on_revoke(&self, sender: &Peer, address: Address, to: ProcessId) {
        if self.is_genuine(address) {
            let freed = self.ledger.lock().revoke(Transit { from: sender.id, to, node: address.node });
            self.destroy(sender.id, Vec::from_iter(freed));
        }
    }

    pub(super) fn on_claim(&self, sender: &Peer, address: Address, from: ProcessId) {
        if self.is_genuine(address) {
            self.ledger.lock().claim(Transit { from, to: sender.id, node: address.node });
        }
    }

    pub(super) fn on_release(&self, sender: &Peer, address: Address, count: u64) {
        if self.is_genuine(address) {
            let freed = self.ledger.lock().release(address.node, sender.id, count);
            self.destroy(sender.id, Vec::from_iter(freed));
        }
    }

    pub(super) fn on_audit(&'static self, owner: &Peer, dead: ProcessId) {
        if let Some(peer) = self.watch(dead) {
            peer.audit_for(owner.id);
        }
    }

    pub(super) fn on_settled(&self, from: ProcessId, to: ProcessId) {
        let freed = self.ledger.lock().settle(from, to);
        self.destroy(from, freed);
    }

    /// Answers `owner`'s audit of `dead`.
    pub(super) fn report_settled(&'static self, owner: ProcessId, dead: ProcessId) {
        if owner == self.id {
            self.on_settled(dead, owner);
            self.pool.wake_for_jobs();
        } else {
            self.peer(owner).notify(Message::Settled { dead });
        }
    }

    pub(super) fn release_all_of(&'static self, dead: &Peer) {
        let mut ledger = self.ledger.lock();
        let (freed, grantees) = (ledger.bury(dead.id), ledger.grantees_of(dead.id));
        drop(ledger);
        self.destroy(dead.id, freed);
        for grantee in grantees {
            match self.watch(grantee) {
                Some(grantee) => grantee.notify(Message::Audit { dead: dead.id }),
                None => dead.audit_for(self.id),
            }
        }
    }

    /// The peer `id`, whose death will be noticed; or nothing if that is this process.
    fn watch(&'static self, id: ProcessId) -> Option<Arc<Peer>> {
        let peer = (id != self.id).then(|| self.peer(id))?;
        if let Err(error) = peer.watch() {
            tracing::warn!(target: "Binder", "cannot watch process {}: {error}", id.pid);
        }
        Some(peer)
    }

    fn destroy(&self, last_holder: ProcessId, freed: Vec<Arc<Node>>) {
        if !freed.is_empty() {
            self.pool.queue(Queue::Destructors(last_holder), Box::new(move || drop(freed)));
        }
    }
}
