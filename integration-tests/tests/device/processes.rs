//! Ranks, limits, crashes, ANRs and exit reasons.

use std::time::Duration;

use hostdroid_test::{Device, Signal};

use crate::fixtures::{app, manifest, process};

const A: &str = "test.a";
const B: &str = "test.b";
const C: &str = "test.c";

fn boot(packages: &[&str]) -> Device {
    packages
        .iter()
        .fold(Device::builder().manual_clock(), |builder, package| builder.install(app(package)))
        .boot()
}

fn adj(device: &Device, name: &str) -> i64 {
    process(device, name)["adj"].as_i64().unwrap()
}

/// Starts the package's process with nothing in it.
fn start_empty(device: &Device, package: &str) {
    device.step(format!("act {package} hang 0"));
}

fn last_exit(device: &Device, package: &str) -> String {
    let dump = device.run(format!("dumpsys activity exit-info {package}"));
    dump.lines().find_map(|line| Some(line.split_once(" reason=")?.1.to_owned())).unwrap()
}

#[test]
fn app_sinks_from_top_to_previous_to_cached() {
    let device = boot(&[A, B, C]);
    let ranks = [A, B, C].map(|package| {
        device.step(format!("am start -n {package}/.Main"));
        adj(&device, A)
    });
    assert_eq!((ranks, adj(&device, "org.hostdroid.launcher")), ([0, 700, 900], 600));
}

#[test]
fn adj_is_written_to_the_kernel() {
    let device = boot(&[A]);
    start_empty(&device, A);
    let written = std::fs::read_to_string(format!("/proc/{}/oom_score_adj", device.pid(A))).unwrap();
    assert_eq!(written.trim(), "905");
}

#[test]
fn importance_passes_along_a_chain_of_bindings_and_leaves_with_the_client() {
    let device = boot(&[A, B, C]);
    device.step("am start -n test.a/.Main");
    device.step("act top bind -n test.b/.Worker");
    device.step("act test.b/.Worker bind -n test.c/.Worker");
    device.step("act test.c/.Worker bind -n test.b/.Worker");
    assert_eq!([adj(&device, B), adj(&device, C)], [100, 100]);
    device.kill(A);
    assert!(adj(&device, B) >= 900 && adj(&device, C) >= 900);
}

#[test]
fn least_recently_used_empty_process_is_killed_over_the_limit() {
    let device = boot(&[A, B, C]);
    device.run("device_config put activity_manager max_cached_processes 4");
    [A, B, C].iter().for_each(|package| start_empty(&device, package));
    assert_eq!([A, B, C].map(|package| device.pid_of(package).is_some()), [false, true, true]);
    assert_eq!(
        last_exit(&device, A),
        "13 (OTHER KILLS BY SYSTEM) subreason=3 (TOO MANY EMPTY PROCS) status=0"
    );
}

#[test]
fn am_kill_spares_the_foreground() {
    let device = boot(&[A]);
    device.step("am start -n test.a/.Main");
    device.step("am kill test.a").assert_none("am_kill");
}

#[test]
fn kill_all_takes_only_the_cached() {
    let device = boot(&[A, B]);
    start_empty(&device, A);
    device.step("am startservice -n test.b/.Worker");
    device.run("am kill-all");
    assert_eq!([A, B].map(|package| device.pid_of(package).is_some()), [false, true]);
}

/// Ends an empty process with `command`, and returns the system's events and the exit reason.
fn end_with(command: &str) -> (Vec<String>, String) {
    let device = boot(&[A]);
    start_empty(&device, A);
    let events = if command == "kill -9" { device.kill(A) } else { device.step(command) };
    (events.names().into_iter().map(str::to_owned).collect(), last_exit(&device, A))
}

#[test]
fn each_way_to_die_has_its_own_events_and_exit_reason() {
    for (command, events, exit) in [
        ("kill -9", &["am_proc_died"][..], "2 (SIGNALED) subreason=0 (UNKNOWN) status=9"),
        ("act test.a exit 7", &["am_proc_died"], "1 (EXIT_SELF) subreason=0 (UNKNOWN) status=7"),
        ("am kill test.a", &["am_kill"], "10 (USER REQUESTED) subreason=24 (KILL BACKGROUND) status=0"),
        ("am force-stop test.a", &["am_kill"], "10 (USER REQUESTED) subreason=21 (FORCE STOP) status=0"),
        (
            "am crash test.a",
            &["am_crash", "am_proc_died"],
            "4 (APP CRASH(EXCEPTION)) subreason=0 (UNKNOWN) status=0",
        ),
    ] {
        let (seen, reason) = end_with(command);
        assert_eq!(
            (seen, &*reason),
            (events.iter().map(|&event| event.to_owned()).collect(), exit),
            "{command}"
        );
    }
}

#[test]
fn crash_report_goes_to_the_drop_box() {
    let device = boot(&[A]);
    start_empty(&device, A);
    device.step("am crash test.a");
    let reports = device.run("dumpsys dropbox --print data_app_crash");
    assert!(
        reports.contains("Process: test.a") && reports.contains("CrashedByAdbException: shell-induced crash")
    );
}

#[test]
fn receiver_that_crashes_twice_is_not_started_a_third_time() {
    let device = boot(&[A]);
    let broadcast =
        "am broadcast --include-stopped-packages -n test.a/.Listener --es hostdroid.onReceive crash";
    device.step(broadcast).assert_none("am_proc_bad");
    device.step(broadcast).assert_order(&["am_crash", "am_proc_bad"]);
    device.step(broadcast).assert_none("am_proc_start");
    device.step("am start -n test.a/.Main").assert_order(&["am_proc_good", ".Main#onResume"]);
}

#[test]
fn persistent_app_is_back_at_once() {
    let device = boot_persistent("");
    device.kill(A).assert_order(&["am_proc_died", "am_proc_start", "application.onCreate"]);
    assert_eq!(adj(&device, A), -800);
}

#[test]
fn leaving_the_screen_and_then_being_cached_each_trim_memory() {
    let device = boot(&[A, B, C]);
    [A, B, C].iter().for_each(|package| drop(device.step(format!("am start -n {package}/.Main"))));
    let trims = device.events().matching("test.a onTrimMemory");
    assert_eq!(
        trims.iter().map(|event| event.detail["level"].as_i64().unwrap()).collect::<Vec<_>>(),
        [20, 40]
    );
}

#[test]
fn send_trim_memory_refuses_what_android_refuses() {
    let device = boot(&[A]);
    device.step("am start -n test.a/.Main");
    device.step("am send-trim-memory test.a RUNNING_LOW").assert_order(&["onTrimMemory"]);
    for (args, cause) in [
        ("test.a RUNNING_MODERATE", "Unable to set a higher trim level"),
        ("test.a COMPLETE", "background trim level on a foreground process"),
        ("test.none 5", "Unknown process: test.none"),
        ("test.a LOTS", "Unknown level option: LOTS"),
    ] {
        let output = device.try_run(format!("am send-trim-memory {args}"));
        assert!(!output.success() && output.stderr.contains(cause), "{output}");
    }
}

#[test]
fn hung_service_is_reported_with_its_callback_and_killed() {
    let device = boot(&[A]);
    device.run("am startservice -n test.a/.Worker --es hostdroid.onStartCommand 'hang 600000'");
    device.advance_clock(Duration::from_secs(20));
    device.events().assert_order(&["onStartCommand", "am_anr", "am_kill"]);
    assert!(device.run("dumpsys dropbox --print").contains("inside test.a/.Worker#onStartCommand"));
    assert!(last_exit(&device, A).starts_with("6 (ANR)"));
}

#[test]
fn frozen_process_gets_its_anr_too() {
    let device = boot(&[A]);
    start_empty(&device, A);
    device.signal(A, Signal::Stop);
    device.run("am startservice -n test.a/.Worker");
    device.advance_clock(Duration::from_millis(20_500));
    device.events().assert_order(&["am_anr", "am_kill"]);
}

#[test]
fn long_advance_lets_a_restarted_service_attach_before_its_start_timeout() {
    let device = boot(&[A]);
    device.step("am startservice -n test.a/.Worker");
    device.kill(A);
    let events = device.step("clock advance 10m");
    events.assert_order(&["onStartCommand"]).assert_none("am_kill").assert_none("am_anr");
}

#[test]
fn idle_names_the_hung_app_when_it_gives_up() {
    let device = boot(&[A]);
    device.run("act test.a hang 600000");
    let output = device.try_run("idle --timeout 50ms");
    assert!(!output.success() && output.stderr.contains("test.a (pid"), "{output}");
}

#[test]
fn dumps_list_the_top_process() {
    let device = boot(&[A]);
    device.step("am start -n test.a/.Main");
    let short = format!("{}:test.a/u0a", device.pid(A));
    assert!(
        device.run("dumpsys activity processes").contains(&format!("fg     T/A/TOP  LCMNFU  t: 0 {short}"))
    );
    assert!(device.run("dumpsys activity lru").contains(&format!("fg     TOP  LCMNFU {short}")));
    assert!(device.try_run("dumpsys activity nonsense").stderr.contains("Bad activity command: nonsense"));
}

#[test]
fn demo_shows_a_launch_two_deaths_and_both_recoveries() {
    let output = Device::boot().run("demo");
    let steps =
        ["attachApplication", "binderDied", "onServiceConnected", r#"List.onCreate({"draft":"hello"})"#];
    let mut lines = output.lines();
    assert_eq!(steps.map(|step| lines.any(|line| line.contains(step))), [true; 4], "{output}");
}

#[test]
fn stopped_mark_outlives_a_reinstall_and_a_reboot_until_the_app_is_started() {
    let mut device = boot(&[A, B]);
    device.step("am start -n test.b/.Main");
    device.install(app(A));
    device.reboot();
    let listed = device.run("pm list packages --show-stopped test.");
    assert_eq!(listed, "package:test.a stopped=true\npackage:test.b stopped=false\n");
    device.step("am broadcast -n test.a/.Listener").assert_none("onReceive");
    device.step("am broadcast -n test.b/.Listener").assert_order(&["onReceive"]);
}

fn boot_persistent(body: &str) -> Device {
    let device =
        Device::builder().manual_clock().install(manifest(A, r#"android:persistent="true""#, body)).boot();
    device.idle();
    device
}

#[test]
fn persistent_app_that_crashes_at_start_is_restarted_eight_times_and_then_waits() {
    let device = boot_persistent(r#"<meta-data android:name="hostdroid.onCreate" android:value="crash" />"#);
    assert_eq!(device.events().matching("am_crash").len(), 9);
    device.step("clock advance 5s").assert_order(&["am_proc_start"]);
}

#[test]
fn persistent_app_and_home_are_back_after_every_one_of_many_kills() {
    let device = boot_persistent("");
    for process in [A, "org.hostdroid.launcher"].repeat(12) {
        device.kill(process).assert_order(&["am_proc_died", "am_proc_bound"]);
    }
}

#[test]
fn disabled_package_has_no_process_even_if_persistent() {
    let device = boot_persistent("");
    device.step("pm disable test.a");
    assert!(device.try_run("act test.a hang 0").stderr.contains("its package is disabled"));
    assert_eq!(device.pid_of(A), None);
    device.step("pm enable test.a").assert_order(&["application.onCreate"]);
}

#[test]
fn app_that_is_wanted_during_pm_clear_starts_only_after_it() {
    let device = boot_persistent("");
    device.step("pm clear test.a").assert_order(&["am_kill", "application.onCreate"]);
    assert!(device.logcat().contains("for on-hold"));
}
