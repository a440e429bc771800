//! Where everything lies in the shared memory. Any change here, or to a record, needs a new [`FORMAT`].
//!
//! All counters share the first page, so that a new process faults in few pages. Each busy one has a cache
//! line to itself.

const KIB: usize = 1024;
const LINE: usize = 64;

pub(crate) const FORMAT: u64 = u64::from_le_bytes(*b"hdjrnl01");

pub(crate) const FORMAT_AT: usize = 0;
/// `CLOCK_MONOTONIC` at boot, in nanoseconds.
pub(crate) const BOOT_MONOTONIC_AT: usize = 8;
/// The Unix time at boot, in nanoseconds.
pub(crate) const BOOT_WALL_AT: usize = 16;
/// One bit for each kill point that may be armed, and one for a survey.
pub(crate) const WATCHES_AT: usize = 24;
pub(crate) const LOG_BELL_AT: usize = LINE;
pub(crate) const EVENT_BELL_AT: usize = 2 * LINE;
pub(crate) const TRACE_HEAD_AT: usize = 3 * LINE;

/// The place of one ring of variable-sized records.
#[derive(Clone, Copy, Debug)]
pub(crate) struct RingLayout {
    pub counters_at: usize,
    pub index_at: usize,
    /// How many records the ring holds at most.
    pub slots: usize,
    /// How many bytes the ring holds at most.
    pub bytes: usize,
}

impl RingLayout {
    pub const fn data_at(&self) -> usize {
        self.index_at + self.slots * size_of::<u64>()
    }

    const fn end(&self) -> usize {
        self.data_at() + self.bytes
    }

    const fn followed_by(&self, slots: usize, bytes: usize) -> Self {
        Self { counters_at: self.counters_at + LINE, index_at: self.end(), slots, bytes }
    }
}

pub(crate) const MAIN_LOG: RingLayout =
    RingLayout { counters_at: 4 * LINE, index_at: 4 * KIB, slots: 16 * KIB, bytes: 1024 * KIB };
pub(crate) const SYSTEM_LOG: RingLayout = MAIN_LOG.followed_by(8 * KIB, 512 * KIB);
pub(crate) const CRASH_LOG: RingLayout = SYSTEM_LOG.followed_by(2 * KIB, 256 * KIB);
pub(crate) const EVENT_LOG: RingLayout = CRASH_LOG.followed_by(8 * KIB, 512 * KIB);
pub(crate) const EVENTS: RingLayout = EVENT_LOG.followed_by(32 * KIB, 4096 * KIB);
pub(crate) const PROCESS_NAMES: RingLayout = EVENTS.followed_by(4 * KIB, 256 * KIB);
pub(crate) const VISITS: RingLayout = PROCESS_NAMES.followed_by(64 * KIB, 8192 * KIB);

pub(crate) const TRACE_AT: usize = VISITS.end();
pub(crate) const TRACE_SLOTS: usize = 16 * KIB;
pub(crate) const TRACE_SLOT_SIZE: usize = 128;

pub(crate) const KILL_POINTS_AT: usize = TRACE_AT + TRACE_SLOTS * TRACE_SLOT_SIZE;
pub(crate) const KILL_POINT_SLOTS: usize = 63;
pub(crate) const KILL_POINT_SIZE: usize = 2 * KIB;

pub(crate) const SIZE: usize = KILL_POINTS_AT + KILL_POINT_SLOTS * KILL_POINT_SIZE;
