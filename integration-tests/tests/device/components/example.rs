//! The chat example outlives a kill of either half.

use super::*;

const CLIENT: &str = "org.example.chat.client";
const SERVICE: &str = "org.example.chat.service";
const OPEN: &str = "am start -n org.example.chat.client/.Chat";

fn chatting() -> Device {
    let device = boot(["../examples/chat-service", "../examples/chat-client"].map(App::path));
    device.step(OPEN);
    device
}

/// The client speaks, and is the only one to hear it.
#[track_caller]
fn assert_chat_works(device: &Device) {
    assert_eq!(device.run("act top say hello"), "listeners: 1\n");
    device.wait_for_log("heard: hello");
}

#[test]
fn client_joins_again_after_the_service_is_killed() {
    let device = chatting();
    device.kill(SERVICE);
    assert_contains(&refusal(&device, "act top say hello"), "not connected");
    after(&device, 1000);
    assert_chat_works(&device);
}

#[test]
fn client_binds_again_after_the_service_is_force_stopped() {
    let device = chatting();
    device.step(["am", "force-stop", SERVICE]);
    assert_chat_works(&device);
}

#[test]
fn client_outlives_a_service_that_is_killed_while_it_joins() {
    let device = chatting();
    device.kill(SERVICE);
    device.kill_at(&format!("{SERVICE} after IChat#join"));
    after(&device, 1000).assert_order(&["kill_point"]).assert_none("am_crash");
    after(&device, 4000);
    assert_chat_works(&device);
}

#[test]
fn service_drops_the_listener_of_a_killed_client() {
    let device = chatting();
    device.step("am startservice -n org.example.chat.service/.ChatService");
    device.kill(CLIENT);
    device.wait_for_log("a listener has died");
    device.step(OPEN).assert_none("service.onCreate");
    assert_chat_works(&device);
}

#[test]
fn client_that_finishes_leaks_nothing() {
    let device = chatting();
    device.step("input keyevent BACK").assert_order(&["onUnbind", "service.onDestroy"]);
    assert!(!device.logcat().contains("has leaked"));
}
