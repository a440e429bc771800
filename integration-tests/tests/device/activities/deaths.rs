//! What each way to die does to activities.

use super::*;

#[test]
fn killed_resumed_activity_is_removed_and_the_one_below_gets_its_state_back() {
    let device = boot_with(&["A"]);
    act(&device, "A", "put draft 'crème brûlée'");
    start(&device, "B", "");
    let old = device.pid(APP);
    let events = device.kill(APP);
    assert_eq!(all(&events), "A.Create A.Start A.PostCreate A.Resume A.top+");
    events.assert_order(&[
        "am_proc_died",
        "am_proc_start",
        ".A#onStart",
        ".A#onRestoreInstanceState",
        ".A#onPostCreate",
    ]);
    for callback in [".A#onCreate", ".A#onRestoreInstanceState"] {
        assert_eq!(detail(&events, callback)["state"]["draft"], "crème brûlée");
    }
    assert_ne!(device.pid(APP), old);
    assert_eq!(tasks(&device), "A");
    device.wait_for_log("app died, no saved state");
}

#[test]
fn killed_stopped_activity_waits_in_its_task_until_back_needs_it() {
    let device = boot_with(&["A", "Remote"]);
    device.kill(APP).assert_none("am_proc_start");
    let dead = &app_tasks(&device)[0]["activities"][1];
    assert_eq!((&dead["state"], &dead["pid"]), (&"DESTROYED".into(), &Value::Null));
    device.step("input keyevent BACK");
    assert_eq!(resumed(&device), "A");
}

#[test]
fn state_that_was_saved_before_the_last_resume_does_not_count() {
    let device = boot_with(&["A", "B"]);
    act(&device, "B", "finish");
    device.kill(APP);
    assert_eq!(tasks(&device), "");
}

#[test]
fn killed_paused_activity_has_no_state_and_is_removed() {
    let device = boot_with(&["Remote", "Glass"]);
    device.kill(REMOTE);
    assert_eq!(tasks(&device), "Glass");
}

#[test]
fn killed_activity_that_needs_no_state_is_created_again() {
    let device = boot_with(&["Stateless"]);
    assert_eq!(detail(&device.kill(APP), ".Stateless#onCreate")["state"], Value::Null);
    assert_eq!(resumed(&device), "Stateless");
}

#[test]
fn dead_activity_that_becomes_visible_behind_another_launches_paused() {
    let device = boot_with(&["Remote", "Glass", "C"]);
    device.kill(REMOTE);
    let events = act(&device, "C", "finish");
    assert_eq!(each(&events, "Remote"), "Create Start PostCreate Resume Pause");
    assert_eq!(resumed(&device), "Glass");
}

#[test]
fn result_and_intent_wait_for_the_new_process() {
    let device = boot_with(&["Task"]);
    start(&device, "Remote", "--for-result 4");
    device.kill(APP);
    let events = launch(&device, "Task", "-a AGAIN");
    assert_eq!(each(&events, "Task"), "Create Start PostCreate NewIntent ActivityResult Resume top+");
}

#[test]
fn callee_that_dies_cancels_its_result() {
    let device = boot_with(&["A"]);
    start(&device, "Remote", "--for-result 4");
    assert_eq!(detail(&device.kill(REMOTE), ".A#onActivityResult")["result_code"], 0);
}

#[test]
fn activity_killed_before_its_first_resume_is_launched_again() {
    let device = boot();
    device.kill_at(&format!("{APP} after .A#onCreate"));
    let output = device.run(format!("am start -W -n {APP}/.A"));
    assert!(output.contains("LaunchState: COLD"), "{output}");
    device.idle();
    assert_eq!(each(&device.events(), "A"), "Create Create Start PostCreate Resume top+");
}

#[test]
fn activity_whose_launch_fails_twice_is_finished() {
    let device = boot();
    let failed = device.try_run(format!("am start -W -n {APP}/.A --es hostdroid.onCreate 'exit 3'"));
    assert!(!failed.success() && failed.stderr.contains("died during both attempts"), "{failed}");
    device.idle();
    assert_eq!(each(&device.events(), "A"), "Create Create");
    assert_eq!((tasks(&device), resumed(&device)), ("".into(), "Launcher".into()));
    device.wait_for_log("2nd-crash");
}

#[test]
fn launch_too_large_to_send_is_tried_twice_and_finished() {
    let device = boot();
    let extras = ('a'..='f').flat_map(|key| ["--es".to_owned(), key.to_string(), "x".repeat(100 * 1024)]);
    let command = ["am", "start", "-n", "org.app/.A"].map(str::to_owned).into_iter().chain(extras);
    let events = device.step(command.collect::<Vec<_>>());
    assert_eq!((events.matching("am_proc_start").len(), all(&events)), (2, "".into()));
    assert_eq!((tasks(&device), resumed(&device)), ("".into(), "Launcher".into()));
    device.wait_for_log("FAILED BINDER TRANSACTION");
}

#[test]
fn finishing_activity_that_is_killed_is_removed() {
    let device = boot_with(&["A", "Remote"]);
    device.kill_at(&format!("{REMOTE} before .Remote#onDestroy"));
    act(&device, "Remote", "finish").assert_order(&["am_proc_died"]);
    assert_eq!(tasks(&device), "A");
}

#[test]
fn hidden_activity_launched_three_times_without_saving_is_removed() {
    let device = boot_with(&["Stateless"]);
    device.kill(APP);
    device.kill(APP);
    device.kill_at(&format!("{APP} before .Stateless#onStop"));
    start(&device, "Remote", "");
    assert_eq!(tasks(&device), "Remote");
}

#[test]
fn am_kill_keeps_the_activities_of_a_background_app() {
    let device = boot_with(&["A", "B"]);
    device.step("input keyevent HOME");
    device.step(format!("am kill {APP}")).assert_order(&["am_kill"]).assert_none(".B#onDestroy");
    assert_eq!(tasks(&device), "A B");
    assert_ne!(detail(&launch(&device, "A", ""), ".B#onCreate")["state"], Value::Null);
}

#[test]
fn force_stop_finishes_the_packages_activities_alive_or_not_and_no_others() {
    let device = boot_with(&["Remote"]);
    device.step(format!("act top start -n {OTHER}/.B"));
    start(&device, "C", "");
    device.kill(REMOTE);
    let events = device.step(format!("am force-stop {APP}"));
    assert_eq!((each(&events, "C"), tasks(&device), resumed(&device)), ("".into(), "B".into(), "B".into()));
}

#[test]
fn crash_finishes_the_top_activity_and_keeps_a_stopped_one_below() {
    let device = boot_with(&["A", "Stateless"]);
    device.step(format!("am crash {APP}"));
    assert_eq!((tasks(&device), resumed(&device)), ("A".into(), "A".into()));
    device.wait_for_log("Force finishing activity org.app/.Stateless");
}

#[test]
fn crash_also_finishes_a_paused_activity_below_in_another_process() {
    let device = boot_with(&["B", "Remote", "Glass"]);
    let events = device.step("act top crash");
    assert_eq!((each(&events, "Remote"), tasks(&device)), ("Stop Destroy".into(), "B".into()));
}

#[test]
fn crash_under_another_processs_activity_finishes_nothing() {
    let device = boot_with(&["A", "Remote"]);
    act(&device, "A", "crash");
    assert_eq!(tasks(&device), "A Remote");
}

#[test]
fn crash_in_on_create_fails_the_launch_once_and_names_the_activity() {
    let device = boot();
    let failed = device.try_run(format!("am start -W -n {APP}/.A --es hostdroid.onCreate crash"));
    assert!(!failed.success() && failed.stderr.contains("org.app crashed"), "{failed}");
    device.idle();
    assert_eq!((each(&device.events(), "A"), resumed(&device)), ("Create".into(), "Launcher".into()));
    device.wait_for_log("Unable to start activity ComponentInfo{org.app/org.app.A}");
}

#[test]
fn state_too_large_crashes_the_app_and_names_the_largest_keys() {
    let device = boot_with(&["A"]);
    for (key, kib) in [("small", 1), ("b", 100), ("photo", 120), ("c", 100), ("d", 100), ("e", 100)] {
        device.run(["act", "top", "put", key, &"x".repeat(kib * 1024)]);
    }
    device.step("input keyevent HOME").assert_order(&["am_crash", "am_proc_died"]);
    let log = device.logcat();
    let (_, stats) = log.split_once("TransactionTooLargeException").unwrap();
    let keys: Vec<_> =
        stats.lines().filter_map(|line| line.split_once(" [size=")?.0.rsplit(' ').next()).collect();
    assert_eq!(keys, ["photo", "b", "c", "d", "e"]);
}

#[test]
fn state_just_under_the_limit_comes_back() {
    let device = boot_with(&["A"]);
    for key in ["a", "b", "c", "d", "e"] {
        device.run(["act", "top", "put", key, &"x".repeat(99 * 1024)]);
    }
    start(&device, "B", "");
    device.kill(APP).assert_order(&[".A#onRestoreInstanceState"]);
    assert_eq!(resumed(&device), "A");
}

#[test]
fn home_comes_back_from_a_kill_a_crash_and_a_force_stop() {
    const LAUNCHER: &str = "org.hostdroid.launcher";
    let device = boot_with(&["A"]);
    device.step("input keyevent HOME");
    device.kill(LAUNCHER).assert_order(&[".Launcher#onResume"]);
    for command in ["crash", "force-stop"] {
        device
            .step(format!("am {command} {LAUNCHER}"))
            .assert_order(&[".Launcher#onResume"])
            .assert_none(".A#onResume");
    }
}
