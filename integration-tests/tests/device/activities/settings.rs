//! Configuration changes, and instances that are given up to save memory.

use super::*;

const ROTATE: &str = "settings put system user_rotation 1";
const RELAUNCH: &str = "top- Pause Stop Destroy Create Start PostCreate Resume top+";

#[test]
fn rotation_relaunches_the_front_at_once_and_the_others_as_they_show() {
    let device = boot_with(&["A", "Glass", "C"]);
    let events = device.step(ROTATE);
    assert_eq!(["C", "Glass", "A"].map(|name| each(&events, name)), [RELAUNCH, "", ""]);
    let events = act(&device, "C", "finish");
    assert_eq!(each(&events, "Glass"), "Destroy Create Start PostCreate Resume top+");
    assert_eq!(each(&events, "A"), "Destroy Create Start PostCreate Resume Pause");
}

#[test]
fn each_kind_of_change_relaunches_with_the_state() {
    let device = boot_with(&["A"]);
    act(&device, "A", "put draft hello");
    for command in [
        ROTATE,
        "cmd uimode night yes",
        "cmd locale set-device-locale fr-FR",
        "settings put system system_locales de",
    ] {
        assert_eq!(detail(&device.step(command), ".A#onCreate")["state"]["draft"], "hello", "{command}");
    }
}

#[test]
fn activity_is_told_of_the_changes_that_it_handles_and_relaunched_for_the_rest() {
    let device = boot_with(&["Turning"]);
    let events = device.step(ROTATE);
    assert_eq!(each(&events, "Turning"), "ConfigurationChanged");
    assert!(detail(&events, ".Turning#onConfigurationChanged")["configuration"].to_string().contains("land"));
    assert_eq!(each(&device.step("cmd uimode night yes"), "Turning"), RELAUNCH);
}

#[test]
fn half_a_turn_changes_no_configuration() {
    let device = boot_with(&["A"]);
    assert_eq!(all(&device.step("settings put system user_rotation 2")), "");
    assert_eq!(device.run("settings get system user_rotation"), "2\n");
}

#[test]
fn bad_setting_is_refused_and_changes_nothing() {
    let device = boot();
    let before = device.run("settings list system");
    for (setting, cause) in [
        ("user_rotation 4", "0, 1, 2 or 3"),
        ("system_locales ../x", "language tag"),
        ("font 2", "no setting"),
    ] {
        let refused = device.try_run(format!("settings put system {setting}"));
        assert!(!refused.success() && refused.stderr.contains(cause), "{refused}");
    }
    assert_eq!(device.run("settings list system"), before);
}

#[test]
fn dont_keep_activities_destroys_each_as_it_stops_and_brings_it_back() {
    let device = boot_with(&["A", "B"]);
    assert_eq!(all(&device.step("settings put global always_finish_activities 1")), "A.Destroy");
    act(&device, "B", "put draft hello");
    assert_eq!(each(&start(&device, "C", "--for-result 4"), "B"), "top- Pause Stop Destroy");
    let events = act(&device, "C", "finish");
    assert_eq!(each(&events, "B"), "Create Start PostCreate ActivityResult Resume top+");
    assert_eq!(detail(&events, ".B#onCreate")["state"]["draft"], "hello");

    device.run("settings delete global always_finish_activities");
    assert_eq!(each(&start(&device, "C", ""), "B"), "top- Pause Stop");
}

#[test]
fn app_releases_only_its_own_processs_stopped_activities() {
    let device = boot_with(&["A", "Remote", "B", "Glass"]);
    assert_eq!(all(&device.step("act top release-activities")), "A.Destroy");
    assert_eq!(tasks(&device), "A Remote B Glass");
}
