//! The live processes, and the ways to find one.

use std::collections::{BTreeMap, HashMap, VecDeque};

use hostdroid_protocol::process::{Pid, StartSeq};

use super::{Departed, Phase, ProcessId, ProcessKey, ProcessRecord};

#[derive(Debug, Default)]
pub(crate) struct ProcessList {
    records: BTreeMap<ProcessId, ProcessRecord>,
    by_key: HashMap<ProcessKey, ProcessId>,
    by_pid: HashMap<Pid, ProcessId>,
    by_seq: HashMap<StartSeq, ProcessId>,
    /// The running processes, least recently used first.
    lru: Vec<ProcessId>,
    /// Removed, but their components haven't been told yet.
    pub(super) unburied: VecDeque<Departed>,
    /// The names of removed processes that the zygote hasn't reaped yet.
    pub(super) unreaped: BTreeMap<Pid, String>,
    /// The names of removed processes whose fork the zygote hasn't answered yet.
    pub(super) abandoned_forks: BTreeMap<StartSeq, String>,
    last_id: u64,
    last_seq: u64,
}

impl ProcessList {
    pub fn get(&self, id: ProcessId) -> Option<&ProcessRecord> {
        self.records.get(&id)
    }

    pub fn get_mut(&mut self, id: ProcessId) -> Option<&mut ProcessRecord> {
        self.records.get_mut(&id)
    }

    pub fn by_key(&self, key: &ProcessKey) -> Option<&ProcessRecord> {
        self.get(*self.by_key.get(key)?)
    }

    pub fn by_pid(&self, pid: Pid) -> Option<&ProcessRecord> {
        self.get(*self.by_pid.get(&pid)?)
    }

    pub fn by_seq(&self, seq: StartSeq) -> Option<&ProcessRecord> {
        self.get(*self.by_seq.get(&seq)?)
    }

    /// The process with this key, if it takes commands.
    pub fn running(&self, key: &ProcessKey) -> Option<ProcessId> {
        self.by_key(key).filter(|record| record.is_running()).map(|record| record.id)
    }

    /// Every record, oldest first.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &ProcessRecord> {
        self.records.values()
    }

    pub fn ids_where(&self, wanted: impl Fn(&ProcessRecord) -> bool) -> Vec<ProcessId> {
        self.iter().filter(|record| wanted(record)).map(|record| record.id).collect()
    }

    pub fn len(&self) -> usize {
        self.records.len()
    }

    /// The running processes, least recently used first.
    pub fn lru(&self) -> &[ProcessId] {
        &self.lru
    }

    /// Notes that a running process has just been given something to do.
    pub fn touch(&mut self, id: ProcessId) {
        if self.get(id).is_some_and(ProcessRecord::is_running) {
            self.leave_lru(id);
            self.lru.push(id);
        }
    }

    pub fn has_unburied(&self) -> bool {
        !self.unburied.is_empty()
    }

    pub(super) fn next_id(&mut self) -> ProcessId {
        self.last_id += 1;
        ProcessId(self.last_id)
    }

    pub(super) fn next_seq(&mut self) -> StartSeq {
        self.last_seq += 1;
        StartSeq(self.last_seq)
    }

    pub(super) fn insert(&mut self, record: ProcessRecord) {
        self.by_key.insert(record.key.clone(), record.id);
        self.records.insert(record.id, record);
    }

    pub(super) fn set_phase(&mut self, id: ProcessId, phase: Phase) {
        self.unindex(id);
        let Some(record) = self.records.get_mut(&id) else { return };
        record.phase = phase;
        self.by_pid.extend(record.pid().map(|pid| (pid, id)));
        self.by_seq.extend(record.seq().map(|seq| (seq, id)));
        self.touch(id);
    }

    pub(super) fn remove(&mut self, id: ProcessId) -> Option<ProcessRecord> {
        self.unindex(id);
        self.leave_lru(id);
        let record = self.records.remove(&id)?;
        self.by_key.remove(&record.key);
        Some(record)
    }

    fn unindex(&mut self, id: ProcessId) {
        let Some(record) = self.records.get(&id) else { return };
        if let Some(pid) = record.pid() {
            self.by_pid.remove(&pid);
        }
        if let Some(seq) = record.seq() {
            self.by_seq.remove(&seq);
        }
    }

    fn leave_lru(&mut self, id: ProcessId) {
        if let Some(index) = self.lru.iter().rposition(|&other| other == id) {
            self.lru.remove(index);
        }
    }
}
