//! What one process has yet to receive.

use std::collections::VecDeque;

use hostdroid_protocol::component::DeliveryId;

use super::record::BroadcastId;
use crate::ProcessId;

/// One target of one broadcast.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Slot {
    pub broadcast: BroadcastId,
    pub target: usize,
}

/// The slot whose turn it is.
#[derive(Clone, Copy, Debug)]
pub(super) struct Active {
    pub slot: Slot,
    pub process: ProcessId,
    /// `None` while the process is starting.
    pub delivery: Option<DeliveryId>,
}

#[derive(Debug, Default)]
pub(super) struct ProcessQueue {
    /// Foreground broadcasts, which overtake the others.
    urgent: VecDeque<Slot>,
    normal: VecDeque<Slot>,
    pub active: Option<Active>,
}

impl ProcessQueue {
    pub fn push(&mut self, slot: Slot, foreground: bool) {
        if foreground { &mut self.urgent } else { &mut self.normal }.push_back(slot);
    }

    /// Takes the first slot of the first lane that isn't blocked. Each lane keeps the order of sending.
    pub fn pop(&mut self, is_blocked: impl Fn(Slot) -> bool) -> Option<Slot> {
        let mut lanes = [&mut self.urgent, &mut self.normal].into_iter();
        lanes.find(|lane| lane.front().is_some_and(|&slot| !is_blocked(slot)))?.pop_front()
    }

    /// Takes a waiting slot out, and says whether it was there.
    pub fn remove(&mut self, slot: Slot) -> bool {
        let mut lanes = [&mut self.urgent, &mut self.normal].into_iter();
        lanes.any(|lane| {
            lane.iter().position(|&other| other == slot).and_then(|index| lane.remove(index)).is_some()
        })
    }

    pub fn waiting(&self) -> impl Iterator<Item = Slot> {
        self.urgent.iter().chain(&self.normal).copied()
    }

    pub fn is_idle(&self) -> bool {
        self.active.is_none() && self.urgent.is_empty() && self.normal.is_empty()
    }
}
