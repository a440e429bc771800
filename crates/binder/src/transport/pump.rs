//! Taking in all that has arrived on links, in the order it was sent, and burying dead peers.
//!
//! The pump never blocks and runs no user code: it only queues jobs. So any thread may run it, to be
//! sure that the process has caught up with the world.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::Process;
use super::door::Door;
use super::link::{self, Delivery, Link, Pass};
use super::peer::{Peer, Probate};
use super::proxy::Remains;
use super::sources::{Source, SourceId};
use super::wire::{Message, ProcessId};

/// A death takes two rounds. What is left after this many is for another pump, so that jobs get their turn.
const ROUNDS: usize = 3;

/// How long a dead peer's objects wait for a jammed door. They may hold the very descriptors that it lacks.
const PROBATE_LIMIT: Duration = Duration::from_secs(10);

pub(super) struct Pump {
    door: Door,
    /// Whether someone came to the door just after it was last opened.
    knocked: bool,
    /// The links that have something to read.
    active: BTreeMap<SourceId, (Arc<Peer>, Arc<Link>)>,
    /// The peers buried while the door was jammed, where a link of theirs may wait with grants unread.
    in_probate: BTreeMap<ProcessId, (Instant, Probate)>,
}

impl Pump {
    pub(super) fn new(door: Door) -> Self {
        Self { door, knocked: false, active: BTreeMap::new(), in_probate: BTreeMap::new() }
    }

    /// A peer is buried one round after its death is seen. By then every connection that it made has
    /// been accepted and every message that it posted is due, so none is lost.
    fn round(&mut self, process: &'static Process) {
        let dead = std::mem::take(&mut *process.dying.lock());
        let cut = link::stamp();
        let knocked = self.note(process.sources.ready());
        if std::mem::take(&mut self.knocked) || knocked || self.door.is_jammed {
            self.door.open(process);
            // The links that were just admitted belong to this round.
            self.knocked = self.note(process.sources.ready());
        }
        self.note(dead.iter().flat_map(|peer| process.sources.of_peer(peer)));
        for (peer, delivery) in self.read_links(cut) {
            process.deliver(&peer, delivery);
        }
        for peer in dead {
            self.active.retain(|_, (owner, _)| !Arc::ptr_eq(owner, &peer));
            if self.door.is_jammed {
                self.in_probate.entry(peer.id).or_insert_with(|| (Instant::now(), Probate::new(&peer)));
            }
            process.bury(&peer);
            if !self.door.is_jammed {
                process.release_all_of(&peer);
            }
        }
        self.in_probate.retain(|_, (since, _)| self.door.is_jammed && since.elapsed() < PROBATE_LIMIT);
    }

    /// Returns whether someone is at the door.
    fn note(&mut self, ready: impl IntoIterator<Item = Source>) -> bool {
        let mut knocked = false;
        for source in ready {
            match source {
                Source::Door => knocked = true,
                Source::Exit(peer) => _ = peer.pronounce_dead(),
                Source::Link(id, peer, link) => _ = self.active.insert(id, (peer, link)),
            }
        }
        knocked
    }

    /// If one message was posted before another began, on whichever links, it comes first here: being
    /// complete by `cut`, it has rung its bell before the sources were asked.
    fn read_links(&mut self, cut: u64) -> Vec<(Arc<Peer>, Delivery)> {
        let mut deliveries = Vec::new();
        self.active.retain(|_, (peer, link)| {
            let pass = link.read(cut, |delivery| deliveries.push((peer.clone(), delivery)));
            match &pass {
                Ok(Pass::Drained | Pass::Unfinished) => peer.flush(),
                Ok(Pass::Closed) => _ = peer.pronounce_dead(),
                Err(error) if peer.pronounce_dead() => {
                    tracing::warn!(target: "Binder", "cut off process {}: {error}", peer.id.pid);
                }
                Err(_) => {}
            }
            matches!(pass, Ok(Pass::Unfinished))
        });
        if !deliveries.is_sorted_by_key(|(_, delivery)| delivery.stamp) {
            deliveries.sort_by_key(|(_, delivery)| delivery.stamp);
        }
        deliveries
    }
}

impl Process {
    /// Queues the jobs for all that has arrived. The caller sees to it that a thread runs them.
    pub(super) fn pump(&'static self) {
        let mut pump = self.pump.lock();
        let has_unwatched_peers = self.watch_unwatched_peers();
        let finished = (0..ROUNDS).any(|_| {
            pump.round(self);
            pump.active.is_empty() && !pump.knocked && self.dying.lock().is_empty()
        });
        self.pool.pump_regularly(pump.door.is_jammed || has_unwatched_peers);
        if !finished {
            self.pool.request_pump();
        }
    }

    /// `pump` for a thread that is not about to look for jobs.
    pub(super) fn catch_up(&'static self) {
        self.pump();
        self.pool.wake_for_jobs();
    }

    fn deliver(&'static self, sender: &Arc<Peer>, delivery: Delivery) {
        let Delivery { message, data, fds, credit, .. } = delivery;
        match message {
            Message::Oneway { header, attachments } => {
                super::serve::queue_oneway(sender, header, &attachments, (data, fds), credit);
            }
            Message::Grant { address, to } => self.on_grant(sender, address, to),
            Message::Revoke { address, to } => self.on_revoke(sender, address, to),
            Message::Claim { address, from } => self.on_claim(sender, address, from),
            Message::Release { address, count } => self.on_release(sender, address, count),
            Message::Audit { dead } => self.on_audit(sender, dead),
            Message::Settled { dead } => self.on_settled(dead, sender.id),
        }
    }

    fn bury(&'static self, peer: &Arc<Peer>) {
        // Taking the outbox's lock waits for a thread that is just adding a link.
        drop(peer.outbox.lock());
        let sources = self.sources.remove_peer(peer);
        for source in &sources {
            if let Source::Link(_, _, link) = source {
                link.socket.shut_down();
            }
        }
        // Closing and unmapping these takes longer than all the rest, so the recipients go first.
        let remains: Remains = Arc::new((sources, self.lanes.remove_all_of(peer), peer.close()));
        peer.queue_obituaries(&remains);
    }
}
