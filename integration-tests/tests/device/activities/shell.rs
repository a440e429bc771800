//! What `am start` and `dumpsys` print.

use std::process::Stdio;
use std::time::Duration;

use super::*;

/// What `am start -W` prints, without the line whose time is real.
fn start_and_wait(device: &Device, options: &str) -> String {
    let output = device.run(format!("am start -W {options}"));
    device.idle();
    output.lines().filter(|line| !line.starts_with("WaitTime: ")).collect::<Vec<_>>().join("\n")
}

fn launch_state(device: &Device, name: &str) -> String {
    let output = start_and_wait(device, &format!("-n {APP}/.{name}"));
    output.lines().find_map(|line| line.strip_prefix("LaunchState: ")).unwrap().to_owned()
}

#[test]
fn cold_launch_is_reported_in_androids_words() {
    let device = boot();
    assert_eq!(
        start_and_wait(&device, "-n org.app/.A"),
        "Starting: Intent { cmp=org.app/.A }\nStatus: ok\nLaunchState: COLD\nActivity: org.app/.A\nTotalTime: 0\nComplete"
    );
    device.wait_for_log("START u0 {flg=0x10000000 cmp=org.app/.A} with LAUNCH_MULTIPLE from uid 2000");
    device.wait_for_log("Displayed org.app/.A for user 0: +0ms");
}

#[test]
fn launch_state_says_how_much_had_to_be_made() {
    let device = boot_with(&["A"]);
    assert_eq!([launch_state(&device, "X"), launch_state(&device, "A")], ["WARM", "HOT"]);
    device.step("settings put system user_rotation 1");
    assert_eq!(launch_state(&device, "X"), "RELAUNCH");
    device.kill(APP);
    assert_eq!(launch_state(&device, "Remote"), "COLD");
}

#[test]
fn start_of_the_activity_in_front_warns_and_takes_no_time() {
    let device = boot_with(&["A"]);
    let output = start_and_wait(&device, "-n org.app/.A");
    assert!(output.contains("top-most instance.\nStatus: ok\nLaunchState: UNKNOWN (0)"), "{output}");
    let plain = device.try_run("am start -n org.app/.A");
    assert!(plain.success() && plain.stderr.starts_with("Warning: Activity not started"), "{plain}");
}

#[test]
fn wait_follows_a_trampoline_to_its_target() {
    let output = start_and_wait(
        &boot(),
        "-n org.app/.Windowless --es hostdroid.onCreate 'start -n org.app/.Remote; finish'",
    );
    assert!(output.contains("LaunchState: COLD\nActivity: org.app/.Remote"), "{output}");
}

#[test]
fn wait_ends_when_the_activity_finishes_undrawn() {
    let output = start_and_wait(&boot(), "-n org.app/.A --es hostdroid.onCreate finish");
    assert!(
        output.contains("Status: ok\nLaunchState: UNKNOWN (-1)") && !output.contains("TotalTime"),
        "{output}"
    );
}

/// The exit and output of an `am start -W` whose activity is stuck in `onCreate` until `end_it` has run.
fn stuck_launch(end_it: impl FnOnce(&Device)) -> (bool, String) {
    let device = boot();
    let mut command = device.command("am start -W -n org.app/.A --es hostdroid.onCreate 'hang 600000'");
    let waiting = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    device.wait_for(".A#onCreate");
    end_it(&device);
    let output = waiting.wait_with_output().unwrap();
    (output.status.success(), String::from_utf8([output.stdout, output.stderr].concat()).unwrap())
}

#[test]
fn wait_fails_when_no_frame_comes_in_ten_seconds() {
    let (success, output) = stuck_launch(|device| device.advance_clock(Duration::from_secs(10)));
    assert!(!success && output.contains("Status: timeout"), "{output}");
}

#[test]
fn wait_fails_when_the_app_is_force_stopped() {
    let (success, output) = stuck_launch(|device| drop(device.run("am force-stop org.app")));
    assert!(!success && output.contains("org.app/.A did not launch: org.app was force-stopped"), "{output}");
}

#[test]
fn stop_and_repeat_make_every_launch_cold() {
    let output = start_and_wait(&boot_with(&["A"]), "-S -R 3 -n org.app/.A");
    assert_eq!(
        [output.matches("Stopping: org.app\n").count(), output.matches("COLD").count()],
        [3, 3],
        "{output}"
    );
}

#[test]
fn repeat_finishes_the_activity_between_runs() {
    let device = boot();
    let output = start_and_wait(&device, "-R 3 -n org.app/.A");
    assert_eq!((output.matches("WARM").count(), tasks(&device)), (2, "A".into()), "{output}");
}

#[test]
fn refused_commands_name_their_cause() {
    let device = boot();
    for (command, cause) in [
        (
            "am start -n org.app/.Nope",
            "Error type 3\nError: Activity class {org.app/org.app.Nope} does not exist.",
        ),
        (
            "am start -a NOPE",
            "Error: Activity not started, unable to resolve Intent { act=NOPE flg=0x10000000 }",
        ),
        ("am start -R", "Argument expected after \"-R\""),
        ("am start --user 10 -n org.app/.A", "no user 10"),
        ("am task remove 99", "there is no task 99"),
        ("am task remove 1", "is the home screen"),
        ("input keyevent VOLUME_UP", "unknown key VOLUME_UP"),
    ] {
        let refused = device.try_run(command);
        assert!(!refused.success() && refused.stderr.contains(cause), "{command}: {refused}");
    }
}

#[test]
fn dump_lists_activities_from_the_top_with_the_resumed_one() {
    let dump = boot_with(&["A", "B"]).run("dumpsys activity activities");
    let wanted = ["* Hist", "state=", "ResumedActivity:"];
    let lines: Vec<_> =
        dump.lines().map(str::trim).filter(|line| wanted.iter().any(|w| line.starts_with(w))).collect();
    let expected = [
        "* Hist  #1: ActivityRecord{3 u0 org.app/.B t2}",
        "state=RESUMED delayedResume=false finishing=false",
        "* Hist  #0: ActivityRecord{2 u0 org.app/.A t2}",
        "state=STOPPED delayedResume=false finishing=false",
        "* Hist  #0: ActivityRecord{1 u0 org.hostdroid.launcher/.Launcher t1}",
        "state=STOPPED delayedResume=false finishing=false",
        "ResumedActivity: ActivityRecord{3 u0 org.app/.B t2}",
    ];
    assert_eq!(lines, expected);
}

#[test]
fn wait_ends_when_the_activity_is_covered_again_before_it_resumes() {
    let device = boot_with(&["A"]);
    launch(&device, "Glass2", "--es hostdroid.onPause 'start -n org.app/.Glass2'");
    assert!(device.run("am start -W -n org.app/.A").contains("LaunchState: UNKNOWN (-1)"));
}
