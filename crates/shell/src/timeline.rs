//! `am start --timeline`: what the processes said to each other, as a sequence chart.

use std::collections::HashMap;
use std::fmt::Write;
use std::time::Duration;

use hostdroid_journal::{TracePosition, TraceRecord, What};

use crate::{Result, Shell};

/// Calls that are part of every process's plumbing, or of watching the device, and not of the story.
const PLUMBING: &[&str] = &[
    "IServiceManager#",
    "IActivityManager#waitForIdle",
    "IBinder#",
    "IProcessProbe#",
    "IActivityManager#reportDrained",
];

const LANE_WIDTH: usize = 10;

/// The start of a stretch of the device's trace.
pub(crate) struct Timeline(TracePosition);

impl Timeline {
    pub fn begin(shell: &Shell) -> Result<Self> {
        Ok(Self(shell.journal()?.trace_position()))
    }

    /// Prints what has happened since.
    pub fn print(self, shell: &Shell) -> Result {
        write!(shell, "{}", chart(&shell.journal()?.trace_since(self.0), shell.use_color()))
    }
}

/// One line of the chart: a message from one lane to another, or a step within a lane.
struct Row<'a> {
    time: Duration,
    from: usize,
    to: usize,
    record: &'a TraceRecord,
}

/// A process's column.
struct Lane {
    pid: i32,
    name: String,
}

fn chart(records: &[TraceRecord], color: bool) -> String {
    let mut lanes: Vec<Lane> = Vec::new();
    let mut lane = |pid: i32, process: &str| {
        lanes.iter().position(|lane| lane.pid == pid).unwrap_or_else(|| {
            lanes.push(Lane { pid, name: short_name(process) });
            lanes.len() - 1
        })
    };
    let call = |record| {
        if let &TraceRecord { what: What::Call { id }, .. } = record { Some((id, record)) } else { None }
    };
    let calls: HashMap<u64, &TraceRecord> = records.iter().filter_map(call).collect();
    let mut rows = Vec::new();
    for record in records.iter().filter(|record| !PLUMBING.iter().any(|name| record.name.starts_with(name))) {
        let from = match record.what {
            What::Call { .. } => continue,
            // The shell records nothing, but a transaction's id begins with its caller's pid.
            What::Serve { id } => {
                Some(lane((id >> 32) as i32, calls.get(&id).map_or("", |call| &call.process)))
            }
            What::Mark | What::Death | What::Callback => None,
        };
        let to = lane(record.pid, &record.process);
        rows.push(Row { time: record.time, from: from.unwrap_or(to), to, record });
    }
    let start = rows.first().map_or(Duration::ZERO, |row| row.time);
    let mut out = heading(&lanes);
    for row in &rows {
        let millis = (row.time - start).as_secs_f64() * 1e3;
        let _ = writeln!(out, "{millis:>7.3}    {}  {}", row.strokes(lanes.len()), row.label(color));
    }
    out
}

/// The part of a process's name that tells it from the others, cut to fit its lane.
fn short_name(process: &str) -> String {
    let name = match process {
        "" => "shell",
        "system_server" => "system",
        _ => process.rsplit('.').next().unwrap_or(process),
    };
    name.chars().take(LANE_WIDTH - 1).collect()
}

fn heading(lanes: &[Lane]) -> String {
    let line = |first: &str, cell: &dyn Fn(&Lane) -> String| {
        let cells: String = lanes.iter().map(|lane| format!("{:^LANE_WIDTH$}", cell(lane))).collect();
        format!("{first:>7}{cells}").trim_end().to_owned() + "\n"
    };
    line("", &|lane| lane.name.clone()) + &line("ms", &|lane| lane.pid.to_string())
}

impl Row<'_> {
    fn strokes(&self, lanes: usize) -> String {
        let (from, to) = (self.from * LANE_WIDTH, self.to * LANE_WIDTH);
        let stroke = |column: usize| match column {
            _ if column == from && self.record.what == What::Death => '✕',
            _ if column == from => '●',
            _ if from < to && column == to - 1 => '▶',
            _ if to < from && column == to + 1 => '◀',
            _ if from.min(to) < column && column < from.max(to) => '─',
            _ if column.is_multiple_of(LANE_WIDTH) => '│',
            _ => ' ',
        };
        (0..=(lanes - 1) * LANE_WIDTH).map(stroke).collect()
    }

    fn label(&self, color: bool) -> String {
        let name = &self.record.name;
        let (text, style) = match self.record.what {
            What::Serve { .. } => (name.rsplit('#').next().unwrap_or(name).to_owned(), "36"),
            What::Callback => (name.replace('#', "."), "1"),
            What::Death => (name.clone(), "31"),
            What::Mark | What::Call { .. } => (name.clone(), "2"),
        };
        if color { format!("\x1b[{style}m{text}\x1b[0m") } else { text }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn record(pid: i32, process: &str, micros: u64, what: What, name: &str) -> TraceRecord {
        let (process, name) = (process.to_owned(), name.to_owned());
        TraceRecord { pid, tid: pid, process, time: Duration::from_micros(micros), end: None, what, name }
    }

    #[test]
    fn calls_are_arrows_and_plumbing_is_left_out() {
        let (from_shell, from_app) = (7 << 32, 9 << 32);
        let records = [
            record(
                8,
                "system_server",
                1000,
                What::Serve { id: from_shell },
                "IActivityTaskManager#startActivity",
            ),
            record(1, "init", 1100, What::Serve { id: from_app + 1 }, "IServiceManager#checkService"),
            record(
                9,
                "org.example.notes",
                1200,
                What::Call { id: from_app },
                "IActivityManager#attachApplication",
            ),
            record(
                8,
                "system_server",
                1250,
                What::Serve { id: from_app },
                "IActivityManager#attachApplication",
            ),
            record(9, "org.example.notes", 2500, What::Callback, "List#onCreate"),
        ];
        let expected = "         shell     system    notes
     ms    7         8         9
  0.000    ●────────▶│         │  startActivity
  0.250    │         │◀────────●  attachApplication
  1.500    │         │         ●  List.onCreate
";
        assert_eq!(chart(&records, false), expected);
    }
}
