//! The order of requests, and what happens when an app answers late or never.

use std::time::Duration;

use hostdroid_protocol::activity::{
    Finish, Key, LaunchEnd, LaunchState, Rotation, Setting, StartActivityError, StartSource,
};

use super::phone::{APP, OTHER, Phone, home_manifest, intent};
use crate::activities::results::MAX_PENDING;

const MOMENT: Duration = Duration::from_millis(1);

fn launch_ends(phone: &Phone) -> Vec<LaunchEnd> {
    phone.launches.iter().map(|outcome| outcome.as_ref().unwrap().end).collect()
}

fn states(phone: &Phone) -> Vec<&'static str> {
    phone.rig.manager.activities.tree.records().map(|record| record.state_name()).collect()
}

#[test]
fn nothing_launches_or_forks_until_the_pause_has_timed_out() {
    let mut phone = Phone::after(&["A"]);
    phone.start("Remote").unwrap();
    phone.advance(Duration::from_millis(500) - MOMENT);
    assert_eq!((phone.take_requests(), phone.rig.forks.len()), ("A.Pause".to_owned(), 0));
    phone.advance(MOMENT);
    assert_eq!(phone.rig.forks.len(), 1);
}

#[test]
fn late_report_of_one_pause_does_not_end_the_next() {
    let mut phone = Phone::after(&["A"]);
    let app = phone.front().process().unwrap();
    phone.press(Key::Home);
    phone.advance(Duration::from_millis(500));
    phone.start_from_shell("A").unwrap();
    phone.advance(Duration::from_millis(500));
    phone.start("B").unwrap();
    phone.take_requests();
    phone.reply(app);
    assert_eq!(phone.take_requests(), "");
}

#[test]
fn covered_activity_stops_when_its_successor_fails_to_go_idle_in_ten_seconds() {
    let mut phone = Phone::after(&["A"]);
    phone.start("B").unwrap();
    phone.reply(phone.rig.process(APP).unwrap().id);
    phone.advance(Duration::from_secs(10) - MOMENT);
    assert_eq!(phone.take_requests(), "A.Pause B.Launch");
    phone.advance(MOMENT);
    assert_eq!(phone.take_requests(), "A.Stop");
}

#[test]
fn stop_counts_as_done_after_eleven_seconds() {
    let mut phone = Phone::after(&["A"]);
    phone.start("B").unwrap();
    phone.advance(Duration::from_millis(10_500) + Duration::from_secs(11) - MOMENT);
    assert_eq!(states(&phone), ["RESUMED", "STOPPING", "STOPPED"]);
    phone.advance(MOMENT);
    assert_eq!(states(&phone), ["RESUMED", "STOPPED", "STOPPED"]);
}

#[test]
fn destroy_counts_as_done_after_ten_seconds() {
    let mut phone = Phone::after(&["A", "B"]);
    phone.finish_front();
    phone.advance(Duration::from_millis(10_500) + Duration::from_secs(10) - MOMENT);
    assert_eq!(phone.tasks(), "A B");
    phone.advance(MOMENT);
    assert_eq!(phone.tasks(), "A");
}

#[test]
fn activity_that_is_covered_before_its_launch_is_never_launched() {
    let mut phone = Phone::new();
    phone.start_from_shell("A").unwrap();
    phone.start_from_shell("B").unwrap();
    phone.settle();
    assert_eq!(states(&phone), ["RESUMED", "INITIALIZING", "STOPPED"]);
    assert_eq!(
        launch_ends(&phone),
        [LaunchEnd::Superseded, LaunchEnd::Drawn(LaunchState::Cold, Duration::ZERO)]
    );
}

#[test]
fn launch_passes_through_a_trampoline_that_finishes_first() {
    let mut phone = Phone::new();
    phone.start_from_shell("A").unwrap();
    phone.reply_all();
    phone.attach();
    let source = StartSource { token: phone.front().token, request_code: None };
    phone.finish_front();
    phone.start_from(source, intent("B")).unwrap();
    phone.settle();
    assert_eq!(phone.launches[0].as_ref().unwrap().activity.short(), "org.app/.B");
}

#[test]
fn launch_that_never_draws_times_out() {
    let mut phone = Phone::new();
    phone.start_from_shell("A").unwrap();
    phone.reply_all();
    phone.attach();
    phone.advance(Duration::from_secs(10));
    assert_eq!(launch_ends(&phone), [LaunchEnd::TimedOut]);
}

#[test]
fn start_during_boot_waits_for_home() {
    let mut phone = Phone::booting_with(&[]);
    phone.start_from_shell("A").unwrap();
    assert_eq!(phone.tasks(), "");
    phone.settle();
    assert_eq!(phone.take_requests(), "Home.Launch Home.Pause A.Launch Home.Stop");
}

#[test]
fn built_in_launcher_wins_over_another_home() {
    let phone = Phone::booting_with(&[&home_manifest("a.home")]);
    assert_eq!(phone.front().short_name(), "org.hostdroid.launcher/.Home");
}

#[test]
fn hidden_activity_is_spared_a_rotation_that_is_undone() {
    let mut phone = Phone::after(&["A", "Turning"]);
    for rotation in [Rotation::Degrees90, Rotation::Degrees270, Rotation::Degrees0] {
        phone.step(|manager| manager.put_setting(Setting::Rotation(rotation)));
    }
    phone.finish_front();
    phone.settle();
    assert_eq!(
        phone.take_requests(),
        "Turning.Configure Turning.Configure Turning.Pause A.Resume Turning.Destroy"
    );
}

#[test]
fn presses_of_back_go_out_one_at_a_time() {
    let mut phone = Phone::after(&["A", "B"]);
    phone.press(Key::Back);
    phone.press(Key::Back);
    phone.finish_front();
    phone.settle();
    assert_eq!(phone.take_requests(), "B.Back B.Pause A.Resume A.Back B.Destroy");
    assert_eq!(phone.keys, [Ok(()), Ok(())]);
}

#[test]
fn back_that_is_not_handled_in_five_seconds_is_an_anr() {
    let mut phone = Phone::after(&["A"]);
    phone.press(Key::Back);
    phone.advance(Duration::from_secs(5));
    assert!(phone.keys[0].as_ref().is_err_and(|cause| cause.starts_with("Input dispatching timed out")));
    assert!(phone.rig.events().contains(&"am_anr"));
}

#[test]
fn token_counts_only_from_the_process_that_holds_it() {
    let mut phone = Phone::after(&["A"]);
    let victim = phone.front().token;
    phone.start(&format!("{OTHER}/.B")).unwrap();
    phone.settle();
    let stranger = phone.host_of(phone.front().token);
    phone.step(|manager| manager.finish_activity(stranger, victim, Finish::default()));
    phone.settle();
    assert_eq!(phone.tasks(), "A B");
}

#[test]
fn intents_for_an_activity_that_cannot_take_them_are_bounded() {
    let mut phone = Phone::after(&["Task"]);
    phone.press(Key::Home);
    phone.settle();
    phone.kill(APP);
    for _ in 0..MAX_PENDING {
        phone.start_from_shell("Task").unwrap();
    }
    assert!(matches!(phone.start_from_shell("Task"), Err(StartActivityError::LimitReached(_))));
    phone.settle();
    assert_eq!(phone.take_requests().matches("Task.intent").count(), MAX_PENDING);
}
