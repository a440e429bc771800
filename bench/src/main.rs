//! hostdroid's benchmarks. Run them with `scripts/bench`.
//!
//! A group is a module with a `run` function and a line in [`GROUPS`]. It times contenders in turns with
//! [`measure::interleave`], and gives the [`Report`] their times and the ratios between them.

mod binder;
mod explore;
mod helper;
mod measure;
mod report;
mod system;

use anyhow::Result;
use clap::Parser;
use clap::builder::{PossibleValue, PossibleValuesParser};

use crate::report::Report;

struct Group {
    name: &'static str,
    about: &'static str,
    run: fn(&mut Report) -> Result<()>,
}

const GROUPS: &[Group] = &[
    Group { name: "binder", about: "Calls and deaths, beside other transports", run: binder::run },
    Group { name: "system", about: "Boots, launches, deaths, memory and scale", run: system::run },
    Group { name: "explore", about: "An exploration of 50 kill points, and the trace", run: explore::run },
];

/// What this program can be when [`helper::Helper`] starts it.
const ROLES: &[&[helper::Role]] = &[binder::ROLES];

/// Measures hostdroid, each figure beside its baseline in the same run.
#[derive(Parser)]
#[command(name = "scripts/bench", bin_name = "scripts/bench")]
struct Options {
    /// What to measure; everything by default
    #[arg(value_parser = PossibleValuesParser::new(GROUPS.iter().map(|g| PossibleValue::new(g.name).help(g.about))))]
    group: Vec<String>,
    /// Measure only the ratios, and print them as one JSON object
    #[arg(long)]
    json: bool,
}

fn main() -> Result<()> {
    helper::play_role(ROLES.iter().copied().flatten())?;
    let options = Options::parse();
    let mut report = Report::new(options.json);
    for group in GROUPS {
        if options.group.is_empty() || options.group.iter().any(|name| name == group.name) {
            (group.run)(&mut report)?;
        }
    }
    report.finish();
    Ok(())
}
