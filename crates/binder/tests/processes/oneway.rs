//! Oneway calls.

use std::thread;

use crate::puppet::{Act, Object, new_object};
use crate::rig::{Rig, Wire};

fn numbered(range: std::ops::Range<usize>) -> Vec<String> {
    range.map(|n| n.to_string()).collect()
}

fn post_notes(object: &Object, notes: &[String]) {
    notes.iter().for_each(|note| object.post(Act::Note(note.clone())).unwrap());
}

#[test]
fn calls_queue_in_order_behind_a_blocked_handler() {
    let puppet = Rig::new().puppet();
    let (gate, wire) = Wire::new();
    puppet.post(Act::All(vec![Act::Block(wire), Act::Note("0".into())])).unwrap();
    gate.hear();
    post_notes(&puppet, &numbered(1..9));
    puppet.caller().unwrap();
    drop(gate);
    assert_eq!(puppet.notes().unwrap(), numbered(0..9));
}

#[test]
fn blocked_object_does_not_hold_up_another() {
    let puppet = Rig::new().puppet();
    let other = puppet.make_object(Wire::new().1).unwrap();
    let ((_gate, gate_wire), (ran, ran_wire)) = (Wire::new(), Wire::new());
    puppet.post(Act::Block(gate_wire)).unwrap();
    other.post(Act::Report(ran_wire)).unwrap();
    ran.hear();
}

#[test]
fn calls_from_different_processes_run_in_the_order_sent() {
    let [receiver, other] = Rig::new().puppets();
    receiver.stop();
    for pair in numbered(0..200).chunks(2) {
        other.perform(Act::Post(receiver.object.clone(), Box::new(Act::Note(pair[0].clone())))).unwrap();
        post_notes(&receiver, &pair[1..]);
    }
    receiver.resume();
    assert_eq!(receiver.notes().unwrap(), numbered(0..200));
}

#[test]
fn thousands_of_calls_outlive_a_sender_that_the_receiver_never_met() {
    let [receiver, mut sender] = Rig::new().puppets();
    receiver.stop();
    let posts =
        numbered(0..3000).into_iter().map(|n| Act::Post(receiver.object.clone(), Box::new(Act::Note(n))));
    sender.perform(Act::All(posts.chain([Act::Die]).collect())).unwrap_err();
    sender.kill();
    receiver.resume();
    assert_eq!(receiver.notes().unwrap(), numbered(0..3000));
}

#[test]
fn ten_threads_send_a_thousand_calls_each() {
    let puppet = Rig::new().puppet();
    thread::scope(|scope| {
        for _ in 0..10 {
            scope.spawn(|| post_notes(&puppet, &numbered(0..1000)));
        }
    });
    assert_eq!(puppet.notes().unwrap().len(), 10_000);
}

#[test]
fn caller_has_a_uid_but_no_pid() {
    let puppet = Rig::new().puppet();
    puppet.post(Act::NoteCaller).unwrap();
    assert_eq!(puppet.notes().unwrap(), ["0 2000"]);
}

#[test]
fn panicking_handler_does_not_stop_the_queue() {
    let puppet = Rig::new().puppet();
    puppet.post(Act::Panic).unwrap();
    post_notes(&puppet, &numbered(0..1));
    assert_eq!(puppet.notes().unwrap(), ["0"]);
}

#[test]
fn every_mix_of_oneway_and_two_way_callbacks_is_delivered_once() {
    let [puppet, listener] = Rig::new().puppets();
    for mix in 0..8 {
        let (is_oneway, calls_back_oneway, is_delayed) = (mix & 1 != 0, mix & 2 != 0, mix & 4 != 0);
        let callback = if calls_back_oneway { Act::Post } else { Act::Ask };
        let callback = callback(listener.object.clone(), Box::new(Act::Note(mix.to_string())));
        let later = puppet.make_object(Wire::new().1).unwrap();
        let delay = |act| Act::Ask(listener.object.clone(), Box::new(Act::Post(later, Box::new(act))));
        let act = if is_delayed { delay(callback) } else { callback };
        if is_oneway { puppet.post(act) } else { puppet.perform(act) }.unwrap();
        // The second round waits for a call that the first one's handlers made.
        (0..2).for_each(|_| drop(puppet.notes().unwrap()));
        assert_eq!(listener.notes().unwrap(), numbered(0..mix + 1));
    }
}

#[test]
fn call_on_a_local_object_has_run_when_it_returns() {
    let (ran, wire) = Wire::new();
    new_object(None).post(Act::Report(wire)).unwrap();
    assert!(!ran.is_silent());
}
