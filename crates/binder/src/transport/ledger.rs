//! Who holds which of this process's objects.
//!
//! An object is listed, and so kept alive, while a process holds it or it is on its way from one
//! holder to another. Each change returns the objects that it frees, for the caller to drop where
//! running their destructors is safe. No peer can take away more than was put to its own name.

use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;

use super::wire::ProcessId;
use crate::node::NodeId;

/// How many processes may have unclaimed grants from one sender. Each costs the owner descriptors.
const GRANTEES_PER_SENDER: usize = 1024;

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
    /// The two ends of `in_transit`, from either side, so that no death has to search it.
    grantees: Index,
    granters: Index,
}

type Index = BTreeMap<ProcessId, BTreeSet<ProcessId>>;

impl<T> Default for Ledger<T> {
    fn default() -> Self {
        Self {
            objects: BTreeMap::new(),
            held: BTreeMap::new(),
            in_transit: BTreeMap::new(),
            grantees: Index::new(),
            granters: Index::new(),
        }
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

    /// Returns whether the grant counts.
    pub(super) fn grant(&mut self, transit: Transit) -> bool {
        let Transit { from, to, node } = transit;
        let Some((_, total)) = self.objects.get_mut(&node) else { return false };
        let grantees = self.grantees.entry(from).or_default();
        if grantees.len() == GRANTEES_PER_SENDER && !grantees.contains(&to) {
            return false;
        }
        grantees.insert(to);
        self.granters.entry(to).or_default().insert(from);
        *total += 1;
        *self.in_transit.entry(transit).or_default() += 1;
        true
    }

    /// The reference will never arrive, or has come home.
    pub(super) fn revoke(&mut self, transit: Transit) -> Option<T> {
        let count = self.end_transit(transit);
        self.subtract(transit.node, count)
    }

    /// A claim counts even without a grant: the claimant has the object's token, and will release it.
    pub(super) fn claim(&mut self, transit: Transit) {
        let granted = self.end_transit(transit);
        if let Some((_, total)) = self.objects.get_mut(&transit.node) {
            *total += 1 - granted;
            *self.held.entry((transit.to, transit.node)).or_default() += 1;
        }
    }

    /// Drops what `dead` held and what was on its way there. What it had sent may still arrive.
    pub(super) fn bury(&mut self, dead: ProcessId) -> Vec<T> {
        let held = self.held.extract_if((dead, NodeId(0))..=(dead, NodeId(u64::MAX)), |_, _| true);
        let held: Vec<_> = held.map(|((_, node), count)| (node, count)).collect();
        let granters = self.granters.remove(&dead).into_iter().flatten();
        let mut freed: Vec<_> = granters.flat_map(|from| self.settle(from, dead)).collect();
        freed.extend(held.into_iter().filter_map(|(node, count)| self.subtract(node, count)));
        freed
    }

    /// The processes with unclaimed grants from `from`.
    pub(super) fn grantees_of(&self, from: ProcessId) -> Vec<ProcessId> {
        self.grantees.get(&from).into_iter().flatten().copied().collect()
    }

    /// `to` will claim nothing more from `from`.
    pub(super) fn settle(&mut self, from: ProcessId, to: ProcessId) -> Vec<T> {
        let ended: Vec<_> = self.in_transit.extract_if(between(from, to), |_, _| true).collect();
        self.unlist_if_settled(from, to);
        ended.into_iter().filter_map(|(transit, count)| self.subtract(transit.node, count)).collect()
    }

    /// Strikes out one grant, and returns 1 if there was one.
    fn end_transit(&mut self, transit: Transit) -> u64 {
        let count = take(&mut self.in_transit, transit, 1);
        self.unlist_if_settled(transit.from, transit.to);
        count
    }

    fn unlist_if_settled(&mut self, from: ProcessId, to: ProcessId) {
        if self.in_transit.range(between(from, to)).next().is_none() {
            unlist(&mut self.grantees, from, to);
            unlist(&mut self.granters, to, from);
        }
    }

    fn subtract(&mut self, node: NodeId, count: u64) -> Option<T> {
        let Entry::Occupied(mut entry) = self.objects.entry(node) else { return None };
        entry.get_mut().1 -= count;
        (entry.get().1 == 0).then(|| entry.remove().0)
    }
}

fn between(from: ProcessId, to: ProcessId) -> RangeInclusive<Transit> {
    Transit { from, to, node: NodeId(0) }..=Transit { from, to, node: NodeId(u64::MAX) }
}

fn unlist(index: &mut Index, key: ProcessId, member: ProcessId) {
    if let Entry::Occupied(mut members) = index.entry(key) {
        members.get_mut().remove(&member);
        if members.get().is_empty() {
            members.remove();
        }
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn grant_to_one_process_too_many_counts_only_once_another_is_gone() {
        let process = |n: usize| ProcessId { pid: 1, birth: 0, nonce: n as u64 };
        let to = |n| Transit { from: process(0), to: process(n), node: NodeId(1) };
        let mut ledger = Ledger::default();
        ledger.lend(NodeId(1), &(), process(0));
        assert!((1..=GRANTEES_PER_SENDER).all(|n| ledger.grant(to(n))));
        assert!(!ledger.grant(to(GRANTEES_PER_SENDER + 1)));
        assert!(ledger.grant(to(1)));
        ledger.bury(process(1));
        assert!(ledger.grant(to(GRANTEES_PER_SENDER + 1)));
    }
}
