//! `explore`, from the shell and from Rust.

use std::process::Output;
use std::time::Duration;

use hostdroid_sys::procfs;
use hostdroid_test::{Device, Explorer, Outcome};

use crate::fixtures::{app, assert_gone};
use crate::host::{Host, NOTES, failed, send, succeeded, text};

const LAUNCH: &str = "hostdroid am start -n org.example.notes/.Main; hostdroid idle";
/// The fewest points that a scenario can have: it only starts the app's process.
const START_PROCESS: &str = "hostdroid act org.example.notes hang 0";
const LATE_POINT: &str = "org.example.notes after .Main#onTopResumedActivityChanged";

fn explore(host: &Host, options: &[&str], script: &str) -> Output {
    host.try_run(
        [&["explore", "--clock", "manual", "--install", "notes.xml"], options, &["--", "sh", "-c", script]]
            .concat(),
    )
}

/// The points that a report lists with this outcome.
fn listed(report: &str, outcome: &str) -> Vec<String> {
    let list = report.lines().take_while(|line| !line.is_empty());
    list.filter_map(|line| line.strip_prefix(outcome)).map(|point| point.trim().to_owned()).collect()
}

#[test]
fn sound_script_passes_before_and_after_every_callback_and_leaves_nothing() {
    let host = Host::new();
    let passed = listed(&succeeded(explore(&host, &["--victim", NOTES], LAUNCH)), "passed");
    for point in
        ["before android.app.IApplicationThread#bindApplication", "after org.example.notes/.Main#onResume"]
    {
        assert!(passed.contains(&format!("{NOTES} {point}")), "{passed:#?}");
    }
    assert!(host.litter().is_empty());
}

#[test]
fn each_failure_comes_with_a_command_that_repeats_it() {
    let host = Host::new();
    let output = explore(&host, &[], &format!("{START_PROCESS} && echo \"it's fine\""));
    let report = text(&output.stdout);
    let commands: Vec<_> = report.lines().filter(|line| line.contains(" --only ")).collect();
    assert!(!output.status.success() && !commands.is_empty(), "{report}");
    assert_eq!(commands.len(), listed(&report, "failed").len());
    for (command, point) in commands.into_iter().zip(listed(&report, "failed")) {
        assert_eq!(listed(&text(&host.script(command).stdout), "failed"), [point]);
    }
}

#[test]
fn script_that_fails_with_no_kill_is_not_explored() {
    let message = failed(explore(&Host::new(), &[], "echo broken; exit 3"));
    assert!(
        message.contains("must pass with no kill")
            && message.contains("exited with 3")
            && message.contains("broken")
    );
}

#[test]
fn script_that_never_runs_the_victim_is_an_error() {
    assert!(
        failed(explore(&Host::new(), &["--victim", "org.example.nope"], LAUNCH)).contains("no kill points")
    );
}

#[test]
fn point_that_is_not_reached_again_is_never_a_pass() {
    let host = Host::new();
    let only_the_first_time = format!("if mkdir first; then {START_PROCESS}; fi");
    let output = explore(&host, &["--junit", "report.xml"], &only_the_first_time);
    let report = text(&output.stdout);
    assert!(!output.status.success() && listed(&report, "passed").is_empty(), "{report}");
    let errors = format!(r#"failures="0" errors="{}""#, listed(&report, "not reached").len());
    assert!(std::fs::read_to_string(host.path("report.xml")).unwrap().contains(&errors));
}

#[test]
fn hang_is_a_finding_and_the_script_is_killed() {
    let host = Host::new();
    let script = format!("sleep 600 & echo $! >pid; {LAUNCH}; wait");
    let output =
        explore(&host, &["--only", "org.example.notes before bindApplication", "--timeout", "2s"], &script);
    assert!(
        text(&output.stdout).contains("the command did not finish within 2.0s") && !output.status.success()
    );
    assert_gone(std::fs::read_to_string(host.path("pid")).unwrap().trim().parse().unwrap());
}

#[test]
fn shards_cover_every_point_once() {
    let host = Host::new();
    let script = format!("{START_PROCESS}; true");
    let points =
        |shard| listed(&succeeded(explore(&host, &["--shard", shard, "--jobs", "3"], &script)), "passed");
    let (mut all, first, second) = (points("1/1"), points("1/2"), points("2/2"));
    assert!(first.len().abs_diff(second.len()) <= 1);
    let mut both = [first, second].concat();
    all.sort();
    both.sort();
    assert_eq!(both, all);
}

#[test]
fn junit_report_is_well_formed_whatever_the_script_prints() {
    let host = Host::new();
    let script = format!(r#"{LAUNCH}; printf '<a b="c">&]]>\033[0m\377'; hostdroid pidof {NOTES}"#);
    failed(explore(&host, &["--only", LATE_POINT, "--junit", "report.xml"], &script));
    let xml = std::fs::read_to_string(host.path("report.xml")).unwrap();
    let document = roxmltree::Document::parse(&xml).unwrap();
    let failure = document.descendants().find(|node| node.has_tag_name("failure")).unwrap();
    assert_eq!(failure.parent().unwrap().attribute("name"), Some(LATE_POINT));
    assert!(failure.text().unwrap().contains(r#"<a b="c">&]]>"#));
}

#[test]
fn interrupted_exploration_leaves_nothing() {
    let host = Host::new();
    succeeded(host.script("mkfifo ready"));
    let mut explorer = host.command(["explore", "--", "sh", "-c", "echo >ready; exec sleep 600"]);
    let explorer = explorer.stderr(std::process::Stdio::piped()).spawn().unwrap();
    std::fs::read(host.path("ready")).unwrap();
    let started = procfs::tree(explorer.id() as i32);
    send(explorer.id() as i32, nix::sys::signal::SIGINT);
    assert!(failed(explorer.wait_with_output().unwrap()).contains("interrupted"));
    assert!(host.litter().is_empty());
    started.into_iter().for_each(assert_gone);
}

fn at_the_late_point() -> Explorer {
    Explorer::new(Device::builder().manual_clock().install(app(NOTES))).only(LATE_POINT)
}

#[test]
fn closure_that_panics_is_a_failure_with_a_command_for_its_test() {
    let report = at_the_late_point().run(|device| {
        device.step("am start -n org.example.notes/.Main");
        device.pid(NOTES);
    });
    let run = &report.runs()[0];
    assert_eq!(
        (run.outcome, run.cause.as_deref()),
        (Outcome::Failed, Some("the scenario panicked: org.example.notes is not running"))
    );
    assert!(
        run.repeat.starts_with(&format!("HOSTDROID_EXPLORE_ONLY='{LATE_POINT}' cargo test")),
        "{}",
        run.repeat
    );
    assert!(run.repeat.contains("closure_that_panics_is_a_failure"), "{}", run.repeat);
}

#[test]
fn closure_that_waits_for_ever_is_stopped_and_says_for_what() {
    let report =
        at_the_late_point().time_limit(Duration::from_secs(2)).run(|device| drop(device.wait_for("am_anr")));
    let cause = report.runs()[0].cause.as_deref().unwrap();
    assert!(cause.contains("did not finish") && cause.contains("'am_anr'"), "{cause}");
}
