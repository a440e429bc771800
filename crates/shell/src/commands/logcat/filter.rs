//! Which entries `logcat` prints.

use std::collections::HashMap;
use std::str::FromStr;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use hostdroid_journal::{LogEntry, Priority};
use hostdroid_sys::LocalTime;

use super::format::calendar;
use crate::{Error, Result};

/// The least priority that is printed. None prints nothing.
type Threshold = Option<Priority>;

/// Filters of the form `TAG:PRIORITY`. Of two for one tag, the later counts.
pub(super) struct TagFilter {
    default: Threshold,
    by_tag: HashMap<String, Threshold>,
}

impl TagFilter {
    pub fn parse(silent: bool, arguments: &[String]) -> Result<Self> {
        let mut filter = Self { default: (!silent).then_some(Priority::Verbose), by_tag: HashMap::new() };
        for rule in
            arguments.iter().flat_map(|text| text.split([' ', '\t', ','])).filter(|rule| !rule.is_empty())
        {
            let (tag, threshold) =
                parse_rule(rule).ok_or_else(|| Error::new(format!("Invalid filter expression '{rule}'.")))?;
            match tag {
                "*" => filter.default = threshold,
                tag => _ = filter.by_tag.insert(tag.to_owned(), threshold),
            }
        }
        Ok(filter)
    }

    pub fn passes(&self, entry: &LogEntry) -> bool {
        self.by_tag.get(&entry.tag).unwrap_or(&self.default).is_some_and(|least| entry.priority >= least)
    }
}

fn parse_rule(rule: &str) -> Option<(&str, Threshold)> {
    let lettered = |letters: &str| match letters.chars().next()?.to_ascii_uppercase() {
        'S' => Some(None),
        letter => Priority::ALL.into_iter().find(|priority| priority.letter() == letter).map(Some),
    };
    match rule.rsplit_once(':') {
        None if rule == "*" => Some((rule, Some(Priority::Debug))),
        // A `tracing` target such as `app::player` is a tag as a whole.
        Some((tag, _)) if tag.ends_with(':') => Some((rule, Some(Priority::Verbose))),
        None => Some((rule, Some(Priority::Verbose))),
        Some(("", _)) => None,
        Some((tag, letters)) => Some((tag, lettered(letters)?)),
    }
}

/// Where printing begins.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Start {
    Last(usize),
    At(SystemTime),
    /// A local time, spelled as the log spells it, with or without the year.
    Calendar {
        text: String,
        has_year: bool,
    },
}

impl FromStr for Start {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let shape: String = text.chars().map(|c| if c.is_ascii_digit() { '0' } else { c }).collect();
        let has_year = shape.starts_with("0000-");
        if shape.trim_start_matches("0000-").starts_with("00-00 00:00:00") {
            return Ok(Self::Calendar { text: text.to_owned(), has_year });
        }
        let unix_time = || UNIX_EPOCH.checked_add(Duration::try_from_secs_f64(text.parse().ok()?).ok()?);
        let start = text.parse().map(Self::Last).ok().or_else(|| unix_time().map(Self::At));
        start.ok_or("give a count, a time as 'MM-DD hh:mm:ss.mmm', or a Unix time as 'sssss.mmm'")
    }
}

impl Start {
    pub fn apply(&self, entries: &mut Vec<LogEntry>, boot_time: SystemTime) {
        match self {
            Self::Last(count) => drop(entries.drain(..entries.len().saturating_sub(*count))),
            Self::At(time) => entries.retain(|entry| boot_time + entry.time >= *time),
            Self::Calendar { text, has_year } => {
                entries
                    .retain(|entry| calendar(LocalTime::of(boot_time + entry.time), *has_year, 9) >= *text);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tag_may_be_a_rust_path() {
        assert_eq!(parse_rule("app::player"), Some(("app::player", Some(Priority::Verbose))));
        assert_eq!(parse_rule("app::player:w"), Some(("app::player", Some(Priority::Warn))));
    }

    #[test]
    fn rule_needs_a_tag_and_a_known_priority() {
        assert_eq!([":I", "Tag:", "Tag:X"].map(parse_rule), [None; 3]);
    }

    #[test]
    fn start_is_a_count_or_a_time() {
        assert_eq!("12".parse(), Ok(Start::Last(12)));
        assert_eq!("12.5".parse(), Ok(Start::At(UNIX_EPOCH + Duration::from_millis(12_500))));
        assert!(matches!("01-02 03:04:05.678".parse(), Ok(Start::Calendar { has_year: false, .. })));
        assert!("yesterday".parse::<Start>().is_err());
    }
}
