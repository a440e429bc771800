//! Taps that aren't handled at once.

use std::time::Duration;

use hostdroid_test::{Device, Signal};

use super::{NOTES, notes, showing_notes};

#[test]
fn tap_that_waits_five_seconds_is_an_anr() {
    let device = showing_notes();
    device.run("act top hang 600000");
    device.run("input tap 10 10");
    device.advance_clock(Duration::from_millis(4999));
    device.events().assert_none("am_anr");
    device.advance_clock(Duration::from_millis(1));
    let report = device.wait_for_log("ANR in org.example.notes (org.example.notes/.List)");
    assert!(report.contains("is not responding. Waited 5000ms for MotionEvent)"), "{report}");
}

#[test]
fn tap_that_is_handled_late_but_in_time_is_no_anr() {
    let device = showing_notes();
    device.signal(NOTES, Signal::Stop);
    device.run("input tap 10 10");
    device.advance_clock(Duration::from_secs(4));
    device.signal(NOTES, Signal::Continue);
    device.idle();
    device.advance_clock(Duration::from_secs(60));
    device.events().assert_none("am_anr");
}

#[test]
fn idle_names_a_tap_in_flight() {
    let device = showing_notes();
    device.run("act top hang 600000");
    device.run("input tap 10 20");
    let idle = device.try_run("idle --timeout 100ms");
    assert!(idle.stderr.contains("the tap at 10,20 hasn't been handled"), "{idle:?}");
}

#[test]
fn tap_on_an_activity_that_never_draws_is_an_anr() {
    let device = Device::builder().manual_clock().install(notes()).boot();
    device.run(["am", "start", "-n", "org.example.notes/.List", "--es", "hostdroid.onCreate", "hang 600000"]);
    device.wait_for(".List#onCreate");
    device.run("input tap 10 10");
    device.advance_clock(Duration::from_secs(5));
    device.wait_for_log("Input dispatching timed out (Application does not have a focused window)");
}

#[test]
fn tap_ends_with_the_process_that_held_it() {
    let device = showing_notes();
    device.run("act top hang 600000");
    device.run("input tap 10 10");
    device.kill(NOTES);
    device.advance_clock(Duration::from_secs(60));
    device.events().assert_none("am_anr");
}

#[test]
fn bad_taps_are_refused_with_their_cause() {
    let device = Device::boot();
    for (line, cause) in [
        ("input tap 1080 5", "outside the screen, which is 1080x1920"),
        ("input tap NaN 5", "outside the screen"),
        ("input tap left 5", "Bad value \"left\""),
        ("input tap 5", "Argument expected"),
    ] {
        let output = device.try_run(line);
        assert!(!output.success() && output.stderr.contains(cause), "{line}: {output:?}");
    }
}
