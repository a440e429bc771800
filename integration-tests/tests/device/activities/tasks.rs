//! What Android's `ActivityStarterTests` assert of tasks, and the keys and recents.

use super::*;

const RESET: &str = "--activity-reset-task-if-needed";

fn go_home(device: &Device) -> Events {
    device.step("input keyevent HOME")
}

fn front_task_id(device: &Device) -> Value {
    app_tasks(device)[0]["id"].clone()
}

#[test]
fn single_task_joins_the_task_and_clears_what_is_above_it() {
    let device = boot_with(&["A", "Task", "B"]);
    assert_eq!(tasks(&device), "A Task B");
    start(&device, "Task", "");
    assert_eq!(tasks(&device), "A Task");
}

#[test]
fn alias_and_its_target_share_one_instance() {
    let device = boot_with(&["AliasA"]);
    for name in ["AliasA", "A"] {
        go_home(&device);
        assert_eq!(
            (all(&launch(&device, name, "")), tasks(&device)),
            ("A.Restart A.Start A.Resume A.top+".into(), "A".into())
        );
    }
}

#[test]
fn alias_of_a_document_reopens_its_task() {
    let device = boot();
    launch(&device, "Doc", "-d note:7");
    go_home(&device);
    launch(&device, "AliasDoc", "-d note:7").assert_none(".Doc#onCreate");
    assert_eq!((tasks(&device), resumed(&device)), ("Doc".into(), "Doc".into()));
}

#[test]
fn clear_task_on_launch_leaves_only_the_root() {
    let device = boot_with(&["Clearing", "B"]);
    go_home(&device);
    launch(&device, "Clearing", RESET);
    assert_eq!(tasks(&device), "Clearing");
}

#[test]
fn finish_on_task_launch_goes_with_a_reset() {
    let device = boot_with(&["A", "Fleeting"]);
    go_home(&device);
    launch(&device, "A", RESET);
    assert_eq!(tasks(&device), "A");
}

#[test]
fn relinquished_task_reports_the_next_activitys_affinity() {
    let dump = boot_with(&["Yielding", "X"]).run("dumpsys activity activities");
    assert!(dump.contains(":org.x U=0") && !dump.contains(":org.app U=0"), "{dump}");
}

#[test]
fn previous_is_top_reaches_a_single_top_below_a_caller_that_finishes() {
    let device = boot_with(&["Top"]);
    let script = format!("start --activity-previous-is-top -n {APP}/.Top; finish");
    start(&device, "B", &format!("--es hostdroid.onCreate '{script}'")).assert_order(&[".Top#onNewIntent"]);
    assert_eq!(tasks(&device), "Top");
}

#[test]
fn no_history_activity_is_finished_where_it_would_be_stopped() {
    let device = boot_with(&["NoHistory", "Glass"]);
    assert_eq!(tasks(&device), "NoHistory Glass");
    start(&device, "B", "--activity-no-history");
    start(&device, "C", "").assert_none(".B#onSaveInstanceState");
    assert_eq!(tasks(&device), "Glass C");
}

#[test]
fn one_task_spans_processes_and_apps() {
    let device = boot_with(&["A", "Remote"]);
    device.step(format!("act top start -n {OTHER}/.B"));
    let activities = app_tasks(&device)[0]["activities"].clone();
    let pids: Vec<_> =
        activities.as_array().unwrap().iter().map(|activity| activity["pid"].clone()).collect();
    assert_eq!(pids, [OTHER, REMOTE, APP].map(|process| device.pid(process)));
}

#[test]
fn app_may_not_start_what_another_keeps_private_or_guards() {
    let device = boot_with(&["A"]);
    for (name, cause) in [("Private", "not exported from uid"), ("Guarded", "requires org.app.ENTER")] {
        let refused = device.try_run(format!("act top start -n {OTHER}/.{name}"));
        assert!(refused.stderr.contains("Permission Denial") && refused.stderr.contains(cause), "{refused}");
    }
    start(&device, "Private", "");
    assert_eq!(tasks(&device), "A Private");
}

#[test]
fn home_key_keeps_the_task_and_hints_that_the_user_left() {
    let device = boot_with(&["A", "B"]);
    go_home(&device).assert_order(&[
        ".B#onUserLeaveHint",
        ".Launcher#onNewIntent",
        ".Launcher#onResume",
        ".B#onStop",
    ]);
    assert_eq!(tasks(&device), "A B");
}

#[test]
fn each_back_finishes_one_activity_and_none_finishes_home() {
    let device = boot_with(&["A", "B", "C"]);
    device.step("input keyevent BACK 4");
    assert_eq!(tasks(&device), "A");
    device.step("input keyevent KEYCODE_BACK BACK BACK").assert_none(".Launcher#onPause");
    assert_eq!((tasks(&device), resumed(&device)), ("".into(), "Launcher".into()));
}

const ICON: &str = "-a android.intent.action.MAIN -c android.intent.category.LAUNCHER";

#[test]
fn back_hides_a_root_that_home_opened_and_finishes_one_that_the_shell_did() {
    let device = boot();
    launch(&device, "A", ICON);
    device.step("input keyevent BACK");
    assert_eq!(tasks(&device), "");

    // Any home will do, and a stand-in takes orders.
    let filter = r#"<activity android:name=".Home"><intent-filter>
                      <action android:name="android.intent.action.MAIN" />
                      <category android:name="android.intent.category.HOME" />
                    </intent-filter></activity>"#;
    device.install(manifest("org.home", "", filter));
    assert_eq!(resumed(&device), "Launcher");
    device.step("am start -a android.intent.action.MAIN -c android.intent.category.HOME -n org.home/.Home");
    start(&device, "A", &format!("{NEW_TASK} {ICON}"));
    device.step("input keyevent BACK");
    assert_eq!((tasks(&device), resumed(&device)), ("A".into(), "Home".into()));
}

#[test]
fn task_moved_to_the_back_goes_behind_every_other() {
    let device = boot_with(&["X"]);
    launch(&device, "A", "");
    act(&device, "A", "move-to-back");
    assert_eq!((tasks(&device), resumed(&device)), ("X | A".into(), "X".into()));
}

#[test]
fn finish_affinity_stops_at_another_affinity() {
    let device = boot_with(&["A", "X", "B", "C"]);
    act(&device, "C", "finish --affinity");
    assert_eq!(tasks(&device), "A X");
}

#[test]
fn removed_task_is_destroyed_before_its_process_is_killed() {
    let device = boot_with(&["A", "B"]);
    let events = device.step(format!("am stack remove {}", front_task_id(&device)));
    events.assert_order(&[".A#onDestroy", ".B#onDestroy", "am_kill"]);
    assert_eq!((tasks(&device), device.pid_of(APP)), ("".into(), None));
    assert!(device.run("dumpsys activity exit-info").contains("subreason=22 (REMOVE TASK)"));
    assert!(!device.run("dumpsys activity recents").contains(APP));
}

#[test]
fn removing_one_task_spares_a_process_that_has_another() {
    let device = boot_with(&["X"]);
    launch(&device, "A", "");
    device.step(format!("am task remove {}", front_task_id(&device))).assert_none("am_kill");
    assert_eq!(tasks(&device), "X");
}

#[test]
fn finished_task_stays_in_recents_and_starts_again_from_there() {
    let device = boot();
    launch(&device, "A", "-d note:7");
    let id = front_task_id(&device);
    act(&device, "A", "finish");
    device.step(format!("am task focus {id}"));
    let dump = device.run(format!("dumpsys activity recents {APP}"));
    assert!(dump.contains("dat=note:7 flg=0x10100000") && dump.matches("* Recent").count() == 1, "{dump}");
    assert_eq!(resumed(&device), "A");
}

#[test]
fn excluded_passing_and_self_removed_tasks_leave_recents() {
    let device = boot();
    for (options, action) in [
        ("--activity-exclude-from-recents", "finish"),
        ("-f 0x80000", "finish"),
        ("", "finish --remove-task"),
    ] {
        launch(&device, "A", options);
        act(&device, "A", action);
        assert!(!device.run("dumpsys activity recents").contains(APP), "after {options} {action}");
    }
}

#[test]
fn disabled_or_uninstalled_activities_leave_their_tasks() {
    let device = boot_with(&["A"]);
    device.step(format!("act top start -n {OTHER}/.B"));
    start(&device, "C", "");
    device.step(format!("pm uninstall {OTHER}"));
    assert_eq!(tasks(&device), "A C");
    device.step(format!("pm disable {APP}/.C"));
    assert!(!tasks(&device).contains('C'));
}
