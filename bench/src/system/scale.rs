//! How costs grow with ten times the processes, or ten times the components.

use anyhow::{Result, ensure};
use hostdroid_protocol::component::{Session, StartKind};
use hostdroid_protocol::content::Intent;
use hostdroid_test::App;
use nix::sys::resource::{Resource, getrlimit, setrlimit};

use super::phone::Phone;
use super::{apps, time_command};
use crate::measure::{Pinned, interleave};
use crate::report::Report;

const CROWDS: [usize; 2] = [50, 500];
const COMPONENTS: [usize; 2] = [300, 3000];
/// What most shells allow.
const DESCRIPTORS: u64 = 1024;
const ROUNDS: usize = 30;

pub fn run(report: &mut Report) -> Result<()> {
    let _pinned = Pinned::new()?;
    report.heading("scale", &["1×", "10×"]);
    let phones = with_few_descriptors(|| CROWDS.into_iter().map(crowded).collect::<Result<Vec<_>>>())?;
    let launch = interleave(&["50", "500"], ROUNDS, |size| {
        Ok(vec![phones[size].time_cold_launch(apps::NOTES_ACTIVITY)?])
    })?;
    let death = interleave(&["50", "500"], ROUNDS, |size| {
        phones[size].device.step(["am", "start", "-n", apps::NOTES_ACTIVITY]);
        Ok(vec![phones[size].time_death(apps::NOTES, "org.hostdroid.launcher onResume")?])
    })?;
    drop(phones);

    let (phone, scratch) = (Phone::boot(&[])?, tempfile::tempdir()?);
    let install = interleave(&["300", "3000"], ROUNDS, |size| {
        let path = scratch.path().join("AndroidManifest.xml");
        std::fs::write(&path, large_manifest(COMPONENTS[size]))?;
        let took = time_command(phone.device.command("pm install").arg(path))?;
        phone.device.step("pm uninstall bench.large");
        Ok(vec![took])
    })?;

    for (key, samples, at_most) in [
        ("launch_500_vs_50", launch, 2.0),
        ("death_500_vs_50", death, 2.0),
        ("install_3000_vs_300", install, 12.0),
    ] {
        report.row(key, &samples);
        report.ratio(key, samples[1].median(), samples[0].median(), at_most);
    }
    Ok(())
}

fn with_few_descriptors<T>(action: impl FnOnce() -> Result<T>) -> Result<T> {
    let (soft, hard) = getrlimit(Resource::RLIMIT_NOFILE)?;
    setrlimit(Resource::RLIMIT_NOFILE, DESCRIPTORS.min(hard), hard)?;
    let outcome = action();
    setrlimit(Resource::RLIMIT_NOFILE, soft, hard)?;
    outcome
}

/// A device with `count` more app processes, each running a started service.
fn crowded(count: usize) -> Result<Phone> {
    let services: String =
        (0..count).map(|n| format!(r#"<service android:name=".S{n}" android:process=":p{n}" />"#)).collect();
    let phone = Phone::boot(&[apps::notes(), App::manifest(apps::manifest("bench.crowd", &services))])?;
    let session = Session::open(&phone.device.service_manager())?;
    for n in 0..count {
        session.manager().start_service(
            Intent::for_component(format!("bench.crowd/.S{n}").parse()?),
            StartKind::Plain,
        )??;
    }
    phone.device.idle();
    let running = phone.device.state()["processes"].as_array().map_or(0, Vec::len);
    ensure!(running > count, "only {running} of {count} processes are running");
    Ok(phone)
}

fn large_manifest(components: usize) -> String {
    let component = |n: usize| {
        let kind = ["activity", "service", "receiver"][n % 3];
        let filter = format!(r#"<intent-filter><action android:name="bench.ACTION_{n}" /></intent-filter>"#);
        format!(r#"<{kind} android:name=".C{n}" android:exported="true">{filter}</{kind}>"#)
    };
    apps::manifest("bench.large", &(0..components).map(component).collect::<String>())
}
