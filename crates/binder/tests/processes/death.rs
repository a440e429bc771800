//! Death links, and calls to the dead.

use std::sync::{Arc, mpsc};
use std::thread;

use hostdroid_binder::{DeathRecipient, IBinder, SpIBinder, StatusCode};
use parking_lot::Mutex;

use crate::puppet::{Act, IPuppet};
use crate::rig::{Obituary, PATIENCE, Rig, Wire, code_of};

#[test]
fn recipient_fires_once_on_a_binder_thread() {
    let mut puppet = Rig::new().puppet();
    let obituary = Obituary::of(&puppet.as_binder());
    puppet.kill();
    assert!(obituary.wait().starts_with("binder:"));
    assert_eq!(obituary.further_calls(), 0);
}

#[test]
fn recipient_fires_when_the_owner_exits_normally() {
    let mut puppet = Rig::new().puppet();
    let obituary = Obituary::of(&puppet.as_binder());
    assert!(puppet.child.wait().unwrap().success());
    obituary.wait();
}

#[test]
fn recipients_fire_in_the_order_linked_though_one_panics() {
    let mut puppet = Rig::new().puppet();
    let (fired, order) = mpsc::channel();
    let recipients = [0, 1, 2].map(|n| {
        let fired = fired.clone();
        DeathRecipient::new(move || fired.send(n).map(|()| assert_ne!(n, 1, "as planned")).unwrap())
    });
    recipients.iter().for_each(|recipient| puppet.as_binder().link_to_death(recipient).unwrap());
    puppet.kill();
    assert_eq!([(); 3].map(|()| order.recv_timeout(PATIENCE).unwrap()), [0, 1, 2]);
}

#[test]
fn every_linked_process_is_told() {
    let [mut owner, first, second, bystander] = Rig::new().puppets();
    bystander.hold(&owner).unwrap();
    let told = [&first, &second].map(|mourner| {
        let (told, wire) = Wire::new();
        mourner.perform(Act::All(vec![Act::Hold(owner.object.clone()), Act::Mourn(wire)])).unwrap();
        told
    });
    owner.kill();
    told.iter().for_each(Wire::hear);
}

#[test]
fn process_handed_a_dead_reference_can_link_and_is_told() {
    let [mut owner, mourner] = Rig::new().puppets();
    let (told, wire) = Wire::new();
    owner.kill();
    mourner
        .perform(Act::All(vec![Act::Hold(owner.object.clone()), Act::Sync(PATIENCE), Act::Mourn(wire)]))
        .unwrap();
    told.hear();
}

#[test]
fn link_and_unlink_after_the_notice_are_dead_object() {
    let mut puppet = Rig::new().puppet();
    let (binder, obituary) = (puppet.as_binder(), Obituary::of(&puppet.as_binder()));
    puppet.kill();
    obituary.wait();
    assert_eq!(binder.unlink_to_death(&obituary.recipient), Err(StatusCode::DEAD_OBJECT));
    assert_eq!(binder.link_to_death(&obituary.recipient), Err(StatusCode::DEAD_OBJECT));
    assert!(!binder.is_binder_alive());
}

#[test]
fn unlinked_recipient_is_never_called() {
    let mut puppet = Rig::new().puppet();
    let obituary = Obituary::of(&puppet.as_binder());
    puppet.as_binder().unlink_to_death(&obituary.recipient).unwrap();
    assert_eq!(puppet.as_binder().unlink_to_death(&obituary.recipient), Err(StatusCode::NAME_NOT_FOUND));
    puppet.kill();
    assert_eq!(obituary.further_calls(), 0);
}

#[test]
fn unlinking_under_a_lock_that_a_recipient_waits_for_stops_the_later_ones() {
    let mut puppet = Rig::new().puppet();
    let (binder, lock, (entered, entries)) = (puppet.as_binder(), Arc::new(Mutex::new(())), mpsc::channel());
    let (guard, wanted) = (lock.lock(), lock.clone());
    let first = DeathRecipient::new(move || {
        entered.send(()).unwrap();
        drop(wanted.lock());
    });
    binder.link_to_death(&first).unwrap();
    let second = Obituary::of(&binder);
    puppet.kill();
    entries.recv_timeout(PATIENCE).unwrap();
    assert_eq!(binder.unlink_to_death(&first), Err(StatusCode::DEAD_OBJECT));
    assert_eq!(binder.unlink_to_death(&second.recipient), Ok(()));
    drop(first);
    drop(guard);
    assert_eq!(second.further_calls(), 0);
}

#[test]
fn dropped_recipient_is_never_called() {
    let mut puppet = Rig::new().puppet();
    let mut obituary = Obituary::of(&puppet.as_binder());
    obituary.recipient = DeathRecipient::new(|| {});
    puppet.kill();
    assert_eq!(obituary.further_calls(), 0);
}

#[test]
fn links_that_race_with_a_kill_fire_exactly_if_they_stood() {
    let rig = Rig::new();
    for _ in 0..10 {
        let mut puppet = rig.puppet();
        let (binder, first) = (puppet.as_binder(), Obituary::of(&puppet.as_binder()));
        puppet.child.kill().unwrap();
        let mut expectations = vec![(first, 1)];
        while binder.is_binder_alive() && expectations.len() < 2000 {
            let obituary = Obituary::unlinked();
            let linked = binder.link_to_death(&obituary.recipient).is_ok();
            let unlinked = expectations.len() % 2 == 0 && binder.unlink_to_death(&obituary.recipient).is_ok();
            expectations.push((obituary, usize::from(linked && !unlinked)));
        }
        puppet.kill();
        assert!(expectations.iter().all(|(obituary, calls)| obituary.further_calls() == *calls));
    }
}

#[test]
fn link_on_a_local_object_does_nothing() {
    assert_eq!(Obituary::of(&SpIBinder::new_token()).further_calls(), 0);
}

#[test]
fn call_during_which_the_server_dies_is_dead_object() {
    assert_eq!(code_of(Rig::new().puppet().perform(Act::Die)), StatusCode::DEAD_OBJECT);
}

#[test]
fn calls_of_both_kinds_to_a_dead_process_are_dead_object() {
    let [mut first, mut second] = Rig::new().puppets();
    first.kill();
    second.kill();
    assert_eq!(
        [code_of(first.caller()), code_of(second.post(Act::NoteCaller))],
        [StatusCode::DEAD_OBJECT; 2]
    );
}

#[test]
fn death_is_seen_though_a_child_holds_the_sockets_open() {
    let puppet = Rig::new().puppet();
    let obituary = Obituary::of(&puppet.as_binder());
    let (_lingering, wire) = Wire::new();
    assert_eq!(
        code_of(puppet.perform(Act::All(vec![Act::ForkAndLinger(wire), Act::Die]))),
        StatusCode::DEAD_OBJECT
    );
    obituary.wait();
}

#[test]
fn exit_of_a_process_that_was_met_with_no_descriptor_free_is_seen() {
    let [owner, mourner] = Rig::new().puppets();
    let ((told, told_wire), (_lingering, lingering_wire)) = (Wire::new(), Wire::new());
    mourner.perform(Act::ForbidDescriptors).unwrap();
    mourner.hold(&owner).unwrap();
    mourner.perform(Act::LimitDescriptors(None)).unwrap();
    mourner.perform(Act::Mourn(told_wire)).unwrap();
    owner.perform(Act::All(vec![Act::ForkAndLinger(lingering_wire), Act::Die])).unwrap_err();
    told.hear();
}

#[test]
fn proxy_stays_dead_when_its_name_is_registered_again() {
    let rig = Rig::new();
    let [mut old, new] = rig.puppets();
    old.kill();
    new.perform(Act::Register(old.name())).unwrap();
    rig.manager.check_interface::<dyn IPuppet>(&old.name()).unwrap().caller().unwrap();
    assert_eq!(code_of(old.caller()), StatusCode::DEAD_OBJECT);
}

#[test]
fn handler_finishes_and_its_process_goes_on_when_the_caller_dies() {
    let [server, mut caller] = Rig::new().puppets();
    let ((gate, gate_wire), (finished, finished_wire)) = (Wire::new(), Wire::new());
    let work = Act::All(vec![Act::Block(gate_wire), Act::Report(finished_wire)]);
    caller.post(Act::Ask(server.object.clone(), Box::new(work))).unwrap();
    gate.hear();
    caller.kill();
    drop(gate);
    finished.hear();
    server.caller().unwrap();
}

#[test]
fn all_waiting_callers_are_failed() {
    let mut puppet = Rig::new().puppet();
    let object = puppet.object.clone();
    thread::scope(|scope| {
        let calls = [(); 4].map(|()| {
            let (gate, wire) = Wire::new();
            let call = scope.spawn(|| object.perform(Act::Block(wire)));
            gate.hear();
            (gate, call)
        });
        puppet.kill();
        assert_eq!(calls.map(|(_gate, call)| code_of(call.join().unwrap())), [StatusCode::DEAD_OBJECT; 4]);
    });
}

#[test]
fn using_binder_in_a_forked_child_aborts_it() {
    let [puppet, other] = Rig::new().puppets();
    puppet.perform(Act::All(vec![Act::Hold(other.object.clone()), Act::ForkAndCall])).unwrap();
    assert!(puppet.notes().unwrap()[0].contains("SIGABRT"));
}
