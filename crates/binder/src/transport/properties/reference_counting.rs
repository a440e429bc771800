//! An owner's ledger among simulated processes that pass its objects around and are killed.

use std::collections::{BTreeMap, VecDeque};

use proptest::collection::vec;
use proptest::prelude::*;

use super::{config, process};
use crate::node::NodeId;
use crate::transport::ledger::{Ledger, Transit};

const PROCESSES: usize = 4;
const OBJECTS: u64 = 2;

#[derive(Clone, Debug)]
enum Step {
    Lend { node: NodeId, to: usize },
    Pass { node: NodeId, from: usize, to: usize, outcome: Outcome },
    Receive(usize),
    Drop { node: NodeId, holder: usize },
    Kill(usize),
    OwnerReads(usize),
}

#[derive(Clone, Debug)]
enum Outcome {
    Sent,
    Failed,
    KilledBeforeSending,
}

/// What reaches the owner, in the order in which it was posted.
enum News {
    Grant(Transit),
    Revoke(Transit),
    Claim(Transit),
    Release { node: NodeId, holder: usize, count: u64 },
    Death(usize),
    Settled { from: usize, to: usize },
}

/// What reaches another process. An audit comes behind all that the dead process had sent.
enum Mail {
    Reference { node: NodeId, from: Option<usize> },
    Audit(usize),
}

#[derive(Default)]
struct Holder {
    proxies: BTreeMap<NodeId, u64>,
    mail: VecDeque<Mail>,
    is_dead: bool,
}

#[derive(Default)]
struct World {
    ledger: Ledger<()>,
    news: VecDeque<News>,
    holders: [Holder; PROCESSES],
}

fn transit(node: NodeId, from: usize, to: usize) -> Transit {
    Transit { from: process(from), to: process(to), node }
}

impl World {
    fn take(&mut self, step: Step) {
        match step {
            Step::Lend { node, to } if !self.holders[to].is_dead => {
                self.ledger.lend(node, &(), process(to));
                self.mail(to, Mail::Reference { node, from: None });
            }
            Step::Pass { node, from, to, outcome } if self.holders[from].proxies.contains_key(&node) => {
                self.news.push_back(News::Grant(transit(node, from, to)));
                match outcome {
                    Outcome::Sent => self.mail(to, Mail::Reference { node, from: Some(from) }),
                    Outcome::Failed => self.news.push_back(News::Revoke(transit(node, from, to))),
                    Outcome::KilledBeforeSending => self.take(Step::Kill(from)),
                }
            }
            Step::Lend { .. } | Step::Pass { .. } => {}
            Step::Receive(holder) => self.receive(holder),
            Step::Drop { node, holder } => {
                let count = self.holders[holder].proxies.remove(&node);
                self.news.extend(count.map(|count| News::Release { node, holder, count }));
            }
            Step::Kill(holder) => {
                self.holders[holder] = Holder { is_dead: true, ..Holder::default() };
                self.news.push_back(News::Death(holder));
            }
            Step::OwnerReads(count) => (0..count).for_each(|_| self.owner_reads()),
        }
    }

    fn mail(&mut self, to: usize, mail: Mail) {
        if !self.holders[to].is_dead {
            self.holders[to].mail.push_back(mail);
        }
    }

    fn receive(&mut self, to: usize) {
        match self.holders[to].mail.pop_front() {
            Some(Mail::Reference { node, from }) => {
                *self.holders[to].proxies.entry(node).or_default() += 1;
                self.news.extend(from.map(|from| News::Claim(transit(node, from, to))));
            }
            Some(Mail::Audit(from)) => self.news.push_back(News::Settled { from, to }),
            None => {}
        }
    }

    fn owner_reads(&mut self) {
        match self.news.pop_front() {
            Some(News::Grant(transit)) => {
                self.ledger.grant(transit);
                // The owner watches the grantee from now on, and so learns if it is dead already.
                let to = transit.to.pid as usize;
                self.news.extend(self.holders[to].is_dead.then_some(News::Death(to)));
            }
            Some(News::Revoke(transit)) => _ = self.ledger.revoke(transit),
            Some(News::Claim(transit)) => self.ledger.claim(transit),
            Some(News::Release { node, holder, count }) => {
                _ = self.ledger.release(node, process(holder), count)
            }
            Some(News::Death(dead)) => {
                self.ledger.bury(process(dead));
                for grantee in self.ledger.grantees_of(process(dead)) {
                    self.mail(grantee.pid as usize, Mail::Audit(dead));
                }
            }
            Some(News::Settled { from, to }) => _ = self.ledger.settle(process(from), process(to)),
            None => {}
        }
    }

    fn come_to_rest(&mut self) {
        while !self.news.is_empty() || self.holders.iter().any(|holder| !holder.mail.is_empty()) {
            self.owner_reads();
            (0..PROCESSES).for_each(|holder| self.receive(holder));
        }
    }

    fn is_reachable(&self, node: NodeId) -> bool {
        let carries = |mail: &Mail| matches!(mail, Mail::Reference { node: carried, .. } if *carried == node);
        self.holders
            .iter()
            .any(|holder| holder.proxies.contains_key(&node) || holder.mail.iter().any(carries))
    }

    fn is_listed(&self, node: NodeId) -> bool {
        self.ledger.get(node).is_some()
    }
}

fn step() -> impl Strategy<Value = Step> {
    let (node, holder) = ((0..OBJECTS).prop_map(NodeId), 0..PROCESSES);
    let outcome = prop_oneof![6 => Just(Outcome::Sent), 2 => Just(Outcome::Failed), 1 => Just(Outcome::KilledBeforeSending)];
    prop_oneof![
        2 => (node.clone(), holder.clone()).prop_map(|(node, to)| Step::Lend { node, to }),
        10 => (node.clone(), holder.clone(), holder.clone(), outcome)
            .prop_map(|(node, from, to, outcome)| Step::Pass { node, from, to, outcome }),
        8 => holder.clone().prop_map(Step::Receive),
        8 => (node, holder.clone()).prop_map(|(node, holder)| Step::Drop { node, holder }),
        1 => holder.prop_map(Step::Kill),
        4 => (1..6usize).prop_map(Step::OwnerReads),
    ]
}

proptest! {
    #![proptest_config(config(400))]

    #[test]
    fn object_lives_while_it_is_held_or_in_flight(steps in vec(step(), 0..80)) {
        let mut world = World::default();
        for step in steps {
            world.take(step);
            prop_assert!((0..OBJECTS).map(NodeId).all(|node| world.is_listed(node) || !world.is_reachable(node)));
        }
    }

    #[test]
    fn object_is_freed_once_nobody_holds_it(steps in vec(step(), 0..80)) {
        let mut world = World::default();
        steps.into_iter().for_each(|step| world.take(step));
        world.come_to_rest();
        prop_assert!((0..OBJECTS).map(NodeId).all(|node| world.is_listed(node) == world.is_reachable(node)));
    }
}
