//! The tier for hostdroid's own processes.

use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use hostdroid_binder::system::{CallWatch, UidTable};
use hostdroid_binder::{IBinder, StatusCode};

use crate::puppet::Act;
use crate::rig::{Puppet, Rig, Wire, code_of};

fn assign(rig: &Rig, puppet: &Puppet, uid: u32) {
    UidTable::open(rig.dir.path()).unwrap().assign(puppet.pid(), uid).unwrap();
}

#[test]
fn assigned_uid_is_seen_by_the_process_and_by_those_it_calls() {
    let rig = Rig::new();
    let [app, server] = rig.puppets();
    assign(&rig, &app, 10_007);
    app.perform(Act::All(vec![
        Act::NoteClearedCaller,
        Act::Ask(server.object.clone(), Box::new(Act::NoteCaller)),
    ]))
    .unwrap();
    assert_eq!(
        [app.notes().unwrap(), server.notes().unwrap()],
        [(); 2].map(|()| [format!("{} 10007", app.pid())])
    );
}

#[test]
fn oneway_call_from_a_reaped_sender_has_its_uid() {
    let rig = Rig::new();
    let [mut app, server] = rig.puppets();
    assign(&rig, &app, 10_007);
    server.stop();
    app.perform(Act::Post(server.object.clone(), Box::new(Act::NoteCaller))).unwrap();
    app.kill();
    server.resume();
    assert_eq!(server.notes().unwrap(), ["0 10007"]);
}

#[test]
fn app_may_not_add_a_service() {
    let rig = Rig::new();
    let (app, other) = (rig.puppet(), tempfile::tempdir().unwrap());
    // A uid is looked up at first contact, so this needs a manager that has not met the process.
    let _host = Puppet::host(other.path());
    UidTable::open(other.path()).unwrap().assign(app.pid(), 10_007).unwrap();
    let error = app.perform(Act::All(vec![Act::MoveTo(other.path().into()), Act::Register("x".into())]));
    assert_eq!(error.unwrap_err().to_string(), "SECURITY: an app (uid 10007) cannot add services");
}

#[test]
fn observers_on_both_sides_see_one_id_and_the_methods_name() {
    let [caller, server] = Rig::new().puppets();
    server.perform(Act::Observe).unwrap();
    caller
        .perform(Act::All(vec![Act::Observe, Act::Post(server.object.clone(), Box::new(Act::All(vec![])))]))
        .unwrap();
    let (sent, served) = (caller.notes().unwrap(), server.notes().unwrap());
    let call = sent[0].strip_prefix("sent ").unwrap();
    assert!(call.starts_with("test.IPuppet#post true "));
    assert_eq!(sent[1], format!("returned {call}"));
    assert_eq!(served[1..], [format!("before {call}"), format!("after {call}")]);
}

#[test]
fn observer_can_fail_a_call_before_or_after_its_handler() {
    let puppet = Rig::new().puppet();
    puppet.perform(Act::Observe).unwrap();
    assert_eq!(code_of(puppet.echo_bytes(vec![])), StatusCode::FAILED_TRANSACTION);
    assert_eq!(code_of(puppet.hold(&puppet)), StatusCode::FAILED_TRANSACTION);
    assert!(puppet.take().unwrap().is_some());
}

#[test]
fn watch_shows_the_call_that_a_thread_waits_in() {
    let puppet = Rig::new().puppet();
    let ((gate, wire), (watches, watch)) = (Wire::new(), mpsc::channel());
    let watch = thread::scope(|scope| {
        scope.spawn(|| watches.send(CallWatch::current_thread()).map(|()| puppet.perform(Act::Block(wire))));
        let watch = watch.recv().unwrap();
        gate.hear();
        let call = watch.blocked_on().unwrap();
        assert_eq!((call.interface, call.method, call.peer_pid), ("test.IPuppet", "perform", puppet.pid()));
        drop(gate);
        watch
    });
    assert_eq!(watch.blocked_on(), None);
}

#[test]
fn sync_returns_only_after_the_recipients_of_a_death_have_run() {
    let [mut victim, mourner] = Rig::new().puppets();
    let (told, wire) = Wire::new();
    mourner.perform(Act::All(vec![Act::Hold(victim.object.clone()), Act::Mourn(wire)])).unwrap();
    victim.kill();
    mourner.notes().unwrap();
    assert!(!told.is_silent());
}

#[test]
fn sync_names_what_is_still_busy() {
    let puppet = Rig::new().puppet();
    let (_gate, wire) = Wire::new();
    puppet.post(Act::Block(wire)).unwrap();
    let error = puppet.perform(Act::Sync(Duration::ZERO)).unwrap_err();
    assert_eq!(error.to_string(), "TIMED_OUT: a oneway call to test.IPuppet has not finished");
}

#[test]
fn sync_in_a_oneway_handler_does_not_wait_for_itself() {
    let puppet = Rig::new().puppet();
    puppet.post(Act::All(vec![Act::Sync(Duration::MAX), Act::Note("done".into())])).unwrap();
    assert_eq!(puppet.notes().unwrap(), ["done"]);
}

#[test]
fn handled_count_counts_calls_but_not_pings_or_syncs() {
    let puppet = Rig::new().puppet();
    let before = puppet.handled_count().unwrap();
    puppet.caller().unwrap();
    puppet.post(Act::NoteCaller).unwrap();
    puppet.as_binder().ping_binder().unwrap();
    assert_eq!(puppet.handled_count().unwrap(), before + 2);
}

#[test]
fn first_oneway_call_to_a_process_without_descriptors_runs_with_its_uid() {
    let rig = Rig::new();
    let [app, server] = rig.puppets();
    assign(&rig, &app, 10_007);
    app.hold(&server).unwrap();
    server.notes().unwrap();
    server.perform(Act::LimitDescriptors(Some(0))).unwrap();
    app.perform(Act::Post(server.object.clone(), Box::new(Act::NoteCaller))).unwrap();
    assert_eq!(server.notes().unwrap(), ["0 10007"]);
}
