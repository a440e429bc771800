//! `trace`: the journal's trace in the Trace Event Format, which Perfetto and Chrome open.

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::Args;
use hostdroid_journal::{TracePosition, TraceRecord, What};
use hostdroid_sys::procfs::{self, Stat};
use serde_json::{Value, json};

use crate::cli::Run;
use crate::{Context, Result, Shell};

/// Write what has happened on the device as a trace that Perfetto opens
#[derive(Args)]
#[command(after_help = "Example:\n  hostdroid trace launch.json    # then open it at ui.perfetto.dev")]
pub(super) struct Trace {
    /// Where to write it, or - for stdout
    file: PathBuf,
}

impl Run for Trace {
    fn run(self, shell: &Shell) -> Result {
        let journal = shell.journal()?;
        let records = journal.trace_since(TracePosition::default());
        let events = [tracks(&records), slices_and_marks(&records, journal.now()), arrows(&records)].concat();
        let json = format!("{}\n", json!({"displayTimeUnit": "ms", "traceEvents": events}));
        if self.file == Path::new("-") {
            return shell.write_bytes(json.as_bytes());
        }
        std::fs::write(&self.file, json).context(format_args!("can't write {}", self.file.display()))
    }
}

/// The name of every process and thread.
fn tracks(records: &[TraceRecord]) -> Vec<Value> {
    let processes: BTreeMap<_, _> = records.iter().map(|record| (record.pid, &record.process)).collect();
    let threads: BTreeMap<_, _> = records.iter().map(|record| (record.tid, record.pid)).collect();
    let name = |kind, pid, tid, name| json!({"ph": "M", "name": kind, "pid": pid, "tid": tid, "args": {"name": name}});
    let process = |(pid, recorded): (i32, &String)| {
        // The journal forgets the oldest names, and those are the ones most likely to be running still.
        let known = Some(recorded.clone()).filter(|name| !name.is_empty()).or_else(|| procfs::title(pid));
        name("process_name", pid, pid, known.unwrap_or_else(|| format!("process {pid}")))
    };
    let thread = |(tid, pid)| {
        let known = if tid == pid {
            Some("main".to_owned())
        } else {
            Stat::of_thread(pid, tid).ok().map(|stat| stat.comm)
        };
        name("thread_name", pid, tid, known.unwrap_or_else(|| format!("thread {tid}")))
    };
    processes.into_iter().map(process).chain(threads.into_iter().map(thread)).collect()
}

fn slices_and_marks(records: &[TraceRecord], now: Duration) -> Vec<Value> {
    let deaths: HashMap<_, _> = records
        .iter()
        .filter(|record| record.what == What::Death)
        .map(|death| (death.pid, death.time))
        .collect();
    let slice = |record: &TraceRecord, category| {
        let end = record.end.or_else(|| deaths.get(&record.pid).copied()).unwrap_or(now);
        let length = micros(end.saturating_sub(record.time));
        event(
            record,
            json!({"ph": "X", "cat": category, "dur": length, "args": {"finished": record.end.is_some()}}),
        )
    };
    let convert = |record: &TraceRecord| match record.what {
        What::Mark => event(record, json!({"ph": "i", "cat": "mark", "s": "t"})),
        What::Death => event(
            record,
            json!({"ph": "i", "cat": "death", "s": "p", "name": format!("died: {}", record.name)}),
        ),
        What::Callback => slice(record, "callback"),
        What::Call { .. } => slice(record, "binder.call"),
        What::Serve { .. } => slice(record, "binder.serve"),
    };
    records.iter().map(convert).collect()
}

/// From each caller's slice to its callee's.
fn arrows(records: &[TraceRecord]) -> Vec<Value> {
    let (mut calls, mut arrows) = (HashMap::new(), Vec::new());
    for record in records {
        match record.what {
            What::Call { id } => _ = calls.insert(id, record),
            What::Serve { id } => {
                if let Some(call) = calls.remove(&id) {
                    let number = arrows.len() / 2 + 1;
                    arrows.push(event(
                        call,
                        json!({"ph": "s", "cat": "binder", "id": number, "name": record.name}),
                    ));
                    arrows.push(event(record, json!({"ph": "f", "cat": "binder", "id": number, "bp": "e"})));
                }
            }
            _ => {}
        }
    }
    arrows
}

/// Adds the place and time of `record` to `fields`, and its name unless they have one.
fn event(record: &TraceRecord, mut fields: Value) -> Value {
    fields["pid"] = record.pid.into();
    fields["tid"] = record.tid.into();
    fields["ts"] = micros(record.time).into();
    if fields["name"].is_null() {
        fields["name"] = record.name.as_str().into();
    }
    fields
}

fn micros(time: Duration) -> f64 {
    time.as_nanos() as f64 / 1e3
}
