//! The log buffers that `logcat` reads.

use std::fmt;
use std::time::Duration;

use nix::unistd::gettid;

use crate::journal::{Journal, Topic};
use crate::layout::{self, RingLayout};
use crate::ring::Record;

/// Android's bound on an entry: the priority, the tag and the message, the last two with terminators.
const MAX_PAYLOAD: usize = 4068;
const MAX_TAG: usize = 128;
/// A long message is split over this many entries at most, so that one can't empty a buffer.
const MAX_PIECES: usize = 16;

/// One of Android's log buffers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Buffer {
    /// What apps log.
    Main,
    /// What the system logs.
    System,
    /// Reports of crashes.
    Crash,
    /// Records of the event log, such as `am_proc_start`.
    Events,
}

impl Buffer {
    /// Every buffer.
    pub const ALL: [Self; 4] = [Self::Main, Self::System, Self::Crash, Self::Events];

    /// The name that `logcat -b` takes.
    pub fn name(self) -> &'static str {
        match self {
            Self::Main => "main",
            Self::System => "system",
            Self::Crash => "crash",
            Self::Events => "events",
        }
    }

    /// How many bytes it holds.
    pub fn capacity(self) -> usize {
        self.layout().bytes
    }

    fn layout(self) -> RingLayout {
        match self {
            Self::Main => layout::MAIN_LOG,
            Self::System => layout::SYSTEM_LOG,
            Self::Crash => layout::CRASH_LOG,
            Self::Events => layout::EVENT_LOG,
        }
    }
}

/// How much a log entry matters, least first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[allow(missing_docs)]
pub enum Priority {
    Verbose,
    Debug,
    Info,
    Warn,
    Error,
    Fatal,
}

impl Priority {
    /// Every priority, least first.
    pub const ALL: [Self; 6] = [Self::Verbose, Self::Debug, Self::Info, Self::Warn, Self::Error, Self::Fatal];

    /// The letter that `logcat` prints.
    pub fn letter(self) -> char {
        char::from(b"VDIWEF"[self as usize])
    }
}

/// The thread that a record comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Writer {
    /// Its process.
    pub pid: i32,
    /// The kernel's id for the thread.
    pub tid: i32,
}

impl Writer {
    /// The calling thread.
    pub fn current() -> Self {
        Self { pid: std::process::id() as i32, tid: gettid().as_raw() }
    }

    /// The main thread of `pid`.
    pub fn main_thread(pid: i32) -> Self {
        Self { pid, tid: pid }
    }
}

/// One entry of a log buffer.
#[derive(Clone, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub struct LogEntry {
    pub buffer: Buffer,
    /// Since the device booted.
    pub time: Duration,
    pub writer: Writer,
    pub priority: Priority,
    pub tag: String,
    pub message: String,
}

impl LogEntry {
    fn decode(buffer: Buffer, record: &Record) -> Option<Self> {
        let (pid, rest) = record.payload.split_first_chunk()?;
        let (tid, rest) = rest.split_first_chunk()?;
        let (&[priority, tag_len], rest) = rest.split_first_chunk()?;
        let (tag, message) = rest.split_at_checked(tag_len.into())?;
        Some(Self {
            buffer,
            time: Duration::from_nanos(record.time),
            writer: Writer { pid: i32::from_le_bytes(*pid), tid: i32::from_le_bytes(*tid) },
            priority: *Priority::ALL.get(usize::from(priority))?,
            tag: String::from_utf8_lossy(tag).into_owned(),
            message: String::from_utf8_lossy(message).into_owned(),
        })
    }
}

impl fmt::Display for LogEntry {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Self { time, writer, priority, tag, message, .. } = self;
        write!(f, "{:9.3} {:>7} {} {tag}: {message}", time.as_secs_f64(), writer.pid, priority.letter())
    }
}

/// How far a reader has come in some buffers.
#[derive(Clone, Debug)]
pub struct LogCursor(Vec<(Buffer, u64)>);

impl LogCursor {
    /// A cursor before the oldest entry of each of `buffers`.
    pub fn new(buffers: &[Buffer]) -> Self {
        Self(
            Buffer::ALL
                .into_iter()
                .filter(|buffer| buffers.contains(buffer))
                .map(|buffer| (buffer, 0))
                .collect(),
        )
    }
}

impl Journal {
    /// Adds `message` to a log buffer, in several entries if it is too long for one.
    pub fn log(&self, writer: Writer, buffer: Buffer, priority: Priority, tag: &str, message: &str) {
        let tag = &tag[..tag.floor_char_boundary(MAX_TAG)];
        for piece in pieces(message, MAX_PAYLOAD - tag.len() - 3).take(MAX_PIECES) {
            let sizes = [priority as u8, tag.len() as u8];
            let (pid, tid) = (writer.pid.to_le_bytes(), writer.tid.to_le_bytes());
            self.append(
                buffer.layout(),
                &[&pid[..], &tid, &sizes, tag.as_bytes(), piece.as_bytes()].concat(),
            );
        }
        self.bell(Topic::Log).ring();
    }

    /// The entries after `cursor`, oldest first. Moves the cursor past them.
    pub fn read_log(&self, cursor: &mut LogCursor) -> Vec<LogEntry> {
        let mut entries = Vec::new();
        for (buffer, next) in &mut cursor.0 {
            let ring = self.ring(buffer.layout());
            let end = ring.end();
            entries.extend(ring.read(*next, end).filter_map(|record| LogEntry::decode(*buffer, &record)));
            *next = end;
        }
        entries.sort_by_key(|entry| entry.time);
        entries
    }

    /// Moves `cursor` past every entry so far.
    pub fn skip_log(&self, cursor: &mut LogCursor) {
        cursor.0.iter_mut().for_each(|(buffer, next)| *next = self.ring(buffer.layout()).end());
    }

    /// Empties a buffer.
    pub fn clear_log(&self, buffer: Buffer) {
        self.ring(buffer.layout()).clear();
    }
}

/// Cuts `message` into pieces of at most `limit` bytes, between lines where it can.
fn pieces(message: &str, limit: usize) -> impl Iterator<Item = &str> {
    let mut rest = Some(message);
    std::iter::from_fn(move || {
        let text = rest.take()?;
        let (piece, tail) = text.split_at(text.floor_char_boundary(limit));
        if tail.is_empty() {
            return Some(piece);
        }
        let (end, resume) = piece.rfind('\n').map_or((piece.len(), piece.len()), |at| (at, at + 1));
        rest = Some(&text[resume..]);
        Some(&text[..end])
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn long_message_is_cut_between_lines() {
        assert_eq!(pieces("one\ntwo\nthree", 9).collect::<Vec<_>>(), ["one\ntwo", "three"]);
    }

    #[test]
    fn long_line_is_cut_between_characters() {
        assert_eq!(pieces("ééé", 5).collect::<Vec<_>>(), ["éé", "é"]);
    }

    #[test]
    fn buffers_are_read_merged_in_time_order() {
        let journal = Journal::create().unwrap().0;
        for (buffer, message) in
            [(Buffer::System, "1"), (Buffer::Main, "2"), (Buffer::Events, "x"), (Buffer::System, "3")]
        {
            journal.log(Writer::current(), buffer, Priority::Info, "Tag", message);
        }
        let entries = journal.read_log(&mut LogCursor::new(&[Buffer::Main, Buffer::System]));
        assert_eq!(entries.iter().map(|entry| &entry.message).collect::<Vec<_>>(), ["1", "2", "3"]);
    }
}
