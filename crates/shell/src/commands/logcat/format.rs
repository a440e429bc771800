//! How `logcat` prints an entry.

use std::fmt::Write;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use hostdroid_journal::{LogEntry, Priority, Writer};
use hostdroid_sys::LocalTime;

use crate::{Error, Result};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Layout {
    Brief,
    Long,
    Process,
    Raw,
    Tag,
    Thread,
    ThreadTime,
    Time,
}

#[derive(Clone, Copy, Debug)]
enum Clock {
    Calendar { year: bool },
    Epoch,
    Monotonic,
}

pub(super) struct Format {
    layout: Layout,
    clock: Clock,
    decimals: usize,
    color: bool,
    escape_controls: bool,
    boot_time: SystemTime,
}

impl Format {
    pub fn parse(words: &[String], color: bool, boot_time: SystemTime) -> Result<Self> {
        let clock = Clock::Calendar { year: false };
        let mut format =
            Self { layout: Layout::ThreadTime, clock, decimals: 3, color, escape_controls: false, boot_time };
        for word in words.iter().flat_map(|words| words.split_whitespace()) {
            match word {
                "brief" => format.layout = Layout::Brief,
                "long" => format.layout = Layout::Long,
                "process" => format.layout = Layout::Process,
                "raw" => format.layout = Layout::Raw,
                "tag" => format.layout = Layout::Tag,
                "thread" => format.layout = Layout::Thread,
                "threadtime" => format.layout = Layout::ThreadTime,
                "time" => format.layout = Layout::Time,
                "year" => format.clock = Clock::Calendar { year: true },
                "epoch" => format.clock = Clock::Epoch,
                "monotonic" => format.clock = Clock::Monotonic,
                "usec" => format.decimals = 6,
                "nsec" => format.decimals = 9,
                "color" | "colour" => format.color = true,
                "printable" => format.escape_controls = true,
                _ => return Err(Error::new(format!("Invalid parameter '{word}' to -v."))),
            }
        }
        Ok(format)
    }

    pub fn write(&self, entry: &LogEntry, out: &mut String) {
        let (prefix, suffix) = self.frame(entry);
        let message = entry.message.strip_suffix('\n').unwrap_or(&entry.message);
        // Only the long layout has one heading for all the lines of a message.
        let pieces = if self.layout == Layout::Long { 1 } else { usize::MAX };
        for line in message.splitn(pieces, '\n') {
            let line = if self.escape_controls { &escape_controls(line) } else { line };
            let _ = match color_of(entry.priority).filter(|_| self.color) {
                Some(color) => writeln!(out, "\x1b[{color}m{prefix}{line}{suffix}\x1b[0m"),
                None => writeln!(out, "{prefix}{line}{suffix}"),
            };
        }
    }

    /// What goes before and after the message.
    fn frame(&self, entry: &LogEntry) -> (String, String) {
        let LogEntry { writer: Writer { pid, tid }, tag, .. } = entry;
        let (level, time) = (entry.priority.letter(), || self.time(entry.time));
        let prefix = match self.layout {
            Layout::Brief => format!("{level}/{tag:8}({pid:5}): "),
            Layout::Long => {
                return (format!("[ {} {pid:5}:{tid:5} {level}/{tag:8} ]\n", time()), "\n".to_owned());
            }
            Layout::Process => return (format!("{level}({pid:5}) "), format!("  ({tag})")),
            Layout::Raw => String::new(),
            Layout::Tag => format!("{level}/{tag:8}: "),
            Layout::Thread => format!("{level}({pid:5}:{tid:5}) "),
            Layout::ThreadTime => format!("{} {pid:5} {tid:5} {level} {tag:8}: ", time()),
            Layout::Time => format!("{} {level}/{tag:8}({pid:5}): ", time()),
        };
        (prefix, String::new())
    }

    fn time(&self, since_boot: Duration) -> String {
        let seconds = |time: Duration, width| {
            format!("{:width$}{}", time.as_secs(), fraction(time.subsec_nanos(), self.decimals))
        };
        let wall = self.boot_time + since_boot;
        match self.clock {
            Clock::Calendar { year } => calendar(LocalTime::of(wall), year, self.decimals),
            Clock::Epoch => seconds(wall.duration_since(UNIX_EPOCH).unwrap_or_default(), 19),
            Clock::Monotonic => seconds(since_boot, 6),
        }
    }
}

pub(super) fn calendar(time: LocalTime, with_year: bool, decimals: usize) -> String {
    let LocalTime { year, month, day, hour, minute, second, nanosecond } = time;
    let year = if with_year { format!("{year}-") } else { String::new() };
    format!("{year}{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}{}", fraction(nanosecond, decimals))
}

fn fraction(nanoseconds: u32, decimals: usize) -> String {
    format!(".{:.decimals$}", format!("{nanoseconds:09}"))
}

/// The terminal's own palette, so that it reads on a light background too.
fn color_of(priority: Priority) -> Option<u8> {
    match priority {
        Priority::Verbose => None,
        Priority::Debug => Some(34),
        Priority::Info => Some(32),
        Priority::Warn => Some(33),
        Priority::Error | Priority::Fatal => Some(31),
    }
}

fn escape_controls(line: &str) -> String {
    let escape = |c: char| {
        if c.is_control() && !matches!(c, '\t' | '\n') {
            c.escape_default().to_string()
        } else {
            c.to_string()
        }
    };
    line.chars().map(escape).collect()
}

#[cfg(test)]
mod tests {
    use hostdroid_journal::Buffer;

    use super::*;

    fn printed(words: &str) -> String {
        let entry = LogEntry {
            buffer: Buffer::Main,
            time: Duration::from_micros(1_234_567),
            writer: Writer { pid: 42, tid: 43 },
            priority: Priority::Warn,
            tag: "Tag".to_owned(),
            message: "one\ntwo".to_owned(),
        };
        let mut text = String::new();
        Format::parse(&[words.to_owned()], false, UNIX_EPOCH).unwrap().write(&entry, &mut text);
        text
    }

    #[test]
    fn each_line_of_a_message_gets_the_prefix() {
        assert_eq!(printed("brief"), "W/Tag     (   42): one\nW/Tag     (   42): two\n");
    }

    #[test]
    fn long_layout_has_one_heading_and_a_blank_line() {
        assert_eq!(printed("long monotonic"), "[      1.234    42:   43 W/Tag      ]\none\ntwo\n\n");
    }

    #[test]
    fn default_layout_is_threadtime() {
        assert!(printed("monotonic usec").starts_with("     1.234567    42    43 W Tag     : one\n"));
    }
}
