//! The orders of callbacks that Android's `ActivityLifecycleTests` assert.

use hostdroid_test::App;

use super::*;

const LAUNCH: &str = "Create Start PostCreate Resume top+";
const FINISH: &str = "top- Pause Stop Destroy";

/// The options that make a stand-in run `action` inside `callback`.
fn inside(callback: &str, action: &str) -> String {
    format!("--es hostdroid.{callback} '{action}'")
}

#[test]
fn launch_ends_top_resumed() {
    assert_eq!(each(&launch(&boot(), "A", ""), "A"), LAUNCH);
}

#[test]
fn covered_activity_pauses_first_and_stops_last() {
    let events = start(&boot_with(&["A"]), "B", "");
    assert_eq!(all(&events), "A.top- A.Pause B.Create B.Start B.PostCreate B.Resume B.top+ A.Stop");
}

#[test]
fn activity_under_a_translucent_one_is_not_stopped() {
    let events = start(&boot_with(&["A"]), "Glass", "");
    assert_eq!(
        all(&events),
        "A.top- A.Pause Glass.Create Glass.Start Glass.PostCreate Glass.Resume Glass.top+"
    );
}

#[test]
fn second_translucent_activity_only_pauses_the_first() {
    let events = start(&boot_with(&["A", "Glass"]), "Glass2", "");
    assert_eq!([each(&events, "Glass"), each(&events, "A")], ["top- Pause", ""]);
}

#[test]
fn second_translucent_activity_finishing_only_resumes_the_first() {
    let events = act(&boot_with(&["A", "Glass", "Glass2"]), "Glass2", "finish");
    assert_eq!(["Glass2", "Glass", "A"].map(|name| each(&events, name)), [FINISH, "Resume top+", ""]);
}

#[test]
fn translucent_activity_finishing_resumes_without_a_restart() {
    let events = act(&boot_with(&["A", "Glass"]), "Glass", "finish");
    assert_eq!([each(&events, "Glass"), each(&events, "A")], [FINISH, "Resume top+"]);
}

#[test]
fn activity_uncovered_behind_a_translucent_one_is_only_started() {
    let events = act(&boot_with(&["A", "Glass", "C"]), "C", "finish");
    let expected = [FINISH, "Restart Start Resume top+", "Restart Start"];
    assert_eq!(["C", "Glass", "A"].map(|name| each(&events, name)), expected);
}

#[test]
fn activity_that_was_only_started_stops_without_resuming() {
    let device = boot_with(&["A", "Glass", "C"]);
    act(&device, "C", "finish");
    assert_eq!(each(&start(&device, "B", ""), "A"), "Stop");
}

#[test]
fn translucent_task_moved_to_the_front_only_pauses_the_one_below() {
    let device = boot_with(&["Glass2"]);
    launch(&device, "A", "");
    let events = launch(&device, "Glass2", "");
    assert_eq!([each(&events, "A"), each(&events, "Glass2")], ["top- Pause", "Restart Start Resume top+"]);
}

#[test]
fn finish_pauses_stops_and_destroys_without_saving() {
    let events = act(&boot_with(&["A"]), "A", "finish");
    assert_eq!(each(&events, "A"), FINISH);
    events.assert_none(".A#onSaveInstanceState");
}

#[test]
fn stopped_activity_that_finishes_is_only_destroyed() {
    assert_eq!(all(&act(&boot_with(&["A", "B"]), "A", "finish")), "A.Destroy");
}

#[test]
fn paused_activity_that_finishes_leaves_the_translucent_one_alone() {
    assert_eq!(all(&act(&boot_with(&["A", "Glass"]), "A", "finish")), "A.Stop A.Destroy");
}

/// The callbacks of an ordinary and of a no-display activity that finish inside `callback`.
fn finishing_inside(callback: &str) -> [String; 2] {
    let device = boot();
    ["A", "Windowless"].map(|name| each(&launch(&device, name, &inside(callback, "finish")), name))
}

#[test]
fn finish_in_on_create_skips_to_on_destroy() {
    assert_eq!(finishing_inside("onCreate"), ["Create Destroy"; 2]);
}

#[test]
fn finish_in_on_start_skips_to_on_stop() {
    assert_eq!(finishing_inside("onStart"), ["Create Start PostCreate Stop Destroy"; 2]);
}

#[test]
fn finish_in_on_resume_runs_the_whole_cycle() {
    assert_eq!(finishing_inside("onResume"), [0; 2].map(|_| format!("{LAUNCH} {FINISH}")));
}

#[test]
fn finish_in_on_pause_or_on_stop_destroys_the_covered_activity() {
    let device = boot();
    for callback in ["onPause", "onStop"] {
        launch(&device, "A", &format!("--activity-clear-task {}", inside(callback, "finish")));
        assert_eq!((each(&start(&device, "B", ""), "A"), tasks(&device)), (FINISH.into(), "B".into()));
    }
}

#[test]
fn trampoline_is_destroyed_after_its_target_has_resumed() {
    for flags in ["", NEW_TASK] {
        let events =
            launch(&boot(), "Windowless", &inside("onCreate", &format!("start {flags} -n {APP}/.X; finish")));
        let expected = "Windowless.Create X.Create X.Start X.PostCreate X.Resume X.top+ Windowless.Destroy";
        assert_eq!(all(&events), expected);
    }
}

#[test]
fn resumed_activity_is_paused_around_a_new_intent() {
    let events = start(&boot_with(&["Top"]), "Top", "-a AGAIN");
    assert_eq!(each(&events, "Top"), "top- Pause NewIntent Resume top+");
    assert_eq!(detail(&events, "onNewIntent")["intent"]["action"], "AGAIN");
}

#[test]
fn hidden_activity_is_started_before_its_new_intent() {
    let device = boot_with(&["Top"]);
    launch(&device, "X", "");
    assert_eq!(each(&launch(&device, "Top", ""), "Top"), "Restart Start NewIntent Resume top+");
}

#[test]
fn paused_activity_takes_its_new_intent_as_it_is() {
    let events = launch(&boot_with(&["Top", "Glass"]), "Top", "--activity-clear-top");
    assert_eq!(each(&events, "Top"), "NewIntent Resume top+");
}

#[test]
fn stopped_caller_gets_its_result_between_start_and_resume() {
    let device = boot_with(&["A"]);
    start(&device, "B", "--for-result 4");
    let events = act(&device, "B", "finish --result 9 -d note:7");
    assert_eq!(each(&events, "A"), "Restart Start ActivityResult Resume top+");
    let result = detail(&events, "onActivityResult");
    assert_eq!((&result["request_code"], &result["result_code"]), (&4.into(), &9.into()));
    assert_eq!(result["data"]["data"], "note:7");
}

#[test]
fn callee_that_finishes_in_on_resume_spares_its_caller_the_stop() {
    let events = start(&boot_with(&["A"]), "B", &format!("--for-result 4 {}", inside("onResume", "finish")));
    assert_eq!(each(&events, "A"), "top- Pause ActivityResult Resume top+");
    assert_eq!(detail(&events, "onActivityResult")["result_code"], 0);
}

#[test]
fn forwarded_result_goes_to_the_first_caller_alone() {
    let device = boot_with(&["A"]);
    start(&device, "B", "--for-result 4");
    let events = device.during(|| {
        start(&device, "C", "-f 0x02000000");
        act(&device, "B", "finish --result 1");
        act(&device, "C", "finish --result 2");
    });
    assert_eq!(each(&events, "A"), "Restart Start ActivityResult Resume top+");
    let result = detail(&events, "onActivityResult");
    assert_eq!((&result["request_code"], &result["result_code"]), (&4.into(), &2.into()));
}

#[test]
fn caller_that_starts_another_on_its_result_still_resumes_first() {
    let device = boot();
    launch(&device, "A", &inside("onActivityResult", &format!("start -n {APP}/.C")));
    let events = start(&device, "B", &format!("--for-result 4 {}", inside("onResume", "finish")));
    let order =
        [".B#onResume", ".A#onActivityResult", ".A#onResume", ".A#onPause", ".C#onCreate", ".C#onResume"];
    events.assert_order(&order);
}

#[test]
fn single_top_activity_that_asks_itself_for_a_result_gets_one() {
    for flags in ["", NEW_TASK] {
        let events = start(&boot_with(&["Top"]), "Top", &format!("--for-result 4 {flags}"));
        assert_eq!(detail(&events, "onActivityResult")["result_code"], 0);
    }
}

#[test]
fn recreated_activity_returns_to_resumed_with_its_state() {
    let device = boot_with(&["A"]);
    act(&device, "A", "put draft hello");
    let events = act(&device, "A", "recreate");
    assert_eq!(each(&events, "A"), format!("{FINISH} {LAUNCH}"));
    assert_eq!(detail(&events, "onCreate")["state"]["draft"], "hello");
}

#[test]
fn recreated_activity_returns_to_paused() {
    let events = act(&boot_with(&["A", "Glass"]), "A", "recreate");
    assert_eq!(each(&events, "A"), "Stop Destroy Create Start PostCreate Resume Pause");
}

#[test]
fn recreated_activity_returns_to_stopped() {
    let events = act(&boot_with(&["A", "B"]), "A", "recreate");
    assert_eq!(each(&events, "A"), "Destroy Create Start PostCreate Resume Pause Stop");
}

#[test]
fn recreate_inside_a_new_intent_waits_for_the_resume() {
    let device = boot_with(&["Top"]);
    launch(&device, "X", "");
    let events = launch(&device, "Top", &inside("onNewIntent", "recreate"));
    assert_eq!(each(&events, "Top"), format!("Restart Start NewIntent Resume top+ {FINISH} {LAUNCH}"));
}

#[test]
fn user_leave_hint_comes_unless_the_start_is_no_user_action() {
    let device = boot_with(&["A"]);
    start(&device, "B", "").assert_order(&[".A#onUserLeaveHint", ".A#onPause"]);
    start(&device, "C", "--activity-no-user-action").assert_none("onUserLeaveHint");
    act(&device, "C", "finish").assert_none("onUserLeaveHint");
}

#[test]
fn state_is_saved_after_on_stop_from_sdk_28_and_before_it_until_then() {
    let device = boot();
    for (sdk, order) in [(27, ["onSaveInstanceState", "onStop"]), (28, ["onStop", "onSaveInstanceState"])] {
        device.install(App::manifest(format!(
            r#"<manifest xmlns:android="http://schemas.android.com/apk/res/android" package="org.sdk{sdk}">
                 <uses-sdk android:targetSdkVersion="{sdk}" />
                 <application><activity android:name=".Old" /></application>
               </manifest>"#
        )));
        device.step(format!("am start -n org.sdk{sdk}/.Old"));
        device.step("input keyevent HOME").assert_order(&order);
    }
}

#[test]
fn activity_stuck_in_on_pause_holds_the_next_back_for_half_a_second() {
    let device = boot();
    launch(&device, "A", &inside("onPause", "hang 600000"));
    device.run(format!("am start -n {APP}/.Remote"));
    device.wait_for(".A#onPause");
    device.run("clock advance 499ms");
    assert_eq!(device.pid_of(REMOTE), None);
    device.run("clock advance 1ms");
    device.wait_for(".Remote#onResume");
    device.events().assert_none("am_anr");
}
