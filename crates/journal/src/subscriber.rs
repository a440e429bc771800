//! Sends `tracing` events to logcat.

use std::fmt::{Debug, Write};

use tracing::field::{Field, Visit};
use tracing::{Event, Level, Subscriber};
use tracing_subscriber::layer::{Context, Layer, SubscriberExt};

use crate::logs::{Buffer, Priority};
use crate::member::log;

/// Makes logcat the global `tracing` subscriber, unless there is one already.
///
/// An event's tag is its `tag` field, or else its target. Other fields follow the message as `name=value`.
pub fn send_tracing_to(buffer: Buffer) {
    let _ = tracing::subscriber::set_global_default(tracing_subscriber::registry().with(Logcat(buffer)));
}

struct Logcat(Buffer);

impl<S: Subscriber> Layer<S> for Logcat {
    fn on_event(&self, event: &Event, _: Context<S>) {
        let mut line = Line::default();
        event.record(&mut line);
        let priority = match *event.metadata().level() {
            Level::TRACE => Priority::Verbose,
            Level::DEBUG => Priority::Debug,
            Level::INFO => Priority::Info,
            Level::WARN => Priority::Warn,
            Level::ERROR => Priority::Error,
        };
        let fields = if line.message.is_empty() { line.fields.trim_start() } else { &line.fields };
        let tag = line.tag.as_deref().unwrap_or(event.metadata().target());
        log(self.0, priority, tag, &(line.message + fields));
    }
}

#[derive(Default)]
struct Line {
    tag: Option<String>,
    message: String,
    fields: String,
}

impl Visit for Line {
    fn record_str(&mut self, field: &Field, value: &str) {
        match field.name() {
            "tag" => self.tag = Some(value.to_owned()),
            "message" => self.message.push_str(value),
            _ => self.record_debug(field, &value),
        }
    }

    fn record_debug(&mut self, field: &Field, value: &dyn Debug) {
        let _ = match field.name() {
            "message" => write!(self.message, "{value:?}"),
            name => write!(self.fields, " {name}={value:?}"),
        };
    }
}
