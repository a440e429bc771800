//! The table of armed kill points, and the survey that finds out which points a scenario visits.

use std::fmt;
use std::num::NonZeroU32;
use std::str::FromStr;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::{Relaxed, SeqCst};

use serde::{Deserialize, Serialize};

use crate::journal::Journal;
use crate::layout::{self, KILL_POINT_SIZE, KILL_POINT_SLOTS};
use crate::point::{BadPoint, Point, Site, When};

/// The bit of the watch word that turns the survey on. The bits below it belong to the slots.
const SURVEY: u64 = 1 << KILL_POINT_SLOTS;
/// A slot is a state word, a length word and JSON. The state counts the slot's uses in its high half, and
/// in its low half the visits left until it fires: none when the slot is free.
const JSON_AT: usize = 16;
const NEXT_USE: u64 = 1 << 32;
/// In place of a count, while the slot is being filled.
const CLAIMED: u32 = u32::MAX;

/// What happens at a kill point.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Fault {
    /// The process gets SIGKILL.
    #[default]
    Kill,
    /// A signal stops the process, which goes on from the same place after a SIGCONT.
    Freeze,
    /// The caller gets `FAILED_TRANSACTION`. Only binder methods can fail.
    Fail,
}

/// One moment in the life of a process: before or after its nth visit to a callback or a binder method.
///
/// As text it is `PROCESS before|after POINT`, with ` --nth N` from the second visit on.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub struct KillPoint {
    /// The name of the process.
    pub process: String,
    /// Before or after.
    pub when: When,
    /// The callback or binder method.
    pub point: Point,
    /// Which visit, counted from the arming across all processes of this name.
    pub nth: NonZeroU32,
}

impl KillPoint {
    /// The `nth` time that `process` comes to one side of `point`.
    pub fn new(process: impl Into<String>, when: When, point: Point, nth: NonZeroU32) -> Self {
        Self { process: process.into(), when, point, nth }
    }
}

impl fmt::Display for KillPoint {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{} {} {}", self.process, self.when, self.point)?;
        if self.nth > NonZeroU32::MIN { write!(f, " --nth {}", self.nth) } else { Ok(()) }
    }
}

impl FromStr for KillPoint {
    type Err = BadPoint;

    fn from_str(text: &str) -> Result<Self, BadPoint> {
        let bad = || BadPoint(format!("expected 'PROCESS before|after POINT [--nth N]', not '{text}'"));
        let (process, when, point, nth) = match text.split_whitespace().collect::<Vec<_>>()[..] {
            [process, when, point] => (process, when, point, "1"),
            [process, when, point, "--nth", nth] => (process, when, point, nth),
            _ => return Err(bad()),
        };
        Ok(Self::new(process, when.parse()?, point.parse()?, nth.parse().map_err(|_| bad())?))
    }
}

/// Why a kill point could not be armed.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum ArmError {
    /// No slot is free.
    #[error("{KILL_POINT_SLOTS} kill points are armed already; `hostdroid kill-at --clear` disarms them")]
    Full,
    /// It does not fit in a slot.
    #[error("the kill point's names are too long")]
    TooLong,
}

/// A receipt for an armed kill point.
#[derive(Clone, Copy, Debug)]
pub struct Armed {
    slot: usize,
    spent_state: u64,
}

/// One arrival of a process at one side of a callback or a binder method.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Visit {
    /// The name of the process.
    pub process: String,
    /// Before or after.
    pub when: When,
    /// The narrowest name for the callback or method.
    pub point: Point,
}

impl Journal {
    /// Arms `fault` to happen once, at `point`.
    pub fn arm(&self, point: &KillPoint, fault: Fault) -> Result<Armed, ArmError> {
        let json =
            serde_json::to_vec(&(point, fault)).ok().filter(|json| json.len() <= KILL_POINT_SIZE - JSON_AT);
        let json = json.ok_or(ArmError::TooLong)?;
        let claim =
            |state: u64| (state as u32 == 0).then(|| state.wrapping_add(NEXT_USE) | u64::from(CLAIMED));
        // The least used first, so that a receipt stays good for as long as it can.
        let mut slots: Vec<_> =
            (0..KILL_POINT_SLOTS).map(|slot| (self.state(slot).load(SeqCst), slot)).collect();
        slots.sort_unstable();
        let (slot, previous) = slots
            .into_iter()
            .find_map(|(_, slot)| Some((slot, self.state(slot).try_update(SeqCst, SeqCst, claim).ok()?)))
            .ok_or(ArmError::Full)?;
        self.memory.u64_at(slot_at(slot) + 8).store(json.len() as u64, Relaxed);
        self.memory.write(slot_at(slot) + JSON_AT, &json);
        let spent_state = previous.wrapping_add(NEXT_USE);
        self.state(slot).store(spent_state | u64::from(point.nth.get().min(CLAIMED - 1)), SeqCst);
        self.watches().fetch_or(1 << slot, SeqCst);
        Ok(Armed { slot, spent_state })
    }

    /// Whether the kill point has fired. False too once every slot has been used again.
    pub fn has_fired(&self, armed: Armed) -> bool {
        self.state(armed.slot).load(SeqCst) == armed.spent_state
    }

    /// The kill points that have not fired. The `nth` of each counts from now.
    pub fn armed(&self) -> Vec<(KillPoint, Fault)> {
        let entries = (0..KILL_POINT_SLOTS).filter_map(|slot| self.entry(slot));
        entries
            .filter_map(|(state, point, fault)| {
                Some((KillPoint { nth: NonZeroU32::new(state as u32)?, ..point }, fault))
            })
            .collect()
    }

    /// Disarms every kill point, and lets a survey record no more.
    pub fn disarm_all(&self) {
        self.watches().fetch_and(!SURVEY, SeqCst);
        for slot in 0..KILL_POINT_SLOTS {
            // As another use of the slot, so that it doesn't look as if it had fired.
            let disarm = |state: u64| {
                (!matches!(state as u32, 0 | CLAIMED)).then(|| (state >> 32 << 32).wrapping_add(NEXT_USE))
            };
            if self.state(slot).try_update(SeqCst, SeqCst, disarm).is_ok() {
                self.unwatch(slot);
            }
        }
    }

    /// Starts to record every [`Visit`].
    pub fn start_survey(&self) {
        self.watches().fetch_or(SURVEY, SeqCst);
    }

    /// Ends the survey and returns its visits in order, or None if there were too many to hold.
    pub fn finish_survey(&self) -> Option<Vec<Visit>> {
        self.watches().fetch_and(!SURVEY, SeqCst);
        let ring = self.ring(layout::VISITS);
        let end = ring.end();
        let visits: Vec<_> =
            ring.read(0, end).filter_map(|record| serde_json::from_slice(&record.payload).ok()).collect();
        (visits.len() as u64 == end).then_some(visits)
    }

    /// Whether a visit needs [`visit`](Self::visit). This load is all that an unarmed point costs.
    #[inline]
    pub(crate) fn is_watched(&self) -> bool {
        self.watches().load(Relaxed) != 0
    }

    /// Counts a visit, and returns the kill points that it sets off.
    pub(crate) fn visit(&self, process: &str, when: When, site: Site) -> Vec<(KillPoint, Fault)> {
        let watches = self.watches().load(SeqCst);
        if watches & SURVEY != 0 {
            let visit = Visit { process: process.to_owned(), when, point: Point::of(site) };
            self.append(layout::VISITS, &serde_json::to_vec(&visit).unwrap_or_default());
        }
        let fire = |slot| {
            let (state, point, fault) = self.entry(slot)?;
            let possible = fault != Fault::Fail || site.kind.is_none();
            let matches =
                possible && point.process == process && point.when == when && point.point.matches(site);
            (matches && self.count_down(slot, state)).then_some((point, fault))
        };
        (0..KILL_POINT_SLOTS).filter(|slot| watches & 1 << slot != 0).filter_map(fire).collect()
    }

    /// Takes one visit off the slot, unless it has been reused, and returns whether that was the last.
    fn count_down(&self, slot: usize, seen: u64) -> bool {
        let step = |state: u64| (state >> 32 == seen >> 32 && state as u32 != 0).then(|| state - 1);
        let fired = self.state(slot).try_update(SeqCst, SeqCst, step).is_ok_and(|state| state as u32 == 1);
        if fired {
            self.unwatch(slot);
        }
        fired
    }

    fn unwatch(&self, slot: usize) {
        self.watches().fetch_and(!(1 << slot), SeqCst);
        // Someone may have armed the slot again in between.
        if self.state(slot).load(SeqCst) as u32 != 0 {
            self.watches().fetch_or(1 << slot, SeqCst);
        }
    }

    fn entry(&self, slot: usize) -> Option<(u64, KillPoint, Fault)> {
        let state = self.state(slot).load(SeqCst);
        if matches!(state as u32, 0 | CLAIMED) {
            return None;
        }
        let len = self.memory.u64_at(slot_at(slot) + 8).load(Relaxed) as usize;
        let mut json = Vec::new();
        self.memory.read_append(slot_at(slot) + JSON_AT, len.min(KILL_POINT_SIZE - JSON_AT), &mut json);
        let (point, fault) = serde_json::from_slice(&json).ok()?;
        Some((state, point, fault))
    }

    #[inline]
    fn watches(&self) -> &AtomicU64 {
        self.memory.u64_at(layout::WATCHES_AT)
    }

    fn state(&self, slot: usize) -> &AtomicU64 {
        self.memory.u64_at(slot_at(slot))
    }
}

fn slot_at(slot: usize) -> usize {
    layout::KILL_POINTS_AT + slot * KILL_POINT_SIZE
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::events::Kind;

    const ON_STOP: Site = Site { kind: Some(Kind::Activity), owner: "app/app.Editor", method: "onStop" };

    fn armed_with(point: &str, fault: Fault) -> (Journal, Armed) {
        let journal = Journal::create().unwrap().0;
        let armed = journal.arm(&point.parse().unwrap(), fault).unwrap();
        (journal, armed)
    }

    #[test]
    fn point_fires_once_at_its_nth_visit() {
        let (journal, armed) = armed_with("app after onStop --nth 2", Fault::Kill);
        let fired = [(); 3].map(|()| journal.visit("app", When::After, ON_STOP).len());
        assert_eq!(fired, [0, 1, 0]);
        assert!(journal.has_fired(armed) && !journal.is_watched());
    }

    #[test]
    fn other_process_and_other_side_do_not_count() {
        let (journal, armed) = armed_with("app after onStop", Fault::Kill);
        journal.visit("app:remote", When::After, ON_STOP);
        journal.visit("app", When::Before, ON_STOP);
        assert!(!journal.has_fired(armed));
    }

    #[test]
    fn disarmed_point_has_not_fired() {
        let (journal, armed) = armed_with("app after onStop", Fault::Kill);
        journal.disarm_all();
        assert_eq!(journal.visit("app", When::After, ON_STOP), []);
        assert!(!journal.has_fired(armed));
    }

    #[test]
    fn callback_cannot_fail() {
        let (journal, _) = armed_with("app before onStop", Fault::Fail);
        assert_eq!(journal.visit("app", When::Before, ON_STOP), []);
    }

    #[test]
    fn full_table_refuses_until_it_is_cleared() {
        let journal = Journal::create().unwrap().0;
        let arm = || journal.arm(&"app before onStop".parse().unwrap(), Fault::Kill).err();
        assert!((0..KILL_POINT_SLOTS).all(|_| arm().is_none()));
        assert_eq!(arm(), Some(ArmError::Full));
        journal.disarm_all();
        assert_eq!(arm(), None);
    }
}
