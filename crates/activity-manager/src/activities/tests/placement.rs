//! Where starts land. Tasks are written front to back, each from its root up.

use hostdroid_protocol::activity::{Key, StartActivityError, StartResult, StartSource};

use super::phone::{Phone, intent};
use crate::activities::starter::{MAX_TASK_ACTIVITIES, MAX_TASKS};

/// The tasks after each of these has been started by the one before.
fn tasks(starts: &[&str]) -> String {
    Phone::after(starts).tasks()
}

/// The result of the last start, and the requests that it caused.
fn last_start(before: &[&str], last: &str) -> (StartResult, String) {
    let mut phone = Phone::after(before);
    let result = phone.start(last).unwrap();
    phone.settle();
    (result, phone.take_requests())
}

#[test]
fn unique_activities_are_never_documents() {
    assert_eq!(tasks(&["Task", "A", "Task NEW_DOCUMENT MULTIPLE_TASK"]), "Task");
    assert_eq!(tasks(&["Instance", "Instance NEW_DOCUMENT MULTIPLE_TASK"]), "Instance");
}

#[test]
fn document_mode_never_strips_both_flags() {
    assert_eq!(tasks(&["A", "Never NEW_DOCUMENT MULTIPLE_TASK"]), "A Never");
    assert_eq!(tasks(&["A", "Never NEW_TASK MULTIPLE_TASK"]), "A Never");
}

#[test]
fn per_task_activity_with_mode_never_keeps_a_bare_multiple_task() {
    assert_eq!(tasks(&["PerTaskNever", "PerTaskNever MULTIPLE_TASK"]), "PerTaskNever | PerTaskNever");
    assert_eq!(tasks(&["PerTaskNever", "PerTaskNever NEW_DOCUMENT MULTIPLE_TASK"]), "PerTaskNever");
}

#[test]
fn document_reuses_the_task_of_its_data_alone() {
    assert_eq!(tasks(&["A", "Into doc:1", "B", "Into doc:2", "Into doc:1"]), "Into | Into | A");
    assert_eq!(tasks(&["A", "Always doc:1", "Always doc:1"]), "Always | Always | A");
}

#[test]
fn documents_and_other_activities_never_meet_by_affinity() {
    assert_eq!(tasks(&["Into doc:1", "A NEW_TASK"]), "A | Into");
}

#[test]
fn new_task_cancels_a_result_at_once() {
    let (_, requests) = last_start(&["A"], "?X NEW_TASK");
    assert_eq!(requests, "A.Deliver A.result(1,0) A.Pause X.Launch A.Stop");
}

#[test]
fn result_keeps_a_unique_activity_or_a_document_in_the_callers_task() {
    assert_eq!(tasks(&["X", "?Task"]), "X Task");
    assert_eq!(tasks(&["X", "?Instance"]), "X Instance");
    assert_eq!(tasks(&["X", "?Always"]), "X Always");
    assert_eq!(tasks(&["X", "?PerTask"]), "PerTask | X");
}

#[test]
fn single_instance_that_joins_a_task_leaves_its_own() {
    assert_eq!(tasks(&["Instance", "A", "?Instance"]), "A Instance");
}

#[test]
fn task_topped_by_a_single_instance_is_never_joined() {
    assert_eq!(tasks(&["A", "?Instance", "B"]), "B | A Instance");
}

#[test]
fn task_of_the_same_root_wins_over_a_nearer_one_of_the_affinity() {
    assert_eq!(tasks(&["A", "C", "B NEW_TASK MULTIPLE_TASK", "A NEW_TASK"]), "A C | B");
}

#[test]
fn affinity_never_spans_apps_and_an_empty_one_matches_nothing() {
    assert_eq!(tasks(&["X", "org.other/.X NEW_TASK"]), "X | X");
    assert_eq!(tasks(&["Loner", "A NEW_TASK"]), "A | Loner");
}

#[test]
fn plain_start_of_another_app_joins_the_callers_task() {
    assert_eq!(tasks(&["A", "org.other/.B"]), "A B");
}

#[test]
fn per_task_activity_takes_only_a_task_that_it_is_the_root_of() {
    assert_eq!(tasks(&["A", "PerTask"]), "PerTask | A");
    assert_eq!(tasks(&["PerTask", "A", "PerTask"]), "PerTask");
}

#[test]
fn clear_task_makes_the_task_stand_for_the_new_intent() {
    assert_eq!(tasks(&["A", "C", "B NEW_TASK CLEAR_TASK", "C", "B NEW_TASK"]), "B C");
}

#[test]
fn clear_task_without_new_task_does_nothing() {
    assert_eq!(tasks(&["A", "B CLEAR_TASK"]), "A B");
}

#[test]
fn clear_top_replaces_a_standard_activity() {
    let (result, requests) = last_start(&["A", "B", "C"], "B CLEAR_TOP");
    assert_eq!((result, &*requests), (StartResult::Success, "C.Pause B.Destroy B.Launch C.Destroy"));
}

#[test]
fn clear_top_with_single_top_keeps_the_instance() {
    let (result, requests) = last_start(&["A", "B", "C"], "B CLEAR_TOP SINGLE_TOP");
    assert_eq!((result, &*requests), (StartResult::DeliveredToTop, "C.Pause B.Resume B.intent C.Destroy"));
}

#[test]
fn reorder_moves_the_topmost_instance_or_else_adds_one() {
    assert_eq!(tasks(&["A", "B", "A", "C", "A REORDER_TO_FRONT"]), "A B C A");
    assert_eq!(tasks(&["A", "B REORDER_TO_FRONT"]), "A B");
}

#[test]
fn clear_top_wins_over_reorder() {
    assert_eq!(tasks(&["A", "B", "C", "B REORDER_TO_FRONT CLEAR_TOP"]), "A B");
}

#[test]
fn root_intent_only_brings_its_task_forward() {
    let (result, requests) = last_start(&["A", "B", "X NEW_TASK"], "A NEW_TASK");
    assert_eq!((result, &*requests), (StartResult::TaskToFront, "X.Pause B.Resume X.Stop"));
}

#[test]
fn root_activity_with_another_intent_is_added() {
    assert_eq!(tasks(&["A", "B", "A NEW_TASK note:7"]), "A B A");
}

#[test]
fn single_top_in_front_cancels_a_result_and_takes_the_intent() {
    let (result, requests) = last_start(&["A", "Top"], "?Top");
    assert_eq!(
        (result, &*requests),
        (StartResult::DeliveredToTop, "Top.Deliver Top.result(1,0) Top.Deliver Top.intent")
    );
}

#[test]
fn single_top_in_front_takes_even_a_start_for_a_new_task() {
    assert_eq!(tasks(&["Top", "Top NEW_TASK MULTIPLE_TASK"]), "Top");
}

#[test]
fn previous_is_top_looks_past_the_caller() {
    assert_eq!(tasks(&["A", "Top", "B", "Top PREVIOUS_IS_TOP"]), "A Top B");
}

#[test]
fn relinquished_task_answers_to_the_next_activity_and_its_first_affinity() {
    assert_eq!(tasks(&["Yielding", "X", "B", "X NEW_TASK"]), "Yielding X B");
    assert_eq!(tasks(&["Yielding", "X", "B NEW_TASK"]), "Yielding X B");
    assert_eq!(tasks(&["Yielding", "X", "Roamer NEW_TASK"]), "Roamer | Yielding X");
}

#[test]
fn reset_adds_nothing_to_a_task_that_it_found_by_affinity() {
    assert_eq!(tasks(&["A", "B NEW_TASK RESET_TASK_IF_NEEDED"]), "A");
}

#[test]
fn reset_is_ignored_in_the_callers_own_task() {
    assert_eq!(tasks(&["A", "Fleeting", "B RESET_TASK_IF_NEEDED"]), "A Fleeting B");
}

#[test]
fn reset_clears_from_a_marked_activity_up() {
    assert_eq!(tasks(&["A", "B", "?C NEW_DOCUMENT", "Roamer", "A NEW_TASK RESET_TASK_IF_NEEDED"]), "A B");
}

#[test]
fn reset_mark_passes_up_when_its_activity_finishes() {
    let mut phone = Phone::after(&["A", "?B NEW_DOCUMENT"]);
    let marked = phone.front().token;
    phone.start("C").unwrap();
    phone.settle();
    phone.finish(marked, Default::default());
    phone.start("A NEW_TASK RESET_TASK_IF_NEEDED").unwrap();
    phone.settle();
    assert_eq!(phone.tasks(), "A");
}

#[test]
fn reset_finishes_a_fleeting_activity_with_those_that_owe_it_a_result() {
    assert_eq!(tasks(&["A", "Fleeting", "?B", "C", "A NEW_TASK RESET_TASK_IF_NEEDED"]), "A C");
}

#[test]
fn reset_moves_each_affinity_out_to_a_task_at_the_back() {
    let starts = ["A", "RoamerY", "Roamer", "RoamerTop", "B", "A NEW_TASK RESET_TASK_IF_NEEDED"];
    assert_eq!(tasks(&starts), "A B | Roamer RoamerTop | RoamerY");
}

#[test]
fn activity_that_owes_a_result_shares_the_fate_of_the_one_below() {
    assert_eq!(tasks(&["A", "Roamer", "?B", "A NEW_TASK RESET_TASK_IF_NEEDED"]), "A | Roamer B");
    assert_eq!(tasks(&["A", "B", "?Roamer", "A NEW_TASK RESET_TASK_IF_NEEDED"]), "A B Roamer");
    assert_eq!(tasks(&["A", "Roamer", "?B", "C", "X NEW_TASK RESET_TASK_IF_NEEDED"]), "X Roamer B | A C");
}

#[test]
fn forced_reset_finishes_all_but_the_root_and_what_moves_out() {
    assert_eq!(
        tasks(&["Clearing", "A", "Roamer", "B", "Clearing NEW_TASK RESET_TASK_IF_NEEDED"]),
        "Clearing | Roamer"
    );
}

#[test]
fn reset_gathers_its_affinity_from_below_in_order_but_never_a_root() {
    let starts = ["Roamer NEW_DOCUMENT doc:1", "Roamer", "A", "RoamerTop", "X NEW_TASK RESET_TASK_IF_NEEDED"];
    assert_eq!(tasks(&starts), "X Roamer RoamerTop | Roamer A");
}

#[test]
fn forced_reset_finishes_what_would_move_in() {
    assert_eq!(tasks(&["A", "Roamer", "ClearingX NEW_TASK RESET_TASK_IF_NEEDED"]), "ClearingX | A");
}

#[test]
fn single_top_that_moves_in_replaces_its_twin() {
    assert_eq!(tasks(&["A", "RoamerTop", "B", "RoamerTop NEW_TASK RESET_TASK_IF_NEEDED"]), "RoamerTop | A B");
}

#[test]
fn task_on_home_returns_to_home() {
    let mut phone = Phone::after(&["A", "X NEW_TASK TASK_ON_HOME"]);
    phone.finish_front();
    phone.settle();
    assert_eq!(phone.take_requests(), "X.Pause Home.Resume X.Destroy");
}

#[test]
fn forwarding_and_asking_for_a_result_conflict() {
    let refused = Phone::after(&["A", "?B"]).start("?C FORWARD_RESULT");
    assert_eq!(refused, Err(StartActivityError::ForwardAndRequestConflict));
}

#[test]
fn start_that_fails_cancels_its_result() {
    let mut phone = Phone::after(&["A"]);
    assert!(matches!(phone.start("?Missing"), Err(StartActivityError::ClassNotFound(_))));
    assert_eq!(phone.take_requests(), "A.Deliver A.result(1,0)");
}

#[test]
fn full_task_refuses_a_start_and_loses_nothing() {
    let mut phone = Phone::after(&["A"; MAX_TASK_ACTIVITIES]);
    let before = phone.tasks();
    assert!(matches!(phone.start("B"), Err(StartActivityError::LimitReached(_))));
    assert_eq!(phone.tasks(), before);
}

#[test]
fn device_that_is_full_of_tasks_refuses_another_and_still_goes_home() {
    let mut phone = Phone::after(&["A"]);
    let source = StartSource { token: phone.front().token, request_code: None };
    let starts = std::iter::repeat_with(|| phone.start_from(source, intent("B NEW_TASK MULTIPLE_TASK")));
    assert_eq!(starts.take(MAX_TASKS).take_while(Result::is_ok).count(), MAX_TASKS - 2);
    phone.press(Key::Home);
    phone.settle();
    assert_eq!(phone.take_requests(), "A.Pause Home.Resume Home.intent A.Stop");
}
