//! The launcher.

use hostdroid_test::Device;

use super::{NOTES, launchable, notes, showing_notes, tap, texts};
use crate::fixtures::{app, manifest};

const NO_LABELS: [&str; 0] = [];

#[test]
fn tapped_icon_starts_its_activity_with_the_launchers_intent() {
    let device = Device::builder().install(notes()).boot();
    tap(&device, "Notes").assert_order(&[".List#onCreate", ".List#onResume"]);
    let start = device.wait_for_log("cmp=org.example.notes/.List}");
    let intent = "act=android.intent.action.MAIN cat=[android.intent.category.LAUNCHER] flg=0x10200000";
    assert!(start.contains(intent), "{start}");
}

#[test]
fn tapped_icon_brings_its_task_back() {
    let device = Device::builder().install(notes()).boot();
    tap(&device, "Notes");
    device.step("act top start -n org.example.notes/.Editor");
    device.step("input keyevent HOME");
    tap(&device, "Notes").assert_order(&[".Editor#onResume"]).assert_none("activity.onCreate");
}

#[test]
fn labels_follow_installs_updates_disabling_and_removal() {
    let device = Device::builder().install(app("org.example.iconless")).boot();
    assert_eq!(texts(&device, "label"), NO_LABELS);
    device.install(notes());
    assert_eq!(texts(&device, "label"), ["Notes"]);
    device.install(manifest(NOTES, "", &(launchable(".List", "Zettel") + &launchable(".Add", "add"))));
    assert_eq!(texts(&device, "label"), ["add", "Zettel"]);
    device.run("pm disable org.example.notes/.Add");
    assert_eq!(texts(&device, "label"), ["Zettel"]);
    device.run("pm uninstall org.example.notes");
    assert_eq!(texts(&device, "label"), NO_LABELS);
}

#[test]
fn install_while_it_is_hidden_shows_on_its_return() {
    let device = showing_notes();
    device.install(manifest("org.example.clock", "", &launchable(".Main", "Clock")));
    device.step("input keyevent HOME");
    assert_eq!(texts(&device, "label"), ["Clock", "Notes"]);
}

#[test]
fn apps_that_do_not_fit_are_on_further_pages() {
    let icons: String = (10..70).map(|n| launchable(&format!(".A{n}"), &format!("App {n}"))).collect();
    let device = Device::builder().install(manifest("org.example.many", "", &icons)).boot();
    let mut labels = texts(&device, "label");
    for _ in 0..2 {
        tap(&device, "Next");
        labels.extend(texts(&device, "label"));
    }
    assert_eq!(labels, (10..70).map(|n| format!("App {n}")).collect::<Vec<_>>());
    tap(&device, "App 69").assert_order(&[".A69#onResume"]);
}
