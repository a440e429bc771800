//! Calls in quick succession, which take a short cut through shared memory.

use std::time::Instant;

use hostdroid_binder::StatusCode;
use nix::unistd::gettid;

use crate::puppet::{Act, new_object};
use crate::rig::{PATIENCE, Puppet, Rig, Wire, code_of};

/// Calls until the puppet has set up a mailbox, and then enough to be using it.
fn burst(puppet: &Puppet) {
    let start = Instant::now();
    loop {
        let maps = std::fs::read_to_string(format!("/proc/{}/maps", puppet.pid())).unwrap();
        (0..40).for_each(|n| assert_eq!(puppet.echo_bytes(vec![n]).unwrap(), [n]));
        if maps.contains("binder-mailbox") {
            return;
        }
        assert!(start.elapsed() < PATIENCE, "no burst was recognised");
    }
}

#[test]
fn large_parcels_pass_within_a_burst() {
    let puppet = Rig::new().puppet();
    for length in [32_000, 33_000, 900_000] {
        burst(&puppet);
        (0..3).for_each(|n| assert!(puppet.echo_bytes(vec![n; length]).unwrap() == vec![n; length]));
    }
}

#[test]
fn descriptors_pass_within_a_burst() {
    let (puppet, (ours, theirs)) = (Rig::new().puppet(), Wire::new());
    burst(&puppet);
    let echoed = puppet.echo_fds(vec![theirs]).unwrap().remove(0);
    puppet.perform(Act::Report(echoed)).unwrap();
    assert_eq!(ours.read_to_end(), "!");
}

#[test]
fn nested_calls_within_a_burst_run_on_the_waiting_thread() {
    let [second, third] = Rig::new().puppets();
    let route = [new_object(None), second.object.clone(), third.object.clone(), new_object(None)];
    for _ in 0..20 {
        burst(&second);
        let threads = second.relay(&route).unwrap();
        assert_eq!([threads[1], threads[2], threads[4]], [gettid().as_raw(), threads[0], gettid().as_raw()]);
    }
}

#[test]
fn death_within_a_burst_is_dead_object() {
    let puppet = Rig::new().puppet();
    burst(&puppet);
    assert_eq!(code_of(puppet.perform(Act::Die)), StatusCode::DEAD_OBJECT);
}

#[test]
fn caller_that_goes_quiet_after_a_burst_holds_no_thread() {
    let [server, other] = Rig::new().puppets();
    server.perform(Act::LimitThreads(1)).unwrap();
    let (gate, wire) = Wire::new();
    burst(&server);
    server.post(Act::Block(wire)).unwrap();
    gate.hear();
    other.ask(&server, Act::NoteCaller).unwrap();
}
