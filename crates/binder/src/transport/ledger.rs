//! Who holds which of this process's objects.
//!
//! An object is listed, and so kept alive, while a process holds it or it is on its way from one
//! holder to another. Each change returns the objects that it frees, for the caller to drop where
//! running their destructors is safe. No peer can take away more than was put to its own name.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use super::wire::ProcessId;
use crate::node::NodeId;

/// References that one process has passed to another, which has not yet claimed them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Transit {
    pub(super) from: ProcessId,
    pub(super) to: ProcessId,
    pub(super) node: NodeId,
}

pub(super) struct Ledger<T> {
    /// Each object with the sum of its counts below.
    objects: BTreeMap<NodeId, (T, u64)>,
    held: BTreeMap<(ProcessId, NodeId), u64>,
    in_transit: BTreeMap<Transit, u64>,
}

impl<T> Default for Ledger<T> {
    fn default() -> Self {
        Self { objects: BTreeMap::new(), held: BTreeMap::new(), in_transit: BTreeMap::new() }
    }
}

impl<T: Clone> Ledger<T> {
    pub(super) fn get(&self, node: NodeId) -> Option<&T> {
        self.objects.get(&node).map(|(object, _)| object)
    }

    /// This process sends its object to `to`.
    pub(super) fn lend(&mut self, node: NodeId, object: &T, to: ProcessId) {
        self.objects.entry(node).or_insert_with(|| (object.clone(), 0)).1 += 1;
        *self.held.entry((to, node)).or_default() += 1;
    }

    pub(super) fn release(&mut self, node: NodeId, holder: ProcessId, count: u64) -> Option<T> {
        let count = take(&mut self.held, (holder, node), count);
        self.subtract(node, count)
    }

    pub(super) fn grant(&mut self, transit: Transit) {
        if let Some((_, total)) = self.objects.get_mut(&transit.node) {
            *total += 1;
            *self.in_transit.entry(transit).or_default() += 1;
        }
    }

    /// The reference will never arrive, or has come home.
    pub(super) fn revoke(&mut self, transit: Transit) -> Option<T> {
        let count = take(&mut self.in_transit, transit, 1);
        self.subtract(transit.node, count)
    }

    /// A claim counts even without a grant: the claimant has the object's token, and will release it.
    pub(super) fn claim(&mut self, transit: Transit) {
        if let Some((_, total)) = self.objects.get_mut(&transit.node) {
            *total += 1 - take(&mut self.in_transit, transit, 1);
            *self.held.entry((transit.to, transit.node)).or_default() += 1;
        }
    }

    /// Drops what `dead` held and what was on its way there. What it had sent may still arrive.
    pub(super) fn bury(&mut self, dead: ProcessId) -> Vec<T> {
        let held = self.held.extract_if((dead, NodeId(0))..=(dead, NodeId(u64::MAX)), |_, _| true);
        let held: Vec<_> = held.map(|((_, node), count)| (node, count)).collect();
        let mut freed = self.end_transits(|transit| transit.to == dead);
        freed.extend(held.into_iter().filter_map(|(node, count)| self.subtract(node, count)));
        freed
    }

    /// The processes with unclaimed grants from `from`.
    pub(super) fn grantees_of(&self, from: ProcessId) -> Vec<ProcessId> {
        let transits = self.in_transit.keys().filter(|transit| transit.from == from);
        let mut grantees: Vec<_> = transits.map(|transit| transit.to).collect();
        grantees.dedup();
        grantees
    }

    /// `to` will claim nothing more from `from`.
    pub(super) fn settle(&mut self, from: ProcessId, to: ProcessId) -> Vec<T> {
        self.end_transits(|transit| (transit.from, transit.to) == (from, to))
    }

    fn end_transits(&mut self, ends: impl Fn(&Transit) -> bool) -> Vec<T> {
        let ended: Vec<_> = self.in_transit.extract_if(.., |transit, _| ends(transit)).collect();
        ended.into_iter().filter_map(|(transit, count)| self.subtract(transit.node, count)).collect()
    }

    fn subtract(&mut self, node: NodeId, count: u64) -> Option<T> {
        let Entry::Occupied(mut entry) = self.objects.entry(node) else { return None };
        entry.get_mut().1 -= count;
        (entry.get().1 == 0).then(|| entry.remove().0)
    }
}

/// Lowers a count by at most `most`, and returns by how much.
fn take<K: Ord>(counts: &mut BTreeMap<K, u64>, key: K, most: u64) -> u64 {
    match counts.entry(key) {
        Entry::Vacant(_) => 0,
        Entry::Occupied(entry) if *entry.get() <= most => entry.remove(),
        Entry::Occupied(mut entry) => {
            *entry.get_mut() -= most;
            most
        }
    }
}
