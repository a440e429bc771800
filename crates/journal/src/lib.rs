//! A hostdroid device's log, events, trace and kill points, in shared memory.
//!
//! This crate is internal. Init creates the [`Journal`], and every process of the device writes to it
//! directly and without locks. So a writer that is killed or stopped loses nothing that it has recorded
//! and holds up nobody, and no process wakes for a record unless it is following them.
//!
//! The free functions write as the current process, and do nothing until it has called [`join`].

mod bell;
mod detail;
mod events;
mod journal;
mod kill_points;
mod layout;
mod logs;
mod member;
mod point;
mod ring;
mod subscriber;
mod trace;
mod transactions;

pub use events::{Callback, Event, Kind};
pub use journal::{Journal, Topic};
pub use kill_points::{ArmError, Armed, Fault, KillPoint, Visit};
pub use logs::{Buffer, LogCursor, LogEntry, Priority, Writer};
pub use member::{callback, event_log, join, log, mark, now, set_process_name, system_event};
pub use point::{BadPoint, Point, When};
pub use subscriber::send_tracing_to;
pub use trace::{Slice, TracePosition, TraceRecord, What};
