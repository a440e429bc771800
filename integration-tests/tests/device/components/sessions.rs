//! A process that is no app, as the client of services and providers.

use hostdroid_binder::IBinder;
use hostdroid_protocol::component::{BindFlags, Session, SessionBinding};
use hostdroid_protocol::content::Intent;

use super::*;
use crate::fixtures::process;

const PATIENCE: Duration = Duration::from_secs(30);

fn bind(device: &Device) -> SessionBinding {
    let session = Session::open(&device.service_manager()).unwrap();
    session.bind_service(Intent::for_component(WORKER.parse().unwrap()), BindFlags::AUTO_CREATE).unwrap()
}

#[test]
fn test_gets_the_services_own_binder_and_a_new_one_after_a_kill() {
    let device = boot_usual();
    let mut binding = bind(&device);
    let first = binding.binder(PATIENCE).unwrap();
    assert_eq!(first.interface_descriptor().unwrap(), "hostdroid.IStandIn");
    device.kill(B);
    assert_contains(&binding.binder(Duration::from_millis(1)).unwrap_err().to_string(), "did not connect");
    device.advance_clock(Duration::from_secs(1));
    assert_ne!(binding.binder(PATIENCE).unwrap(), first);
}

#[test]
fn dropped_binding_unbinds() {
    let device = boot_usual();
    let mut binding = bind(&device);
    binding.binder(PATIENCE).unwrap();
    assert_eq!(callbacks(&device.during(|| drop(binding)), "service"), ["onUnbind", "onDestroy"]);
}

#[test]
fn force_stop_is_reported_instead_of_waited_out() {
    let device = boot_usual();
    let mut binding = bind(&device);
    device.step("am force-stop test.b");
    assert_contains(&binding.binder(PATIENCE).unwrap_err().to_string(), "this binding has died");
}

#[test]
fn killed_shell_lets_go_of_its_provider() {
    let body = format!(
        r#"<provider android:name=".P" android:authorities="p">{}</provider>"#,
        meta("query", "hang 600000")
    );
    let device = boot_with_b(&body);
    let mut shell = device.command("content query --uri content://p").spawn().unwrap();
    device.wait_for("provider.query");
    assert_eq!(process(&device, B)["adj"], 0);
    device.during(|| (shell.kill().unwrap(), shell.wait().unwrap()));
    assert_eq!(process(&device, B)["adj"], 700);
}
