//! The trace: marks, and slices for callbacks and transactions.
//!
//! Every transaction writes here, so this ring is simpler and cheaper than the others. Its slots have one
//! size, a slice is one slot whose end time is filled in later, and readers skip what is unfinished.

use std::collections::HashMap;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicU64, fence};
use std::time::Duration;

use crate::journal::Journal;
use crate::layout::{self, TRACE_SLOT_SIZE, TRACE_SLOTS};
use crate::logs::Writer;

// The words of a slot. The name fills the rest.
const STAMP: usize = 0;
const START: usize = 1;
const END: usize = 2;
const WRITER: usize = 3;
const CALL_ID: usize = 4;
const SHAPE: usize = 5;
const WORDS: usize = 6;
const NAME_AT: usize = WORDS * size_of::<u64>();
const MAX_NAME: usize = TRACE_SLOT_SIZE - NAME_AT;

/// What a trace record stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum What {
    /// An instant: a step that a process has come to.
    Mark,
    /// An instant: the end of the process. The name says how it ended.
    Death,
    /// A slice: a callback.
    Callback,
    /// A slice: a transaction, in the caller.
    Call {
        /// The same as in the callee's record.
        id: u64,
    },
    /// A slice: a transaction, in the callee.
    Serve {
        /// The same as in the caller's record.
        id: u64,
    },
}

impl What {
    fn encode(self) -> (u64, u64) {
        match self {
            Self::Mark => (0, 0),
            Self::Death => (1, 0),
            Self::Callback => (2, 0),
            Self::Call { id } => (3, id),
            Self::Serve { id } => (4, id),
        }
    }

    fn decode(tag: u8, id: u64) -> Option<Self> {
        [Self::Mark, Self::Death, Self::Callback, Self::Call { id }, Self::Serve { id }]
            .get(usize::from(tag))
            .copied()
    }
}

/// One record of the trace.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TraceRecord {
    /// The process.
    pub pid: i32,
    /// The thread.
    pub tid: i32,
    /// The name of the process; empty if it has not given one.
    pub process: String,
    /// When it began, since the device booted.
    pub time: Duration,
    /// When a slice ended. None while it runs, and if its process died first.
    pub end: Option<Duration>,
    /// What it stands for.
    pub what: What,
    /// A mark's step, or a slice's `Class#method`.
    pub name: String,
}

/// A place in the trace. The default is its beginning.
#[derive(Clone, Copy, Debug, Default)]
pub struct TracePosition(u64);

/// A slice that has begun.
#[derive(Clone, Copy, Debug)]
pub struct Slice(u64);

impl Journal {
    /// Records an instant, or the beginning of a slice, named `owner#name`, or `name` if `owner` is empty.
    #[inline]
    pub fn trace(&self, writer: Writer, what: What, owner: &str, name: &str) -> Slice {
        let number = self.memory.u64_at(layout::TRACE_HEAD_AT).fetch_add(1, Relaxed);
        let slot = self.slot(number);
        slot[STAMP].store(0, Relaxed);
        fence(Release);
        let name = &name.as_bytes()[..name.len().min(MAX_NAME)];
        // The end of a class name says the most.
        let owner = &owner.as_bytes()[owner.len().saturating_sub(MAX_NAME - name.len())..];
        self.memory.write(slot_at(number) + NAME_AT, owner);
        self.memory.write(slot_at(number) + NAME_AT + owner.len(), name);
        let (tag, id) = what.encode();
        slot[START].store(self.now_nanos(), Relaxed);
        slot[END].store(0, Relaxed);
        slot[WRITER].store(u64::from(writer.pid as u32) << 32 | u64::from(writer.tid as u32), Relaxed);
        slot[CALL_ID].store(id, Relaxed);
        slot[SHAPE].store(tag | (owner.len() as u64) << 8 | (name.len() as u64) << 16, Relaxed);
        slot[STAMP].store(number + 1, Release);
        Slice(number)
    }

    /// Records the end of a slice, unless newer records have taken its place.
    #[inline]
    pub fn end_slice(&self, Slice(number): Slice) {
        let slot = self.slot(number);
        if slot[STAMP].load(Relaxed) == number + 1 {
            slot[END].store(self.now_nanos(), Relaxed);
        }
    }

    /// Gives `pid` the name that its trace records are shown under.
    pub fn name_process(&self, pid: i32, name: &str) {
        self.append(layout::PROCESS_NAMES, &[&pid.to_le_bytes(), name.as_bytes()].concat());
    }

    /// The present end of the trace.
    pub fn trace_position(&self) -> TracePosition {
        TracePosition(self.memory.u64_at(layout::TRACE_HEAD_AT).load(Acquire))
    }

    /// The records after `position` that the journal still holds, by the time they began.
    pub fn trace_since(&self, position: TracePosition) -> Vec<TraceRecord> {
        let end = self.trace_position().0;
        let start = position.0.max(end.saturating_sub(TRACE_SLOTS as u64));
        let names = self.process_names();
        let mut records: Vec<_> =
            (start..end).filter_map(|number| self.trace_record(number, &names)).collect();
        records.sort_by_key(|record| record.time);
        records
    }

    fn process_names(&self) -> HashMap<i32, String> {
        let ring = self.ring(layout::PROCESS_NAMES);
        let decode = |payload: &[u8]| {
            let (pid, name) = payload.split_first_chunk()?;
            Some((i32::from_le_bytes(*pid), String::from_utf8_lossy(name).into_owned()))
        };
        ring.read(0, ring.end()).filter_map(|record| decode(&record.payload)).collect()
    }

    fn trace_record(&self, number: u64, names: &HashMap<i32, String>) -> Option<TraceRecord> {
        let slot = self.slot(number);
        let stamp = slot[STAMP].load(Acquire);
        let words: [u64; WORDS] = std::array::from_fn(|word| slot[word].load(Relaxed));
        let mut text = [0; MAX_NAME];
        self.memory.read(slot_at(number) + NAME_AT, &mut text);
        fence(Acquire);
        if stamp != number + 1 || slot[STAMP].load(Relaxed) != stamp {
            return None;
        }
        let [tag, owner_len, name_len, ..] = words[SHAPE].to_le_bytes();
        let (owner, rest) = text.split_at_checked(owner_len.into())?;
        let (owner, name) =
            (String::from_utf8_lossy(owner), String::from_utf8_lossy(rest.get(..name_len.into())?));
        let class = owner.rsplit(['.', '/']).next().unwrap_or_default();
        let pid = (words[WRITER] >> 32) as i32;
        Some(TraceRecord {
            pid,
            tid: words[WRITER] as i32,
            process: names.get(&pid).cloned().unwrap_or_default(),
            time: Duration::from_nanos(words[START]),
            end: (words[END] >= words[START]).then(|| Duration::from_nanos(words[END])),
            what: What::decode(tag, words[CALL_ID])?,
            name: if class.is_empty() { name.into_owned() } else { format!("{class}#{name}") },
        })
    }

    #[inline]
    fn slot(&self, number: u64) -> &[AtomicU64] {
        self.memory.u64s_at(slot_at(number), WORDS)
    }
}

#[inline]
fn slot_at(number: u64) -> usize {
    layout::TRACE_AT + (number % TRACE_SLOTS as u64) as usize * TRACE_SLOT_SIZE
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn slice_is_named_by_its_class_and_method_however_long_the_package() {
        let journal = Journal::create().unwrap().0;
        journal.name_process(7, "app");
        let owner = format!("{}.Editor", "long".repeat(50));
        journal.end_slice(journal.trace(Writer::main_thread(7), What::Callback, &owner, "onStop"));
        let record = journal.trace_since(TracePosition::default()).remove(0);
        assert_eq!((&*record.process, &*record.name, record.end.is_some()), ("app", "Editor#onStop", true));
    }

    #[test]
    fn slice_that_outlives_its_slot_does_not_end_a_newer_one() {
        let journal = Journal::create().unwrap().0;
        let begin = || journal.trace(Writer::main_thread(7), What::Callback, "", "slice");
        let oldest = begin();
        (0..TRACE_SLOTS).for_each(|_| _ = begin());
        journal.end_slice(oldest);
        let records = journal.trace_since(TracePosition::default());
        assert_eq!(records.iter().filter(|record| record.end.is_none()).count(), TRACE_SLOTS);
    }
}
