use std::io;
use std::os::fd::{AsFd, OwnedFd};
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant, SystemTime, UNIX_EPOCH};

use hostdroid_sys::SharedMemory;
use nix::time::{ClockId, clock_gettime};

use crate::bell::Bell;
use crate::layout::{self, RingLayout};
use crate::ring::Ring;

/// One process's mapping of a device's journal.
#[derive(Debug)]
pub struct Journal {
    pub(crate) memory: SharedMemory,
    boot_nanos: u64,
}

/// What can be followed as it is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Topic {
    /// All log buffers.
    Log,
    /// The events.
    Events,
}

impl Journal {
    /// Makes an empty journal whose time starts now, and the descriptor through which others open it.
    pub fn create() -> io::Result<(Self, OwnedFd)> {
        let (memory, fd) = SharedMemory::create(c"hostdroid-journal", layout::SIZE)?;
        let boot_nanos = monotonic_nanos();
        let wall = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default();
        memory.u64_at(layout::FORMAT_AT).store(layout::FORMAT, Relaxed);
        memory.u64_at(layout::BOOT_MONOTONIC_AT).store(boot_nanos, Relaxed);
        memory.u64_at(layout::BOOT_WALL_AT).store(wall.as_nanos() as u64, Relaxed);
        Ok((Self { memory, boot_nanos }, fd))
    }

    /// Maps the journal that another process created.
    pub fn open(fd: impl AsFd) -> io::Result<Self> {
        let memory = SharedMemory::map(fd)?;
        if memory.size() != layout::SIZE || memory.u64_at(layout::FORMAT_AT).load(Relaxed) != layout::FORMAT {
            let cause = "the device was booted by another version of hostdroid";
            return Err(io::Error::new(io::ErrorKind::InvalidData, cause));
        }
        let boot_nanos = memory.u64_at(layout::BOOT_MONOTONIC_AT).load(Relaxed);
        Ok(Self { memory, boot_nanos })
    }

    /// Real time since the device booted, which is what every record is stamped with.
    pub fn now(&self) -> Duration {
        Duration::from_nanos(self.now_nanos())
    }

    /// The wall-clock time at which the device booted.
    pub fn boot_time(&self) -> SystemTime {
        UNIX_EPOCH + Duration::from_nanos(self.memory.u64_at(layout::BOOT_WALL_AT).load(Relaxed))
    }

    /// Calls `check` now and whenever `topic` may have grown, until it returns something or `deadline` passes.
    pub fn wait_for<T>(
        &self,
        topic: Topic,
        deadline: Option<Instant>,
        check: impl FnMut() -> Option<T>,
    ) -> Option<T> {
        self.bell(topic).wait_for(deadline, check)
    }

    /// Makes everyone in [`wait_for`](Self::wait_for) check again.
    pub fn wake_followers(&self) {
        self.bell(Topic::Log).ring();
        self.bell(Topic::Events).ring();
    }

    #[inline]
    pub(crate) fn now_nanos(&self) -> u64 {
        monotonic_nanos().saturating_sub(self.boot_nanos)
    }

    pub(crate) fn ring(&self, layout: RingLayout) -> Ring<'_> {
        Ring { memory: &self.memory, layout }
    }

    pub(crate) fn append(&self, layout: RingLayout, payload: &[u8]) {
        self.ring(layout).append(payload, || self.now_nanos());
    }

    pub(crate) fn bell(&self, topic: Topic) -> Bell<'_> {
        Bell(self.memory.u32_at(match topic {
            Topic::Log => layout::LOG_BELL_AT,
            Topic::Events => layout::EVENT_BELL_AT,
        }))
    }
}

#[inline]
fn monotonic_nanos() -> u64 {
    clock_gettime(ClockId::CLOCK_MONOTONIC)
        .map_or(0, |now| now.tv_sec() as u64 * 1_000_000_000 + now.tv_nsec() as u64)
}
