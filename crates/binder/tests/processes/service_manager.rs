//! Registering and finding services, and finding devices.

use std::thread;
use std::time::Duration;

use hostdroid_binder::system::host_service_manager;
use hostdroid_binder::{ExceptionCode, IBinder, ServiceManager, SpIBinder, StatusCode};

use crate::puppet::{Act, IPuppet};
use crate::rig::{Puppet, Rig, code_of};

#[test]
fn killed_service_is_gone_at_once() {
    let rig = Rig::new();
    let [mut killed, other] = rig.puppets();
    killed.kill();
    assert_eq!(rig.manager.list_services().unwrap(), [other.name()]);
    assert_eq!(
        code_of(rig.manager.check_interface::<dyn IPuppet>(&killed.name())),
        StatusCode::NAME_NOT_FOUND
    );
}

#[test]
fn death_of_a_replaced_service_leaves_the_new_one() {
    let rig = Rig::new();
    let [mut old, new] = rig.puppets();
    new.perform(Act::Register(old.name())).unwrap();
    old.kill();
    hostdroid_binder::system::sync(crate::rig::PATIENCE).unwrap();
    rig.manager.check_service(&old.name()).unwrap().unwrap().ping_binder().unwrap();
}

#[test]
fn service_of_another_interface_is_bad_type() {
    let rig = Rig::new();
    rig.manager.add_service("token", SpIBinder::new_token()).unwrap();
    assert_eq!(code_of(rig.manager.check_interface::<dyn IPuppet>("token")), StatusCode::BAD_TYPE);
}

#[test]
fn bad_name_is_refused() {
    let error = Rig::new().manager.add_service("two words", SpIBinder::new_token()).unwrap_err();
    assert_eq!(error.exception_code(), ExceptionCode::ILLEGAL_ARGUMENT);
}

#[test]
fn more_waiters_than_the_manager_has_threads_all_get_the_service() {
    let dir = tempfile::tempdir().unwrap();
    let host = Puppet::host(dir.path());
    host.perform(Act::LimitThreads(1)).unwrap();
    let manager = ServiceManager::connect(dir.path()).unwrap();
    let calls_before = host.handled_count().unwrap();
    thread::scope(|scope| {
        let waiters = [(); 4].map(|()| scope.spawn(|| manager.wait_for_interface::<dyn IPuppet>("late")));
        // Each waiter checks for the service, and then registers.
        while host.handled_count().unwrap() < calls_before + 8 {}
        host.perform(Act::Register("late".into())).unwrap();
        assert!(waiters.into_iter().all(|waiter| waiter.join().unwrap().is_ok()));
    });
}

#[test]
fn wait_times_out() {
    let waited = Rig::new().manager.wait_for_service_timeout("never", Duration::ZERO);
    assert_eq!(code_of(waited), StatusCode::TIMED_OUT);
}

#[test]
fn wait_ends_when_the_device_dies() {
    let dir = tempfile::tempdir().unwrap();
    let mut host = Puppet::host(dir.path());
    let manager = ServiceManager::connect(dir.path()).unwrap();
    let calls_before = host.handled_count().unwrap();
    let waiter = thread::spawn(move || manager.wait_for_service("never"));
    while host.handled_count().unwrap() < calls_before + 2 {}
    host.kill();
    assert_eq!(code_of(waiter.join().unwrap()), StatusCode::DEAD_OBJECT);
}

#[test]
fn directory_of_a_killed_device_has_no_device_and_can_host_another() {
    let dir = tempfile::tempdir().unwrap();
    let mut host = Puppet::host(dir.path());
    assert_eq!(code_of(host_service_manager(dir.path())), StatusCode::ALREADY_EXISTS);
    host.kill();
    let error = ServiceManager::connect(dir.path()).unwrap_err();
    assert_eq!(error.to_string(), format!("NO_INIT: no device is running in {}", dir.path().display()));
    Puppet::host(dir.path()).caller().unwrap();
}

#[test]
fn copy_of_a_running_devices_directory_has_no_device() {
    let (rig, copy) = (Rig::new(), tempfile::tempdir().unwrap());
    std::fs::copy(rig.dir.path().join("binder"), copy.path().join("binder")).unwrap();
    assert_eq!(code_of(ServiceManager::connect(copy.path())), StatusCode::NO_INIT);
}

#[test]
fn device_works_in_a_directory_with_a_long_name() {
    let base = tempfile::tempdir().unwrap();
    let dir = base.path().join("long name ".repeat(20)).join("ü".repeat(100));
    std::fs::create_dir_all(&dir).unwrap();
    Puppet::host(&dir).caller().unwrap();
}

#[test]
fn one_process_talks_to_two_devices() {
    let dirs = [(); 2].map(|()| tempfile::tempdir().unwrap());
    let hosts = dirs.each_ref().map(|dir| Puppet::host(dir.path()));
    let listed = dirs.each_ref().map(|dir| ServiceManager::connect(dir).unwrap().list_services().unwrap());
    assert_eq!(listed, hosts.each_ref().map(|host| [host.name()]));
}
