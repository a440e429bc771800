//! `am instrument`.

use hostdroid_test::Signal;

use super::*;

const HANG: &str = "am instrument -w -e hostdroid.onStart 'hang 600000' test.a/.Runner";
const CRASHED: &str = "INSTRUMENTATION_RESULT: shortMsg=Process crashed.\nINSTRUMENTATION_CODE: 0\n";

/// `A` instruments `B`.
fn runner() -> Device {
    let runner = r#"<manifest xmlns:android="http://schemas.android.com/apk/res/android" package="test.a">
                      <instrumentation android:name=".Runner" android:targetPackage="test.b" /> <application />
                    </manifest>"#;
    boot([App::manifest(runner), app(B)])
}

/// Runs `HANG`, and `interfere` once the target is up.
fn interfered(device: &Device, interfere: impl FnOnce()) -> hostdroid_test::Output {
    std::thread::scope(|scope| {
        let shell = scope.spawn(|| device.try_run(HANG));
        device.wait_for("test.b application.onCreate");
        interfere();
        shell.join().unwrap()
    })
}

#[test]
fn apps_own_runner_is_created_between_the_providers_and_the_application() {
    let seen = ".App#attachBaseContext .Eager#onCreate .Numbers#onCreate .Numbers#query .Runner#onCreate .App#onCreate";
    assert_eq!(boot([native()]).run(format!("am instrument -w {NATIVE}/.Runner")), format!(".{seen}\n"));
}

#[test]
fn raw_output_has_every_key_in_order() {
    let output = boot([native()]).run(format!("am instrument -w -r {NATIVE}/.Runner"));
    let status = "INSTRUMENTATION_STATUS: on_main=true\nINSTRUMENTATION_STATUS: stream=.\nINSTRUMENTATION_STATUS_CODE: 1\n";
    assert!(output.starts_with(&format!("{status}INSTRUMENTATION_RESULT: stream=")), "{output}");
    assert!(output.ends_with("\nINSTRUMENTATION_CODE: -1\n"), "{output}");
}

#[test]
fn target_is_stopped_before_and_after_and_gets_the_arguments() {
    let device = runner();
    device.step("act test.b hang 0");
    assert_contains(
        &device.run("am instrument -w -e class a.B test.a/.Runner"),
        "INSTRUMENTATION_RESULT: class=a.B\n",
    );
    device.wait_for_log("stop test.b due to start instr");
    device.wait_for_log("stop test.b due to finished inst");
    assert_eq!(device.pid_of(B), None);
}

#[test]
fn no_restart_runs_in_the_live_process_and_leaves_it() {
    let device = runner();
    device.step("act test.b hang 0");
    let pid = device.pid(B);
    assert_contains(&device.run("am instrument -w --no-restart test.a/.Runner"), "INSTRUMENTATION_CODE: -1");
    assert_eq!(device.pid(B), pid);
}

#[test]
fn run_without_waiting_goes_on_after_the_shell_has_left() {
    let device = runner();
    assert_eq!(device.run("am instrument test.a/.Runner"), "");
    device.wait_for_log("stop test.b due to finished inst");
}

#[test]
fn killed_target_is_a_crashed_run_that_exits_with_zero() {
    let device = runner();
    let output = interfered(&device, || device.signal(B, Signal::Kill));
    assert!(output.code == 0 && output.stdout.ends_with(CRASHED), "{}", output.stdout);
}

#[test]
fn panic_in_a_test_is_a_crashed_run() {
    assert!(runner().run("am instrument -w -e hostdroid.onStart crash test.a/.Runner").ends_with(CRASHED));
}

#[test]
fn second_run_ends_the_first() {
    let device = runner();
    let second =
        || assert_contains(&device.run("am instrument -w test.a/.Runner"), "INSTRUMENTATION_CODE: -1");
    assert!(interfered(&device, second).stdout.ends_with(CRASHED));
}

#[test]
fn death_of_the_system_aborts_the_run() {
    let device = runner();
    let output = interfered(&device, || device.signal("system_server", Signal::Kill));
    assert!(
        output.code != 0 && output.stdout.ends_with("INSTRUMENTATION_ABORTED: System has crashed.\n"),
        "{}",
        output.stdout
    );
}

#[test]
fn unknown_runner_is_reported_as_on_android() {
    let output = runner().try_run("am instrument -w test.a/.Nope");
    let expected = "\
INSTRUMENTATION_STATUS: Error=Unable to find instrumentation info for: ComponentInfo{test.a/test.a.Nope}
INSTRUMENTATION_STATUS: id=ActivityManagerService
INSTRUMENTATION_STATUS_CODE: -1
INSTRUMENTATION_FAILED: test.a/test.a.Nope
";
    assert_eq!((output.code, &*output.stdout), (1, expected));
}
