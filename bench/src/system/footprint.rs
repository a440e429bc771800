//! What an idle device costs.

use std::fs;
use std::time::Duration;

use anyhow::{Context, Result};
use hostdroid_sys::procfs;

use super::apps;
use super::phone::Phone;
use crate::report::Report;

const WATCH: Duration = Duration::from_secs(3);

pub fn run(report: &mut Report) -> Result<()> {
    let kinds = [
        ("stand_in", apps::notes(), apps::NOTES, apps::NOTES_ACTIVITY),
        ("cdylib", apps::counter(), apps::COUNTER, apps::COUNTER_ACTIVITY),
    ];
    for (kind, app, package, activity) in kinds {
        let Phone { device, .. } = Phone::boot(&[app])?;
        device.step(["am", "start", "-n", activity]);
        let (app, all) = (device.pid(package), procfs::tree(device.pid("init")));
        let memory = |pid, name| field(&format!("/proc/{pid}/smaps_rollup"), name).map(|kib| kib / 1024.0);
        report.figure(format!("app_dirty_mib_{kind}"), private_dirty_kib(app)? / 1024.0, 1.0);
        report.figure(
            format!("device_pss_mib_{kind}"),
            all.iter().map(|pid| memory(*pid, "Pss:")).sum::<Result<_>>()?,
            20.0,
        );
        // Lets the device notice that the last command has gone.
        std::thread::sleep(WATCH / 10);
        let before = context_switches(&all)?;
        std::thread::sleep(WATCH);
        report.figure(format!("idle_wake_ups_{kind}"), context_switches(&all)? - before, 0.0);
    }
    Ok(())
}

/// Of a library it counts only the pages that the process has written. The kernel also calls the others dirty
/// for as long as the newly installed file is not on a disk.
fn private_dirty_kib(pid: i32) -> Result<f64> {
    let (mut total, mut counted) = (0.0, "");
    for line in fs::read_to_string(format!("/proc/{pid}/smaps"))?.lines() {
        match line.split_whitespace().collect::<Vec<_>>()[..] {
            [name, kib, "kB"] if name == counted => total += kib.parse::<f64>()?,
            [range, ..] if range.contains('-') => {
                counted = if line.ends_with(".so") { "Anonymous:" } else { "Private_Dirty:" }
            }
            _ => {}
        }
    }
    Ok(total)
}

fn context_switches(pids: &[i32]) -> Result<f64> {
    let threads = pids.iter().flat_map(|&pid| {
        procfs::threads(pid).into_iter().map(move |tid| format!("/proc/{pid}/task/{tid}/status"))
    });
    threads
        .map(|status| {
            Ok(field(&status, "voluntary_ctxt_switches:")? + field(&status, "nonvoluntary_ctxt_switches:")?)
        })
        .sum()
}

fn field(path: &str, name: &str) -> Result<f64> {
    let text = fs::read_to_string(path)?;
    let value = text.lines().find_map(|line| line.strip_prefix(name)?.split_whitespace().next());
    Ok(value.with_context(|| format!("{path} has no {name}"))?.parse()?)
}
