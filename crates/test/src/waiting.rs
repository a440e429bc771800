//! Reading a device's events and log, and waiting for them.

use std::time::Instant;

use hostdroid_journal::{Buffer, Event, LogCursor, Topic};

use crate::{Device, EventPattern, Events};

impl Device {
    /// The events since the boot completed.
    pub fn events(&self) -> Events {
        self.events_since(self.booted_at)
    }

    /// The events after the one numbered `seq`. Those of the boot come after 0.
    pub fn events_since(&self, seq: u64) -> Events {
        self.journal().events_since(seq).collect()
    }

    /// The `seq` of the latest event.
    pub fn last_seq(&self) -> u64 {
        self.journal().last_seq()
    }

    /// Returns the first event since the boot completed that matches `pattern`, waiting for it if need be.
    #[track_caller]
    pub fn wait_for(&self, pattern: impl EventPattern) -> Event {
        self.wait_for_after(self.booted_at, pattern)
    }

    /// Like [`wait_for`](Self::wait_for), for the `nth` such event, counting from 1.
    #[track_caller]
    pub fn wait_for_nth(&self, nth: usize, pattern: impl EventPattern) -> Event {
        let mut event = self.await_event(self.booted_at, &pattern);
        for _ in 1..nth {
            event = self.await_event(event.seq, &pattern);
        }
        event
    }

    /// Like [`wait_for`](Self::wait_for), for an event after the one numbered `seq`.
    #[track_caller]
    pub fn wait_for_after(&self, seq: u64, pattern: impl EventPattern) -> Event {
        self.await_event(seq, &pattern)
    }

    /// Returns the first log message, of any buffer, that contains `text`, waiting for it if need be.
    #[track_caller]
    pub fn wait_for_log(&self, text: &str) -> String {
        let mut cursor = LogCursor::new(&Buffer::ALL);
        let check =
            || self.journal().read_log(&mut cursor).into_iter().find(|entry| entry.message.contains(text));
        self.wait(Topic::Log, &format!("a log message with '{text}'"), check).message
    }

    #[track_caller]
    fn await_event(&self, mut seq: u64, pattern: &dyn EventPattern) -> Event {
        let check = || {
            self.journal()
                .events_since(seq)
                .inspect(|event| seq = event.seq)
                .find(|event| pattern.matches(event))
        };
        self.wait(Topic::Events, &pattern.describe(), check)
    }

    #[track_caller]
    fn wait<T>(&self, topic: Topic, wanted: &str, mut check: impl FnMut() -> Option<T>) -> T {
        let found_or_gone = || check().map(Some).or_else(|| self.init.init().has_exited().then_some(None));
        match self.journal().wait_for(topic, Instant::now().checked_add(self.timeout), found_or_gone) {
            Some(Some(found)) => found,
            Some(None) => panic!("the device shut down before {wanted} came"),
            None => panic!("{wanted} did not come within {:?}", self.timeout),
        }
    }
}
