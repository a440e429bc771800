//! Wakes the followers of a ring, at the cost of one load when there are none.

use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::SeqCst;
use std::time::Instant;

use hostdroid_sys::futex;

/// Set while someone may be asleep.
const LISTENING: u32 = 1;
/// Set from a ring until somebody listens again, or the ringer has finished.
const RINGING: u32 = 2;
/// The other bits count rings, so that one between a follower's check and its sleep is not missed.
const RING: u32 = 4;

pub(crate) struct Bell<'a>(pub &'a AtomicU32);

impl Bell<'_> {
    pub fn ring(&self) {
        if self.0.load(SeqCst) & LISTENING == 0 {
            return;
        }
        let ring = |word: u32| word.wrapping_add(RING) | RINGING;
        let rung = ring(self.0.update(SeqCst, SeqCst, ring));
        futex::wake_all(self.0);
        // Cleared last: if this process is killed halfway, the next writer rings again.
        let _ = self.0.compare_exchange(rung, rung & !(LISTENING | RINGING), SeqCst, SeqCst);
    }

    /// Calls `check` now and after each ring, until it returns something or `deadline` passes.
    pub fn wait_for<T>(&self, deadline: Option<Instant>, mut check: impl FnMut() -> Option<T>) -> Option<T> {
        loop {
            let listen = |word: u32| word & !RINGING | LISTENING;
            let word = listen(self.0.update(SeqCst, SeqCst, listen));
            if let Some(found) = check() {
                return Some(found);
            }
            let left = match deadline {
                Some(deadline) => Some(deadline.checked_duration_since(Instant::now())?),
                None => None,
            };
            futex::wait(self.0, word, left);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn followers_see_every_step_of_a_lockstep_exchange() {
        let (word, turn) = (AtomicU32::new(0), AtomicU32::new(0));
        let play = |player: u32| {
            for step in (player..3000).step_by(3) {
                Bell(&word).wait_for(None, || (turn.load(SeqCst) == step).then_some(()));
                turn.fetch_add(1, SeqCst);
                Bell(&word).ring();
            }
        };
        std::thread::scope(|scope| (0..3).for_each(|player| drop(scope.spawn(move || play(player)))));
        assert_eq!(turn.load(SeqCst), 3000);
    }

    #[test]
    fn follower_that_has_left_costs_one_wake() {
        let word = AtomicU32::new(0);
        assert_eq!(Bell(&word).wait_for(Some(Instant::now()), || None::<()>), None);
        Bell(&word).ring();
        assert_eq!(word.load(SeqCst) & LISTENING, 0);
    }
}
