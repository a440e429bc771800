//! Printing what was measured, as tables or as JSON.

use std::fmt::Display;
use std::io::Write;
use std::time::Duration;

use crate::measure::Samples;

pub struct Report {
    json: bool,
    ratios: Vec<Ratio>,
}

struct Ratio {
    key: String,
    value: f64,
    at_most: f64,
}

/// Prints a line, or exits quietly if nobody is reading any more.
fn print(line: impl Display) {
    if writeln!(std::io::stdout(), "{line}").is_err() {
        std::process::exit(0);
    }
}

impl Report {
    pub fn new(json: bool) -> Self {
        Self { json, ratios: Vec::new() }
    }

    /// Whether anything but the ratios will be shown.
    pub fn wants_tables(&self) -> bool {
        !self.json
    }

    /// Starts a table with a column for each of `contenders`.
    pub fn heading(&self, title: &str, contenders: &[&str]) {
        self.line(
            &format!("\n{:28}", format!("{title} (p50 / p99, µs)")),
            contenders.iter().map(ToString::to_string),
        );
    }

    /// Adds a row to the table.
    pub fn row(&self, label: &str, samples: &[Samples]) {
        let micros = |samples: &Samples, percent| samples.percentile(percent).as_secs_f64() * 1e6;
        let cells =
            samples.iter().map(|samples| format!("{:.2} / {:.1}", micros(samples, 50), micros(samples, 99)));
        self.line(&format!("{label:28}"), cells);
    }

    fn line(&self, label: &str, cells: impl Iterator<Item = String>) {
        if self.wants_tables() {
            print(cells.fold(label.to_owned(), |line, cell| format!("{line}{cell:>20}")));
        }
    }

    /// Records `ours` over `theirs` under `key`, with its target.
    pub fn ratio(&mut self, key: impl Into<String>, ours: Duration, theirs: Duration, at_most: f64) {
        self.figure(key, ours.div_duration_f64(theirs), at_most);
    }

    /// Records a figure that has a target of its own, in the unit that `key` names.
    pub fn figure(&mut self, key: impl Into<String>, value: f64, at_most: f64) {
        self.ratios.push(Ratio { key: key.into(), value, at_most });
    }

    pub fn finish(self) {
        if self.json {
            let rounded =
                self.ratios.iter().map(|ratio| (ratio.key.as_str(), (ratio.value * 1e3).round() / 1e3));
            return print(serde_json::Value::from_iter(rounded));
        }
        print(format_args!("\n{:36}{:>10}{:>10}", "ratio of medians, or figure", "measured", "at most"));
        for Ratio { key, value, at_most } in self.ratios {
            print(format_args!(
                "{key:36}{value:10.2}{at_most:10.2}{}",
                if value > at_most { "  missed" } else { "" }
            ));
        }
    }
}
