//! What the test kit costs: a whole exploration, and the trace that is always on.

use std::hint::black_box;
use std::time::Instant;

use anyhow::{Result, ensure};
use hostdroid_journal::{Journal, What, Writer};
use hostdroid_test::Device;

use crate::measure::{interleave, time};
use crate::report::Report;
use crate::system::apps;

const POINTS: usize = 50;
/// A launch, a binding with a call, a return to home, and a second launch.
const SCENARIO: &str = "
    hostdroid am start -W -n bench.notes/.Main
    hostdroid act top bind -n bench.player/.Playback
    hostdroid idle
    hostdroid act top call bench.player/.Playback
    hostdroid input keyevent HOME
    hostdroid idle
    hostdroid am start -W -n bench.notes/.Main
    hostdroid idle";

pub fn run(report: &mut Report) -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let mut explore = Device::boot().command("explore --clock manual --jobs 2");
    for (name, manifest) in [("notes.xml", apps::notes_manifest()), ("player.xml", apps::player_manifest())] {
        std::fs::write(scratch.path().join(name), manifest)?;
        explore.arg("--install").arg(scratch.path().join(name));
    }
    let start = Instant::now();
    let output = explore.args(["--", "sh", "-c", SCENARIO]).output()?;
    let (took, results) = (start.elapsed(), String::from_utf8_lossy(&output.stdout));
    let points = results.lines().filter(|line| line.starts_with("passed")).count();
    ensure!(output.status.success() && points >= POINTS, "{points} points passed:\n{results}");
    report.figure(format!("explore_{points}_points_seconds"), took.as_secs_f64(), 5.0);
    report.figure("trace_ns_per_transaction", trace_cost()?, 200.0);
    Ok(())
}

/// The two slices of one transaction, each begun and ended.
fn trace_cost() -> Result<f64> {
    const BATCH: u64 = 10_000;
    let (journal, writer) = (Journal::create()?.0, Writer::current());
    let slice = |what| {
        journal.trace(writer, what, black_box("android.app.IActivityManager"), black_box("attachApplication"))
    };
    let batch = || {
        for id in 0..BATCH {
            let call = slice(What::Call { id });
            journal.end_slice(slice(What::Serve { id }));
            journal.end_slice(call);
        }
        Ok(())
    };
    let samples = interleave(&["trace"], 30, |_| Ok(vec![time(batch)?]))?;
    Ok(samples[0].median().as_nanos() as f64 / BATCH as f64)
}
