use std::fmt;
use std::ops::Deref;

use hostdroid_journal::{Event, Point};

use crate::error::or_fail;

/// Picks events: a closure, or text.
///
/// The text names a callback as a kill point does, with an optional process before it:
///
/// | Text | Matches |
/// |---|---|
/// | `onResume`, `am_proc_died` | every event of that name |
/// | `.Editor#onResume` | those of one component |
/// | `service#onCreate` or `service.onCreate` | those of one [`Kind`](crate::Kind) |
/// | `org.example.notes onResume` | those of one process |
pub trait EventPattern {
    /// Whether `event` is one of those wanted.
    fn matches(&self, event: &Event) -> bool;

    /// What is wanted, for a failure's message.
    fn describe(&self) -> String {
        "an event that the closure accepts".to_owned()
    }
}

impl<F: Fn(&Event) -> bool> EventPattern for F {
    fn matches(&self, event: &Event) -> bool {
        self(event)
    }
}

impl EventPattern for &str {
    fn matches(&self, event: &Event) -> bool {
        let (process, name) = self.split_once(' ').unwrap_or((&event.process, self));
        let name = if name.contains('#') { name.to_owned() } else { name.replacen('.', "#", 1) };
        or_fail(name.parse::<Point>()).matches_event(event) && process == event.process
    }

    fn describe(&self) -> String {
        format!("'{self}'")
    }
}

/// Some of a device's events, oldest first.
#[derive(Clone, Default, PartialEq)]
pub struct Events(Vec<Event>);

impl Events {
    /// Those that match `pattern`.
    #[must_use]
    pub fn matching(&self, pattern: impl EventPattern) -> Self {
        self.iter().filter(|event| pattern.matches(event)).cloned().collect()
    }

    /// The name of each, such as `onCreate`.
    pub fn names(&self) -> Vec<&str> {
        self.iter().map(|event| event.event.as_str()).collect()
    }

    /// Asserts that events matching these [patterns](EventPattern) came in this order. Others may lie between.
    #[track_caller]
    pub fn assert_order(&self, patterns: &[&str]) -> &Self {
        let mut rest = self.iter();
        for (index, pattern) in patterns.iter().enumerate() {
            let found = rest.any(|event| pattern.matches(event));
            assert!(found, "no '{pattern}' came after {:?} in:\n{self}", &patterns[..index]);
        }
        self
    }

    /// Asserts that none matches `pattern`.
    #[track_caller]
    pub fn assert_none(&self, pattern: impl EventPattern) -> &Self {
        assert!(
            !self.iter().any(|event| pattern.matches(event)),
            "did not expect {} in:\n{self}",
            pattern.describe()
        );
        self
    }
}

impl Deref for Events {
    type Target = [Event];

    fn deref(&self) -> &[Event] {
        &self.0
    }
}

impl FromIterator<Event> for Events {
    fn from_iter<I: IntoIterator<Item = Event>>(events: I) -> Self {
        Self(events.into_iter().collect())
    }
}

impl IntoIterator for Events {
    type Item = Event;
    type IntoIter = std::vec::IntoIter<Event>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}

/// One line for each event.
impl fmt::Display for Events {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.iter().try_for_each(|event| writeln!(f, "{event}"))
    }
}

impl fmt::Debug for Events {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "\n{self}")
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn events() -> Events {
        let event = |(process, name): (&str, &str)| {
            let fields = json!({"process": process, "kind": "activity", "component": "a.b/a.b.List", "event": name, "detail": {}});
            serde_json::from_value(fields).unwrap()
        };
        [("a.b", "onCreate"), ("a.b:other", "onStart"), ("a.b", "onResume")].map(event).into_iter().collect()
    }

    #[test]
    fn order_allows_other_events_between() {
        events().assert_order(&["activity.onCreate", ".List#onResume"]);
    }

    #[test]
    #[should_panic(expected = "no 'onCreate' came after [\"onResume\"]")]
    fn wrong_order_names_the_missing_event() {
        events().assert_order(&["onResume", "onCreate"]);
    }

    #[test]
    fn process_narrows_a_pattern() {
        assert_eq!(
            [events().matching("a.b onStart").len(), events().matching("a.b:other onStart").len()],
            [0, 1]
        );
    }

    #[test]
    #[should_panic(expected = "is not a callback")]
    fn malformed_pattern_fails_instead_of_matching_nothing() {
        events().assert_none("a.b .List#");
    }
}
