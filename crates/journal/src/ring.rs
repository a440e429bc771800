//! A bounded ring of variable-sized records, with any number of writers and readers and no lock.
//!
//! A writer reserves bytes with one `fetch_add`, fills them, and then publishes their position in the next
//! free slot of an index with one compare-and-swap. The slot's number is the record's sequence number, so
//! the numbers are dense, and a writer that dies before publishing leaves no hole for readers to wait on.
//!
//! New records overwrite the oldest. A writer that was stopped for a whole lap can also scribble on a newer
//! record, so each carries a checksum.

use std::sync::atomic::Ordering::{Acquire, Relaxed, SeqCst};
use std::sync::atomic::{AtomicU64, fence};

use hostdroid_sys::SharedMemory;

use crate::layout::RingLayout;

const WORD: u64 = 8;
/// A word for the length and the checksum, and one for the time.
const HEADER: u64 = 2 * WORD;
/// An index slot holds the lap of its record in this many low bits, and above them its position in words.
const LAP_BITS: u32 = 20;
const LAP_MASK: u64 = (1 << LAP_BITS) - 1;

#[derive(Debug, PartialEq)]
pub(crate) struct Record {
    pub number: u64,
    pub time: u64,
    pub payload: Vec<u8>,
}

#[derive(Clone, Copy)]
pub(crate) struct Ring<'a> {
    pub memory: &'a SharedMemory,
    pub layout: RingLayout,
}

impl Ring<'_> {
    /// Adds a record. Its time is read from `clock` in such a way that times never go back along the ring.
    pub fn append(&self, payload: &[u8], clock: impl Fn() -> u64) {
        if payload.len() <= self.layout.bytes / 4 {
            self.publish(self.fill(payload), clock);
        }
    }

    fn fill(&self, payload: &[u8]) -> u64 {
        let len = payload.len() as u64;
        let position = self.reserved().fetch_add(HEADER + len.next_multiple_of(WORD), SeqCst);
        self.word(position).store(len << 32 | u64::from(checksum(position, payload)), Relaxed);
        let (at, room) = self.locate(position + HEADER);
        let (first, wrapped) = payload.split_at(payload.len().min(room));
        self.memory.write(at, first);
        self.memory.write(self.layout.data_at(), wrapped);
        position
    }

    fn publish(&self, position: u64, clock: impl Fn() -> u64) {
        loop {
            let number = self.head().load(SeqCst);
            let seen = self.slot(number).load(SeqCst);
            if self.head().load(SeqCst) != number {
                continue;
            }
            let mut won = false;
            if seen & LAP_MASK != self.lap(number) {
                self.word(position + WORD).store(clock(), Relaxed);
                let entry = (position / WORD) << LAP_BITS | self.lap(number);
                won = self.slot(number).compare_exchange(seen, entry, SeqCst, SeqCst).is_ok();
            }
            // The slot is taken now. Whoever took it may be dead, so everyone helps to move the head on.
            let _ = self.head().compare_exchange(number, number + 1, SeqCst, SeqCst);
            if won {
                return;
            }
        }
    }

    /// The number that the next record will get.
    pub fn end(&self) -> u64 {
        let head = self.head().load(SeqCst);
        head + u64::from(self.slot(head).load(SeqCst) & LAP_MASK == self.lap(head))
    }

    /// Hides every record so far from readers.
    pub fn clear(&self) {
        self.cleared().fetch_max(self.end(), SeqCst);
    }

    /// The records numbered from `start` up to `end` that are still there.
    pub fn read(self, start: u64, end: u64) -> impl DoubleEndedIterator<Item = Record> {
        let oldest = end.saturating_sub(self.layout.slots as u64).max(self.cleared().load(SeqCst));
        (start.max(oldest)..end).filter_map(move |number| self.record(number))
    }

    fn record(&self, number: u64) -> Option<Record> {
        let entry = self.slot(number).load(SeqCst);
        let position = (entry >> LAP_BITS) * WORD;
        let intact = || self.reserved().load(SeqCst).wrapping_sub(position) <= self.layout.bytes as u64;
        let header = self.word(position).load(Relaxed);
        let len = (header >> 32) as usize;
        if entry & LAP_MASK != self.lap(number) || !intact() || len > self.layout.bytes / 4 {
            return None;
        }
        let time = self.word(position + WORD).load(Relaxed);
        let (at, room) = self.locate(position + HEADER);
        let mut payload = Vec::with_capacity(len);
        self.memory.read_append(at, len.min(room), &mut payload);
        self.memory.read_append(self.layout.data_at(), len.saturating_sub(room), &mut payload);
        fence(Acquire);
        (intact() && checksum(position, &payload) == header as u32).then_some(Record {
            number,
            time,
            payload,
        })
    }

    fn reserved(&self) -> &AtomicU64 {
        self.memory.u64_at(self.layout.counters_at)
    }

    /// The number of the first free slot, or of the one before it.
    fn head(&self) -> &AtomicU64 {
        self.memory.u64_at(self.layout.counters_at + 8)
    }

    fn cleared(&self) -> &AtomicU64 {
        self.memory.u64_at(self.layout.counters_at + 16)
    }

    fn slot(&self, number: u64) -> &AtomicU64 {
        self.memory.u64_at(self.layout.index_at + (number % self.layout.slots as u64 * WORD) as usize)
    }

    /// Laps count from one, so that zeroed memory is an empty ring.
    fn lap(&self, number: u64) -> u64 {
        (number / self.layout.slots as u64 + 1) & LAP_MASK
    }

    fn word(&self, position: u64) -> &AtomicU64 {
        self.memory.u64_at(self.locate(position / WORD * WORD).0)
    }

    /// The offset of `position` in the memory, and the room from there to the end of the data.
    fn locate(&self, position: u64) -> (usize, usize) {
        let offset = (position % self.layout.bytes as u64) as usize;
        (self.layout.data_at() + offset, self.layout.bytes - offset)
    }
}

fn checksum(position: u64, payload: &[u8]) -> u32 {
    let mix = |sum: u64, word: u64| (sum.rotate_left(23) ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let (words, tail) = payload.as_chunks();
    let sum = words.iter().fold(!position, |sum, word| mix(sum, u64::from_le_bytes(*word)));
    (tail.iter().fold(mix(sum, 0), |sum, byte| mix(sum, u64::from(*byte))) >> 32) as u32
}

#[cfg(test)]
mod tests {
    use super::*;

    const SMALL: RingLayout = RingLayout { counters_at: 0, index_at: 64, slots: 16, bytes: 256 };
    const LARGE: RingLayout = RingLayout { counters_at: 0, index_at: 64, slots: 8192, bytes: 256 * 1024 };

    fn ring(layout: RingLayout) -> Ring<'static> {
        let memory = SharedMemory::create(c"ring", layout.data_at() + layout.bytes).unwrap().0;
        Ring { memory: Box::leak(Box::new(memory)), layout }
    }

    fn payloads(ring: Ring) -> Vec<Vec<u8>> {
        ring.read(0, ring.end()).map(|record| record.payload).collect()
    }

    #[test]
    fn full_ring_keeps_the_newest_records_whole() {
        let ring = ring(SMALL);
        (0..100).for_each(|n| ring.append(&[n; 21], || 0));
        assert_eq!(payloads(ring), (94..100).map(|n| vec![n; 21]).collect::<Vec<_>>());
    }

    #[test]
    fn writer_that_dies_before_publishing_leaves_no_gap() {
        let ring = ring(SMALL);
        ring.fill(b"never published");
        ring.append(b"next", || 7);
        let records: Vec<_> = ring.read(0, ring.end()).collect();
        assert_eq!(records, [Record { number: 0, time: 7, payload: b"next".to_vec() }]);
    }

    #[test]
    fn writer_that_dies_before_moving_the_head_keeps_its_record() {
        let ring = ring(SMALL);
        ring.append(b"first", || 0);
        ring.head().store(0, SeqCst);
        assert_eq!(payloads(ring), [b"first"]);
        ring.append(b"other", || 0);
        assert_eq!(payloads(ring), [b"first", b"other"]);
    }

    #[test]
    fn record_that_was_scribbled_on_is_dropped() {
        let ring = ring(SMALL);
        ring.append(b"victim", || 0);
        ring.append(b"spared", || 0);
        ring.memory.write(SMALL.data_at() + HEADER as usize, b"X");
        assert_eq!(payloads(ring), [b"spared"]);
    }

    #[test]
    fn cleared_ring_shows_only_later_records() {
        let ring = ring(SMALL);
        ring.append(b"old", || 0);
        ring.clear();
        ring.append(b"new", || 0);
        assert_eq!(payloads(ring), [b"new"]);
    }

    #[test]
    fn racing_writers_get_dense_numbers_and_rising_times() {
        let ring = ring(LARGE);
        let clock = AtomicU64::new(0);
        std::thread::scope(|scope| {
            for _ in 0..4 {
                scope.spawn(|| (0..2000).for_each(|_| ring.append(b"x", || clock.fetch_add(1, SeqCst))));
            }
        });
        let records: Vec<_> = ring.read(0, ring.end()).collect();
        assert!(records.iter().map(|record| record.number).eq(0..8000));
        assert!(records.is_sorted_by_key(|record| record.time));
    }
}
