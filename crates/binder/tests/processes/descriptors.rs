//! Passing descriptors, leaking none, and running out of them.

use std::fs::File;
use std::io::Write;

use hostdroid_binder::{ParcelFileDescriptor, StatusCode};

use crate::puppet::Act;
use crate::rig::{Rig, Wire, await_ready, code_of, open_descriptors, spawn};

fn nulls(count: usize) -> Vec<ParcelFileDescriptor> {
    hostdroid_sys::process::raise_descriptor_limit().unwrap();
    (0..count).map(|_| ParcelFileDescriptor::new(File::open("/dev/null").unwrap())).collect()
}

#[test]
fn passed_socket_is_written_to_and_then_closed_everywhere() {
    let puppet = Rig::new().puppet();
    let (ours, theirs) = Wire::new();
    puppet.perform(Act::Report(theirs)).unwrap();
    assert_eq!(ours.read_to_end(), "!");
}

#[test]
fn queued_oneway_calls_keep_their_descriptors() {
    let puppet = Rig::new().puppet();
    puppet.stop();
    let wires = [1, 2, 3].map(|reports| {
        let (ours, theirs) = Wire::new();
        puppet
            .post(Act::All((0..reports).map(|_| Act::Report(theirs.try_clone().unwrap())).collect()))
            .unwrap();
        ours
    });
    puppet.resume();
    assert_eq!(wires.map(|wire| wire.read_to_end()), ["!", "!!", "!!!"]);
}

#[test]
fn one_call_takes_253_descriptors_but_not_254() {
    let puppet = Rig::new().puppet();
    assert_eq!(puppet.echo_fds(nulls(253)).unwrap().len(), 253);
    assert_eq!(code_of(puppet.echo_fds(nulls(254))), StatusCode::BAD_VALUE);
}

#[test]
fn dead_peers_leave_no_descriptor_behind() {
    let rig = Rig::new();
    let server = rig.puppet();
    let visit = || {
        let (mut client, (freed, wire)) = (rig.puppet(), Wire::new());
        client.hold(&server.make_object(wire).unwrap()).unwrap();
        client.perform(Act::Post(server.object.clone(), Box::new(Act::Carry(vec![0; 100_000])))).unwrap();
        server.ask(&client, Act::Carry(vec![0; 100_000])).unwrap();
        client.kill();
        freed.read_to_end();
        server.notes().unwrap();
        open_descriptors(&server.child)
    };
    let (first, last) = (visit(), [(); 12].map(|()| visit())[11]);
    // A thread may still be closing the last client's lane. A leak would add one for each client.
    assert!(last < first + 6, "{first} descriptors became {last}");
}

#[test]
fn dead_servers_leave_no_descriptor_in_a_client_without_a_binder_thread() {
    let rig = Rig::new();
    let mut client = spawn(rig.dir.path(), "client");
    let counts = [(); 10].map(|()| {
        let server = rig.puppet();
        writeln!(client.stdin.as_ref().unwrap(), "{}", server.name()).unwrap();
        await_ready(&mut client);
        open_descriptors(&client)
    });
    client.wait().unwrap();
    assert!(counts[9] < counts[0] + 6, "{counts:?}");
}

#[test]
fn descriptors_that_the_receiver_has_no_room_for_fail_that_call_only() {
    let puppet = Rig::new().puppet();
    puppet.notes().unwrap();
    puppet.perform(Act::LimitDescriptors(Some(3))).unwrap();
    let error = puppet.echo_fds(nulls(10)).unwrap_err();
    assert_eq!(error.to_string(), "FAILED_TRANSACTION: the receiver has too many open files");
    assert_eq!(puppet.echo_fds(nulls(1)).unwrap().len(), 1);
}

#[test]
fn call_that_needs_a_connection_fails_with_its_cause_when_the_caller_has_no_descriptor() {
    let [caller, server] = Rig::new().puppets();
    caller.hold(&server).unwrap();
    server.notes().unwrap();
    caller.notes().unwrap();
    caller.perform(Act::LimitDescriptors(Some(0))).unwrap();
    assert!(
        caller.perform(Act::PingHeld).is_err_and(|e| e.transaction_error() == StatusCode::FAILED_TRANSACTION)
    );
    caller.perform(Act::All(vec![Act::LimitDescriptors(None), Act::PingHeld])).unwrap();
}

#[test]
fn first_call_to_a_process_without_descriptors_fails_with_its_cause() {
    let [caller, server] = Rig::new().puppets();
    server.notes().unwrap();
    server.perform(Act::LimitDescriptors(Some(0))).unwrap();
    let error = caller.ask(&server, Act::NoteCaller).unwrap_err();
    assert!(error.to_string().contains("open files"), "{error}");
    server.perform(Act::LimitDescriptors(None)).unwrap();
    caller.ask(&server, Act::NoteCaller).unwrap();
}

#[test]
fn oneway_call_to_a_process_without_descriptors_arrives_when_it_has_some() {
    let [sender, server] = Rig::new().puppets();
    server.notes().unwrap();
    server.perform(Act::LimitDescriptors(Some(0))).unwrap();
    sender.perform(Act::Post(server.object.clone(), Box::new(Act::Note("late".into())))).unwrap();
    server.perform(Act::All(vec![Act::Sync(crate::rig::PATIENCE), Act::LimitDescriptors(None)])).unwrap();
    assert_eq!(server.notes().unwrap(), ["late"]);
}
