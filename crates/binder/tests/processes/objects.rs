//! Identity and lifetime of objects.

use hostdroid_binder::{IBinder, SpIBinder, StatusCode, Strong};

use crate::puppet::{Act, Object, new_object};
use crate::rig::{Puppet, Rig, Wire, code_of};

/// An object in `owner` that only `holder` holds, and the wire on which it reports its end.
fn object_held_by(holder: &Puppet, owner: &Puppet) -> Wire {
    let (freed, wire) = Wire::new();
    holder.hold(&owner.make_object(wire).unwrap()).unwrap();
    freed
}

/// Whether the object survives everything that has reached its owner so far.
fn lives(freed: &Wire, owner: &Puppet) -> bool {
    owner.notes().unwrap();
    freed.is_silent()
}

#[test]
fn echoed_binders_are_the_same_local_remote_or_null() {
    let [echo, other] = Rig::new().puppets();
    let binders = vec![Some(SpIBinder::new_token()), Some(echo.as_binder()), Some(other.as_binder()), None];
    let echoed = echo.echo_binders(binders.clone()).unwrap();
    assert_eq!(echoed, binders);
    assert!(!echoed[0].as_ref().unwrap().is_remote());
}

#[test]
fn proxy_sent_home_is_the_local_object() {
    let puppet = Rig::new().puppet();
    assert!(!puppet.is_remote(&puppet.as_binder()).unwrap());
}

#[test]
fn object_received_twice_has_one_proxy() {
    let rig = Rig::new();
    let mut puppet = rig.puppet();
    let again = rig.manager.check_service(&puppet.name()).unwrap().unwrap();
    puppet.kill();
    puppet.caller().unwrap_err();
    assert!(!again.is_binder_alive());
}

#[test]
fn remote_holder_alone_keeps_a_local_object_alive() {
    let holder = Rig::new().puppet();
    let object = new_object(None);
    let weak = Strong::downgrade(&object);
    holder.hold(&object).unwrap();
    drop(object);
    holder.perform(Act::PingHeld).unwrap();
    assert!(weak.upgrade().is_ok());
}

#[test]
fn local_object_is_freed_when_the_holder_lets_go() {
    let holder = Rig::new().puppet();
    let (freed, wire) = Wire::new();
    holder.hold(&new_object(Some(wire))).unwrap();
    drop(holder.take().unwrap());
    freed.hear();
}

#[test]
fn object_that_the_callee_did_not_keep_is_freed_when_the_call_returns() {
    let puppet = Rig::new().puppet();
    let token = SpIBinder::new_token();
    let weak = token.downgrade();
    puppet.is_remote(&token).unwrap();
    drop(token);
    assert_eq!(weak.promote(), None);
}

#[test]
fn next_call_after_dropping_a_proxy_sees_the_object_freed() {
    let owner = Rig::new().puppet();
    for _ in 0..200 {
        let (freed, wire) = Wire::new();
        drop(owner.make_object(wire).unwrap());
        owner.caller().unwrap();
        assert!(!freed.is_silent());
    }
}

#[test]
fn object_is_freed_when_its_last_holder_is_killed() {
    let [owner, mut holder] = Rig::new().puppets();
    let freed = object_held_by(&holder, &owner);
    assert!(lives(&freed, &owner));
    holder.kill();
    freed.hear();
}

#[test]
fn reference_works_in_a_fourth_process_after_the_middlemen_die() {
    let [owner, mut second, mut third, fourth] = Rig::new().puppets();
    let freed = object_held_by(&second, &owner);
    second.perform(Act::PassOn(third.object.clone())).unwrap();
    second.kill();
    third.post(Act::PassOn(fourth.object.clone())).unwrap();
    third.notes().unwrap();
    third.kill();
    fourth.notes().unwrap();
    assert!(lives(&freed, &owner));
    fourth.perform(Act::PingHeld).unwrap();
}

#[test]
fn reference_in_flight_from_a_killed_sender_keeps_its_object_alive() {
    let [owner, mut sender, receiver] = Rig::new().puppets();
    let freed = object_held_by(&sender, &owner);
    receiver.stop();
    sender.perform(Act::PassOn(receiver.object.clone())).unwrap();
    sender.kill();
    assert!(lives(&freed, &owner));
    receiver.resume();
    receiver.notes().unwrap();
    receiver.perform(Act::PingHeld).unwrap();
    drop(receiver.take().unwrap());
    freed.hear();
}

#[test]
fn reference_in_flight_to_a_killed_receiver_frees_its_object() {
    let [owner, sender, mut receiver] = Rig::new().puppets();
    let freed = object_held_by(&sender, &owner);
    receiver.stop();
    sender.perform(Act::PassOn(receiver.object.clone())).unwrap();
    assert!(lives(&freed, &owner));
    receiver.kill();
    freed.hear();
}

#[test]
fn reference_in_a_failed_call_does_not_keep_its_object_alive() {
    let [owner, receiver] = Rig::new().puppets();
    let (freed, wire) = Wire::new();
    let object = owner.make_object(wire).unwrap();
    receiver.stop();
    receiver.post(Act::Carry(vec![0; 500_000])).unwrap();
    let call = receiver.post(Act::All(vec![Act::Hold(object), Act::Carry(vec![0; 100_000])]));
    assert_eq!(code_of(call), StatusCode::FAILED_TRANSACTION);
    freed.hear();
}

#[test]
fn last_reference_returned_to_its_owner_is_still_the_object() {
    let holder = Rig::new().puppet();
    for _ in 0..200 {
        holder.hold(&new_object(None)).unwrap();
        assert!(!holder.take().unwrap().unwrap().as_binder().is_remote());
    }
}

#[test]
fn thousands_of_objects_pass_in_one_call() {
    let puppet = Rig::new().puppet();
    let tokens: Vec<_> = (0..5000).map(|_| Some(SpIBinder::new_token())).collect();
    assert_eq!(puppet.echo_binders(tokens.clone()).unwrap(), tokens);
}

#[test]
fn weak_proxy_is_promoted_only_while_this_process_holds_the_object() {
    let [owner, holder] = Rig::new().puppets();
    let object: Object = owner.make_object(Wire::new().1).unwrap();
    let weak = Strong::downgrade(&object);
    holder.hold(&object).unwrap();
    assert_eq!(weak.upgrade().as_ref(), Ok(&object));
    drop(object);
    assert_eq!(weak.upgrade(), Err(StatusCode::DEAD_OBJECT));
    let object = holder.take().unwrap();
    assert_eq!(weak.upgrade().ok(), object);
}

#[test]
fn sender_killed_at_any_moment_of_passing_an_object_on_neither_loses_nor_leaks_it() {
    let rig = Rig::new();
    let [owner, receiver] = rig.puppets();
    for round in 0..40 {
        let mut sender = rig.puppet();
        let freed = object_held_by(&sender, &owner);
        sender.post(Act::PassOn(receiver.object.clone())).unwrap();
        // Each round the sender gets a little further.
        (0..round).for_each(|_| owner.as_binder().ping_binder().unwrap());
        sender.kill();
        receiver.notes().unwrap();
        owner.notes().unwrap();
        receiver.take().unwrap().into_iter().for_each(|arrived| arrived.as_binder().ping_binder().unwrap());
        freed.hear();
    }
}
