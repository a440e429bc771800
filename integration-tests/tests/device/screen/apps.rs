//! Apps with views of their own.

use hostdroid_test::{App, Device};

use super::{nodes, tap, texts};

const COUNTER: &str = "org.example.counter";

fn views() -> Device {
    Device::builder().manual_clock().install(App::path("apps/views")).boot()
}

fn frames_drawn(device: &Device) -> u32 {
    let dump = device.run("dumpsys window windows");
    dump.split_once("framesDrawn=").unwrap().1.lines().next().unwrap().parse().unwrap()
}

#[test]
fn counter_counts_taps_and_keeps_its_count_through_process_death() {
    let device = Device::builder().install(App::path("../examples/counter")).boot();
    tap(&device, "Counter");
    for _ in 0..3 {
        tap(&device, "Add one");
    }
    assert_eq!(texts(&device, "count"), ["3"]);

    device.step("input keyevent HOME");
    device.kill(COUNTER).assert_order(&["am_proc_died"]);
    tap(&device, "Counter").assert_order(&["am_proc_start"]);
    assert_eq!(texts(&device, "count"), ["3"]);
    tap(&device, "Add one");
    assert_eq!(texts(&device, "count"), ["4"]);
}

#[test]
fn hundred_changes_make_one_further_traversal() {
    let device = views();
    device.step("am start -n org.example.views/.Busy");
    assert_eq!(frames_drawn(&device), 1);
    tap(&device, "Change");
    assert_eq!(frames_drawn(&device), 2);
    assert!(nodes(&device).iter().any(|node| node.text == "Step 100"));
}

#[test]
fn activity_that_handles_a_rotation_is_laid_out_again() {
    let device = views();
    device.step("am start -n org.example.views/.Busy");
    device.step("settings put system user_rotation 1").assert_none(".Busy#onCreate");
    assert_eq!(nodes(&device).last().unwrap().bounds, "[0,126][1920,252]");
}

#[test]
fn panic_in_a_listener_crashes_the_app() {
    let device = views();
    device.step("am start -n org.example.views/.Busy");
    tap(&device, "Panic").assert_order(&["am_crash", ".Launcher#onResume"]);
    device.wait_for_log("the listener gave up");
}

#[test]
fn broken_layout_crashes_with_its_file_and_line() {
    let device = views();
    device.step("am start -n org.example.views/.Layout --es layout broken").assert_order(&["am_crash"]);
    device.wait_for_log("res/layout/broken.xml:3: android:layout_height is \"tall\"");
}

#[test]
fn unknown_class_is_a_box_with_a_warning() {
    let device = views();
    device.step("am start -n org.example.views/.Layout --es layout unknown");
    let chart = nodes(&device).pop().unwrap();
    assert_eq!([chart.id, chart.class, chart.bounds], ["chart", "org.example.Chart", "[0,0][525,210]"]);
    device.wait_for_log("res/layout/unknown.xml:1: unknown view class org.example.Chart");
}

#[test]
fn window_for_another_apps_activity_is_refused() {
    let device = views();
    let home = &device.state()["tasks"][0]["activities"][0]["token"];
    let output = device.try_run(format!("act org.example.views add {home}"));
    assert!(output.stderr.contains(&format!("token {home} is not valid")), "{output:?}");
}

#[test]
fn app_may_neither_read_the_screen_nor_tap_it() {
    let device = views();
    for action in ["look", "tap"] {
        let output = device.try_run(["act", "org.example.views", action]);
        assert!(output.stderr.contains("Permission Denial"), "{action}: {output:?}");
    }
}
