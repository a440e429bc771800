//! The record of callbacks and of what the system did, which `hostdroid events` prints.

use std::fmt;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::journal::{Journal, Topic};
use crate::{detail, layout};

/// What an event is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Kind {
    /// A callback of an `Application`.
    Application,
    /// A callback of an `Activity`.
    Activity,
    /// A callback of a `Service`.
    Service,
    /// A callback of a `BroadcastReceiver`.
    Receiver,
    /// A callback of a `ContentProvider`.
    Provider,
    /// A callback of a `BackupAgent`.
    Backup,
    /// A callback of a `ServiceConnection`, in the client.
    Connection,
    /// Something that the system did, named by its event-log tag.
    System,
}

impl Kind {
    /// The name in JSON, such as `activity`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Application => "application",
            Self::Activity => "activity",
            Self::Service => "service",
            Self::Receiver => "receiver",
            Self::Provider => "provider",
            Self::Backup => "backup",
            Self::Connection => "connection",
            Self::System => "system",
        }
    }
}

/// A callback that is about to be entered.
#[derive(Clone, Debug)]
pub struct Callback<'a> {
    /// The kind of component that it belongs to.
    pub kind: Kind,
    /// The component, spelled in full: `package/package.Class`.
    pub component: Option<&'a str>,
    /// The activity's token.
    pub token: Option<u64>,
    /// Android's name for the callback.
    pub event: &'a str,
    /// Its arguments, as an object. Null stands for an empty one.
    pub detail: Value,
}

/// A callback that was entered, or something that the system did.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Event {
    /// Its place among the device's events, from 1. A cause comes before its effects, across processes.
    #[serde(default)]
    pub seq: u64,
    /// Microseconds of real time since the device booted.
    #[serde(default)]
    pub time_us: u64,
    /// The process that ran the callback, or that a system event is about.
    pub pid: Option<i32>,
    /// The name of that process.
    pub process: String,
    /// What it is about.
    pub kind: Kind,
    /// The component, spelled in full: `package/package.Class`.
    pub component: Option<String>,
    /// The activity's token.
    pub token: Option<u64>,
    /// Android's name for the callback, or an event-log tag.
    pub event: String,
    /// More about it, as a JSON object.
    pub detail: Value,
}

impl fmt::Display for Event {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let pid = self.pid.map_or("-".to_owned(), |pid| pid.to_string());
        write!(f, "{:>4} {pid:>7} {} {}.{}", self.seq, self.process, self.kind.name(), self.event)?;
        if let Some(component) = &self.component {
            write!(f, " {component}")?;
        }
        match &self.detail {
            Value::Object(fields) if fields.is_empty() => Ok(()),
            detail => write!(f, " {:.200}", detail.to_string()),
        }
    }
}

/// An event as it is stored: the ring supplies its number and time.
#[derive(Serialize)]
struct Stored<'a> {
    pid: Option<i32>,
    process: &'a str,
    kind: Kind,
    component: Option<&'a str>,
    token: Option<u64>,
    event: &'a str,
    detail: Value,
}

impl Journal {
    /// Records an event of, or about, a process.
    pub fn record_event(&self, pid: Option<i32>, process: &str, callback: Callback) {
        let Callback { kind, component, token, event, mut detail } = callback;
        if detail.is_null() {
            detail = Value::Object(serde_json::Map::new());
        } else {
            detail::bound(&mut detail);
        }
        if let Ok(json) = serde_json::to_vec(&Stored { pid, process, kind, component, token, event, detail })
        {
            self.append(layout::EVENTS, &json);
            self.bell(Topic::Events).ring();
        }
    }

    /// The `seq` of the latest event, or 0.
    pub fn last_seq(&self) -> u64 {
        self.ring(layout::EVENTS).end()
    }

    /// The events after `seq` that the journal still holds, oldest first.
    pub fn events_since(&self, seq: u64) -> impl DoubleEndedIterator<Item = Event> {
        self.ring(layout::EVENTS).read(seq, self.last_seq()).filter_map(|record| {
            let event = serde_json::from_slice(&record.payload).ok()?;
            Some(Event { seq: record.number + 1, time_us: record.time / 1000, ..event })
        })
    }
}
