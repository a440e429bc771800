//! Deaths at moments that a real process is hard to kill in.

use std::time::Duration;

use hostdroid_protocol::activity::{ActivityRequest, Finish};

use super::phone::{APP, LAUNCHER, Phone};
use crate::{AppCommand, Delivery, Effect};

/// Fails the latest transaction, as system_server does when it can't be sent.
fn fail_latest_transaction(phone: &mut Phone, why: Delivery) -> ActivityRequest {
    let latest = phone.rig.effects.iter().rev().find_map(|effect| match effect {
        Effect::Send(id, AppCommand::Activity(transaction)) => Some((*id, transaction.clone())),
        _ => None,
    });
    let (id, transaction) = latest.unwrap();
    let request = transaction.request.clone();
    phone.step(|manager| manager.delivery_failed(id, AppCommand::Activity(transaction), why));
    request
}

#[test]
fn launch_that_cannot_be_sent_twice_is_given_up() {
    let mut phone = Phone::new();
    phone.start_from_shell("A").unwrap();
    phone.reply_all();
    for _ in 0..2 {
        assert!(phone.attach());
        fail_latest_transaction(&mut phone, Delivery::Failed("too large".to_owned()));
    }
    phone.settle();
    assert_eq!(phone.take_requests(), "Home.Pause A.Launch A.Launch Home.Resume");
    assert!(phone.launches[0].as_ref().is_err_and(|cause| cause.contains("both attempts")));
}

#[test]
fn result_that_missed_its_process_goes_to_the_next_one() {
    let mut phone = Phone::after(&["A", "?Remote"]);
    phone.finish(phone.front().token, Finish { result_code: 5, ..Finish::default() });
    phone.reply(phone.rig.process("org.app:remote").unwrap().id);
    assert!(matches!(fail_latest_transaction(&mut phone, Delivery::Dead), ActivityRequest::Resume(_)));
    phone.take_requests();
    phone.settle();
    assert_eq!(phone.take_requests(), "A.Restore A.result(1,5) Remote.Destroy");
}

#[test]
fn death_during_a_pause_lets_the_next_activity_launch_at_once() {
    let mut phone = Phone::after(&["A"]);
    phone.start("Remote").unwrap();
    phone.kill(APP);
    phone.settle();
    assert_eq!(
        (phone.tasks(), phone.take_requests()),
        ("Remote".to_owned(), "A.Pause Remote.Launch".to_owned())
    );
}

/// The tasks once an activity that needs no state has had `launches` launches, and has died hidden and unsaved.
fn tasks_after_dying_unsaved(launches: u32, wait: Duration) -> String {
    let mut phone = Phone::after(&["Stateless"]);
    for _ in 1..launches {
        phone.kill(APP);
        phone.settle();
    }
    phone.advance(wait);
    phone.start("Remote").unwrap();
    phone.reply_all();
    phone.kill(APP);
    phone.settle();
    phone.tasks()
}

#[test]
fn hidden_activity_that_was_just_launched_a_third_time_without_saving_is_removed() {
    assert_eq!(tasks_after_dying_unsaved(2, Duration::ZERO), "Stateless Remote");
    assert_eq!(tasks_after_dying_unsaved(3, Duration::from_secs(59)), "Remote");
    assert_eq!(tasks_after_dying_unsaved(3, Duration::from_secs(60)), "Stateless Remote");
}

#[test]
fn home_that_cannot_be_forked_completes_the_boot_and_is_retried_ever_more_slowly() {
    let mut phone = Phone::booting_with(&[]);
    let mut delays = Vec::new();
    while delays.len() < 7 {
        match phone.rig.forks.pop() {
            Some(fork) => phone.step(|manager| manager.fork_failed(fork.seq, "no memory")),
            None => {
                let delay = phone.rig.manager.next_deadline().unwrap().since(phone.rig.now);
                delays.push(delay.as_millis());
                phone.advance(delay);
            }
        }
    }
    assert_eq!(delays, [250, 500, 1000, 2000, 4000, 8000, 8000]);
    assert!(phone.rig.effects.iter().any(|effect| matches!(effect, Effect::BootCompleted)));
}

#[test]
fn home_that_keeps_dying_is_held_back_and_then_comes_up() {
    let mut phone = Phone::new();
    while phone.rig.process(LAUNCHER).is_some() && phone.requests.len() < 100 {
        phone.kill(LAUNCHER);
        phone.settle();
    }
    assert_eq!(phone.take_requests().matches("Home.Launch").count(), 8);
    phone.advance(Duration::from_millis(250));
    phone.settle();
    assert_eq!(phone.take_requests(), "Home.Launch");
}
