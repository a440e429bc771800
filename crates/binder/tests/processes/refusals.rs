//! A live process that closes a lane, because it has no descriptor for a large frame's memory.

use hostdroid_binder::StatusCode;

use crate::puppet::{Act, new_object};
use crate::rig::{Puppet, Rig, Wire, code_of};

/// Has `puppet` perform `act` with no descriptor free. Returns once it has some again.
fn perform_starved(puppet: &Puppet, act: Act) -> StatusCode {
    let (recovered, wire) = Wire::new();
    puppet.notes().unwrap();
    let code = code_of(puppet.perform(Act::All(vec![
        Act::ForbidDescriptors,
        Act::Try(Box::new(act)),
        Act::LimitDescriptors(None),
        Act::Report(wire),
    ])));
    recovered.hear();
    code
}

#[test]
fn refused_nested_call_fails_the_outer_call_and_leaves_the_process_alive() {
    let puppet = Rig::new().puppet();
    let callback = Act::Ask(new_object(None), Box::new(Act::SendBulk(puppet.object.clone())));
    assert_eq!(perform_starved(&puppet, callback), StatusCode::FAILED_TRANSACTION);
    puppet.caller().unwrap();
}

#[test]
fn handler_that_calls_again_after_a_refusal_leaves_the_process_alive() {
    let puppet = Rig::new().puppet();
    let refused = Act::Try(Box::new(Act::SendBulk(puppet.object.clone())));
    let again = Act::Ask(puppet.object.clone(), Box::new(Act::NoteCaller));
    perform_starved(&puppet, Act::Ask(new_object(None), Box::new(Act::All(vec![refused, again]))));
    puppet.caller().unwrap();
}

#[test]
fn object_in_a_request_outlives_the_refusal_of_a_nested_reply() {
    let puppet = Rig::new().puppet();
    let acts = vec![Act::Hold(new_object(None)), Act::FetchBulk(new_object(None))];
    assert_eq!(perform_starved(&puppet, Act::All(acts)), StatusCode::FAILED_TRANSACTION);
    puppet.perform(Act::PingHeld).unwrap();
}

#[test]
fn object_in_a_refused_reply_is_freed_whoever_owns_it() {
    let [server, third] = Rig::new().puppets();
    for owner in [&server, &third] {
        let (caller, (freed, wire)) = (Rig::new().puppet(), Wire::new());
        server.hold(&owner.make_object(wire).unwrap()).unwrap();
        caller.perform(Act::All(vec![Act::Hold(server.object.clone()), Act::PingHeld])).unwrap();
        perform_starved(&caller, Act::FetchBulk(server.object.clone()));
        freed.hear();
    }
}
