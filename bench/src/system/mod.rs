//! Whole devices: booting, launching, dying and idling, against the time that it takes to run an empty program.

pub mod apps;
mod footprint;
mod phone;
mod scale;

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Duration;

use anyhow::{Result, ensure};

use self::phone::Phone;
use crate::measure::{Pinned, Samples, interleave, time};
use crate::report::Report;

const ROUNDS: usize = 40;

/// What is timed, and how many spawns it may take.
const TARGETS: [(&str, f64); 5] =
    [("launch_stand_in", 3.0), ("launch_cdylib", 3.0), ("boot", 20.0), ("run", 40.0), ("disconnect", 1.0)];

pub fn run(report: &mut Report) -> Result<()> {
    // This also has cargo build all that is needed, before any core is given up.
    let program = Phone::boot(&[apps::counter()])?.program();
    let pinned = Pinned::new().and_then(|_pinned| against_spawn(&program))?;
    let unpinned = against_spawn(&program)?;
    report.heading("devices", &["pinned", "unpinned"]);
    for (pinned, unpinned) in pinned.iter().zip(&unpinned) {
        report.row(pinned.name, &[pinned.clone(), unpinned.clone()]);
    }
    for (placement, samples) in [("", pinned), ("_unpinned", unpinned)] {
        for ((name, at_most), ours) in TARGETS.into_iter().zip(&samples[1..]) {
            report.ratio(format!("{name}_vs_spawn{placement}"), ours.median(), samples[0].median(), at_most);
        }
    }
    footprint::run(report)?;
    scale::run(report)
}

/// The times of a spawn, and then of each of [`TARGETS`].
fn against_spawn(program: &Path) -> Result<Vec<Samples>> {
    let phone = Phone::boot(&[apps::notes(), apps::player(), apps::counter()])?;
    let scratch = tempfile::tempdir()?;
    let manifest = scratch.path().join("AndroidManifest.xml");
    std::fs::write(&manifest, apps::notes_manifest())?;
    let names: Vec<_> = ["spawn"].into_iter().chain(TARGETS.map(|(name, _)| name)).collect();
    interleave(&names, ROUNDS, |index| match names[index] {
        "spawn" => (0..5).map(|_| time_command(&mut Command::new("/bin/true"))).collect(),
        "launch_stand_in" => Ok(vec![phone.time_cold_launch(apps::NOTES_ACTIVITY)?]),
        "launch_cdylib" => Ok(vec![phone.time_cold_launch(apps::COUNTER_ACTIVITY)?]),
        "boot" => Ok(vec![time_boot(program)?]),
        "run" => {
            let mut run = Command::new(program);
            run.args(["run", "--install"]).arg(&manifest).arg("--").arg(program);
            Ok(vec![time_command(run.args(["am", "start", "-W", "-n", apps::NOTES_ACTIVITY]))?])
        }
        _ => Ok(vec![phone.time_disconnect()?]),
    })
}

/// `hostdroid boot`, from its start to its exit, in a new directory.
fn time_boot(program: &Path) -> Result<Duration> {
    let dir = tempfile::tempdir()?;
    let on_device = |verb| time_command(Command::new(program).arg(verb).env("HOSTDROID_DEVICE", dir.path()));
    let took = on_device("boot")?;
    on_device("shutdown").map(|_| took)
}

fn time_command(command: &mut Command) -> Result<Duration> {
    // Cargo's search path for libraries would slow the baseline too, and so flatter the ratios.
    command.env_remove("LD_LIBRARY_PATH").stdout(Stdio::null()).stderr(Stdio::null());
    time(|| {
        let status = command.status()?;
        ensure!(status.success(), "{command:?} failed: {status}");
        Ok(())
    })
}
