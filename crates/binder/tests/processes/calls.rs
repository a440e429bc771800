//! Two-way calls: errors, identity, nesting and the pool.

use std::thread::{self, Scope};

use hostdroid_binder::codegen::{self, InterfaceInfo, MethodInfo, Parcel};
use hostdroid_binder::{ExceptionCode, IBinder, SpIBinder, Status, StatusCode};
use nix::unistd::gettid;

use crate::puppet::{Act, new_object};
use crate::rig::{Puppet, Rig, Wire, code_of};

/// Starts a call that blocks in `puppet` until the wire is dropped.
fn start_blocking<'s>(scope: &'s Scope<'s, '_>, puppet: &'s Puppet) -> Wire {
    let (gate, wire) = Wire::new();
    scope.spawn(|| puppet.perform(Act::Block(wire)).unwrap());
    gate
}

fn block_threads<'s>(scope: &'s Scope<'s, '_>, puppet: &'s Puppet, count: usize) -> Vec<Wire> {
    (0..count).map(|_| start_blocking(scope, puppet)).inspect(Wire::hear).collect()
}

#[test]
fn handlers_status_reaches_the_caller() {
    let puppet = Rig::new().puppet();
    for status in [
        StatusCode(-123).into(),
        StatusCode(123).into(),
        Status::new_exception_str(ExceptionCode::SECURITY, Some("no")),
        Status::new_service_specific_error_str(7, Some("seven")),
    ] {
        assert_eq!(puppet.perform(Act::Fail(status.clone())), Err(status));
    }
}

#[test]
fn dead_object_from_a_handler_leaves_the_proxy_alive() {
    let puppet = Rig::new().puppet();
    puppet.perform(Act::Fail(StatusCode::DEAD_OBJECT.into())).unwrap_err();
    assert!(puppet.as_binder().is_binder_alive());
}

#[test]
fn handlers_panic_reaches_the_caller_and_the_process_goes_on() {
    let puppet = Rig::new().puppet();
    let error = puppet.perform(Act::Panic).unwrap_err();
    assert_eq!(error.to_string(), "UNKNOWN_ERROR: the handler panicked: as asked (caught: true)");
    puppet.caller().unwrap();
}

#[test]
fn unknown_code_is_unknown_transaction() {
    static NEWER: InterfaceInfo =
        InterfaceInfo::new("test.IPuppet", &[MethodInfo { name: "new", code: 999, oneway: false }]);
    let puppet = Rig::new().puppet();
    let reply = codegen::transact(&puppet.as_binder(), &NEWER, 0, Parcel::default());
    assert_eq!(code_of(reply), StatusCode::UNKNOWN_TRANSACTION);
}

#[test]
fn call_for_another_interface_is_bad_type() {
    static OTHER: InterfaceInfo =
        InterfaceInfo::new("test.IOther", &[MethodInfo { name: "first", code: 1, oneway: false }]);
    let puppet = Rig::new().puppet();
    assert_eq!(
        code_of(codegen::transact(&puppet.as_binder(), &OTHER, 0, Parcel::default())),
        StatusCode::BAD_TYPE
    );
}

#[test]
fn null_for_a_required_binder_is_unexpected_null() {
    static NULLABLE: InterfaceInfo =
        InterfaceInfo::new("test.IPuppet", &[MethodInfo { name: "isRemote", code: 5, oneway: false }]);
    let puppet = Rig::new().puppet();
    let null = Parcel::encode(|writer| writer.write(&None::<SpIBinder>)).unwrap();
    assert_eq!(
        code_of(codegen::transact(&puppet.as_binder(), &NULLABLE, 0, null)),
        StatusCode::UNEXPECTED_NULL
    );
}

#[test]
fn ping_descriptor_and_dump_work_on_remote_and_local_objects() {
    let puppet = Rig::new().puppet();
    for binder in [puppet.as_binder(), new_object(None).as_binder()] {
        let (dumped, wire) = Wire::new();
        binder.ping_binder().unwrap();
        binder.dump(&wire, &["-a"]).unwrap();
        drop(wire);
        assert_eq!(binder.interface_descriptor().unwrap(), "test.IPuppet");
        assert_eq!(dumped.read_to_end(), r#"dumped with ["-a"]"#);
    }
}

#[test]
fn handler_sees_its_caller_until_it_clears_the_identity() {
    let puppet = Rig::new().puppet();
    puppet.perform(Act::All(vec![Act::NoteClearedCaller, Act::NoteCaller])).unwrap();
    assert_eq!(
        puppet.notes().unwrap(),
        [format!("{} 2000", puppet.pid()), format!("{} 2000", std::process::id())]
    );
}

#[test]
fn calls_bouncing_to_depth_ten_stay_on_two_threads_and_leave_no_reference() {
    let puppet = Rig::new().puppet();
    let (freed, wire) = Wire::new();
    let route =
        [new_object(Some(wire)), puppet.object.clone()].into_iter().cycle().take(9).collect::<Vec<_>>();
    let threads = puppet.relay(&route).unwrap();
    assert_eq!(threads, [threads[0], gettid().as_raw()].repeat(5));
    drop(route);
    freed.hear();
}

#[test]
fn call_around_three_processes_runs_on_the_waiting_thread() {
    let [second, third] = Rig::new().puppets();
    let threads = second.relay(&[third.object.clone(), new_object(None)]).unwrap();
    assert_eq!(threads[2], gettid().as_raw());
}

#[test]
fn every_route_among_four_processes_uses_one_thread_in_each() {
    let puppets: [Puppet; 3] = Rig::new().puppets();
    let objects: Vec<_> =
        puppets.iter().map(|puppet| puppet.object.clone()).chain([new_object(None)]).collect();
    for choice in 0..4usize.pow(5) {
        let stops: Vec<_> = (0..5).map(|digit| choice / 4usize.pow(digit) % 4).collect();
        let route: Vec<_> = stops.iter().map(|&stop| objects[stop].clone()).collect();
        let threads = objects[3].relay(&route).unwrap();
        let mut pairs: Vec<_> = [3].into_iter().chain(stops).zip(threads).collect();
        pairs.sort_unstable();
        pairs.dedup();
        assert!(pairs.windows(2).all(|pair| pair[0].0 != pair[1].0), "route {choice}: {pairs:?}");
    }
}

#[test]
fn nested_call_needs_no_free_thread_in_the_pool() {
    let [first, second, third] = Rig::new().puppets();
    first.perform(Act::LimitThreads(1)).unwrap();
    thread::scope(|scope| {
        let _gates = block_threads(scope, &first, 1);
        let threads =
            first.relay(&[second.object.clone(), third.object.clone(), first.object.clone()]).unwrap();
        assert_eq!(threads[0], threads[3]);
    });
}

#[test]
fn callback_after_the_middle_of_the_chain_has_died_goes_to_the_pool() {
    let [first, mut second, third] = Rig::new().puppets();
    let ((gate, gate_wire), (called, called_wire)) = (Wire::new(), Wire::new());
    let callback = Act::Ask(first.object.clone(), Box::new(Act::Report(called_wire)));
    let onward = Act::Ask(third.object.clone(), Box::new(Act::All(vec![Act::Block(gate_wire), callback])));
    let middle = second.object.clone();
    thread::scope(|scope| {
        let call = scope.spawn(|| first.ask(&middle, onward));
        gate.hear();
        second.kill();
        assert_eq!(code_of(call.join().unwrap()), StatusCode::DEAD_OBJECT);
    });
    drop(gate);
    called.hear();
}

#[test]
fn call_is_served_while_all_threads_but_one_are_blocked() {
    let puppet = Rig::new().puppet();
    thread::scope(|scope| {
        let _gates = block_threads(scope, &puppet, 15);
        puppet.caller().unwrap();
    });
}

#[test]
fn call_waits_while_all_threads_are_blocked() {
    let puppet = Rig::new().puppet();
    puppet.perform(Act::LimitThreads(9)).unwrap();
    thread::scope(|scope| {
        let mut gates = block_threads(scope, &puppet, 10);
        let waiting: Vec<_> = (0..3).map(|_| start_blocking(scope, &puppet)).collect();
        assert_eq!(binder_threads(&puppet).len(), 10);
        assert!(waiting.iter().all(Wire::is_silent));
        gates.truncate(7);
        waiting.iter().for_each(Wire::hear);
        assert_eq!(binder_threads(&puppet).len(), 10);
    });
}

#[test]
fn pool_shrinks_to_two_threads_after_a_burst() {
    let puppet = Rig::new().puppet();
    thread::scope(|scope| drop(block_threads(scope, &puppet, 8)));
    // A thread's exit raises no event that every supported kernel lets another process wait for.
    let deadline = std::time::Instant::now() + crate::rig::PATIENCE;
    while binder_threads(&puppet).len() > 2 && std::time::Instant::now() < deadline {
        thread::sleep(std::time::Duration::from_millis(5));
    }
    assert_eq!(binder_threads(&puppet).len(), 2);
}

#[test]
fn many_threads_calling_at_once_each_get_their_own_reply() {
    let puppet = Rig::new().puppet();
    thread::scope(|scope| {
        for id in 0..40 {
            let puppet = &puppet;
            scope.spawn(move || {
                (0..50).for_each(|n| assert_eq!(puppet.echo_bytes(vec![id, n]).unwrap(), [id, n]))
            });
        }
    });
}

fn binder_threads(puppet: &Puppet) -> Vec<String> {
    let tasks = std::fs::read_dir(format!("/proc/{}/task", puppet.pid())).unwrap();
    let names = tasks.filter_map(|task| std::fs::read_to_string(task.ok()?.path().join("comm")).ok());
    names.filter(|name| name.starts_with(&format!("binder:{}", puppet.pid()))).collect()
}
