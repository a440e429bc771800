//! What becomes of the greeting when the service dies.

use std::time::Duration;

use greeter::IGreeter;
use hostdroid_test::{App, Device, DeviceBuilder, Explorer};

const SERVICE: &str = "org.example.greeter:service";

fn device() -> DeviceBuilder {
    Device::builder().manual_clock().install(App::this_crate())
}

#[test]
fn service_greets_again_after_a_kill() {
    let device = device().boot();
    let mut binding = device.bind_service::<dyn IGreeter>("-n org.example.greeter/.Greeter");
    let old = binding.service();

    device.kill(SERVICE).assert_order(&["am_proc_died"]);
    assert!(old.greet("Ada").is_err());

    device.advance_clock(Duration::from_secs(1)); // Android's restart delay
    assert_eq!(binding.service().greet("Ada").unwrap(), "Hello, Ada");
}

fn greeting_appears(device: &Device, activity: &str) {
    device.step(format!("am start -n org.example.greeter/{activity}"));
    device.during(|| device.advance_clock(Duration::from_secs(1)));
    device.events().assert_none("am_crash");
    assert!(device.logcat().contains("Hello, Ada"));
}

#[test]
fn activity_greets() {
    greeting_appears(&device().boot(), ".Main");
}

#[test]
#[should_panic(expected = "=== failed: org.example.greeter:service before org.example.IGreeter#greet")]
fn activity_greets_whenever_the_service_dies() {
    Explorer::new(device()).victim(SERVICE).run(|device| greeting_appears(device, ".Main")).assert_passed();
}

#[test]
fn fixed_activity_greets_whenever_the_service_dies() {
    Explorer::new(device()).victim(SERVICE).run(|device| greeting_appears(device, ".Fixed")).assert_passed();
}
