//! Bound services, while nothing dies.

use hostdroid_test::Signal;

use super::*;

const BIND: &str = "act test.a bind -n test.b/.Worker";
const BIND_WITHOUT_CREATING: &str = "act test.a bind --flags 0 -n test.b/.Worker";
const UNBIND: &str = "act test.a unbind test.b/.Worker";
const START: &str = "am startservice -n test.b/.Worker";
const ISOLATED: &str =
    r#"<service android:name=".Worker" android:exported="true" android:isolatedProcess="true" />"#;

#[test]
fn bind_creates_and_unbind_destroys_without_a_disconnection() {
    let device = boot_usual();
    device.step(BIND).assert_order(&["service.onCreate", "onBind", "test.a onServiceConnected"]);
    device.run("act test.a call test.b/.Worker --bytes 900000");
    let events = device.step(UNBIND);
    assert_eq!(callbacks(&events, "service"), ["onUnbind", "onDestroy"]);
    assert_eq!(callbacks(&events, "connection"), [""; 0]);
}

#[test]
fn service_in_the_clients_own_process_is_connected() {
    let device = boot_usual();
    device
        .step("act test.b bind -n test.b/.Worker")
        .assert_order(&["test.b onBind", "test.b onServiceConnected"]);
    device.run("act test.b call test.b/.Worker");
}

#[test]
fn binding_that_creates_nothing_waits_for_a_start() {
    let device = boot_usual();
    device.step(BIND_WITHOUT_CREATING).assert_none("service.onCreate");
    let events = device.step(START);
    assert_eq!(callbacks(&events, "service"), ["onCreate", "onBind", "onStartCommand"]);
    assert_eq!(callbacks(&events, "connection"), ["onServiceConnected"]);
}

#[test]
fn second_client_gets_the_binder_without_a_second_on_bind() {
    let device = boot_usual();
    device.step(BIND);
    device
        .step("act test.c bind -n test.b/.Worker --es other extras")
        .assert_order(&["test.c onServiceConnected"])
        .assert_none("onBind");
    device.step(UNBIND).assert_none("onUnbind");
}

#[test]
fn another_intent_gets_its_own_on_bind() {
    let device = boot_usual();
    device.step(BIND);
    assert_eq!(callbacks(&device.step(format!("{BIND} -a other")), "service"), ["onBind"]);
    assert_eq!(callbacks(&device.step(UNBIND), "service"), ["onUnbind"]);
}

#[test]
fn stop_takes_a_service_from_a_binding_that_creates_nothing() {
    let device = boot_usual();
    device.step(START);
    device.step(BIND_WITHOUT_CREATING);
    let events = device.step("am stopservice -n test.b/.Worker");
    assert_eq!(callbacks(&events, "service"), ["onUnbind", "onDestroy"]);
    assert_eq!(callbacks(&events, "connection"), ["onServiceDisconnected", "onBindingDied"]);
    device.run(UNBIND);
}

#[test]
fn stop_self_takes_a_service_from_a_binding_that_creates_nothing() {
    let device = boot_usual();
    device.step(START);
    device.step(BIND_WITHOUT_CREATING);
    assert_eq!(
        callbacks(&device.step(format!("act {WORKER} stop-self")), "service"),
        ["onUnbind", "onDestroy"]
    );
}

#[test]
fn stopped_service_lives_until_its_creating_client_unbinds() {
    let device = boot_usual();
    device.step(START);
    device.step(BIND);
    device.step("am stopservice -n test.b/.Worker").assert_none("onDestroy");
    assert_eq!(callbacks(&device.step(UNBIND), "service"), ["onUnbind", "onDestroy"]);
}

#[test]
fn started_service_that_asks_for_it_gets_on_rebind() {
    let device = boot_usual();
    device.step(START);
    device.step(format!("{BIND} --ez hostdroid.rebind true"));
    assert_eq!(callbacks(&device.step(UNBIND), "service"), ["onUnbind"]);
    let events = device.step(BIND);
    assert_eq!(callbacks(&events, "service"), ["onRebind"]);
    assert_eq!(callbacks(&events, "connection"), ["onServiceConnected"]);
    assert_eq!(callbacks(&device.step(UNBIND), "service"), ["onUnbind"]);
}

#[test]
fn started_service_that_does_not_ask_hears_no_more_of_that_intent() {
    let device = boot_usual();
    for line in [START, BIND, UNBIND] {
        device.step(line);
    }
    let events = device.during(|| [BIND, "idle", UNBIND].map(|line| device.run(line)));
    assert_eq!(callbacks(&events, "connection"), ["onServiceConnected"]);
    assert_eq!(callbacks(&events, "service"), [""; 0]);
}

#[test]
fn null_binder_is_a_null_binding_for_the_first_client_and_a_later_one() {
    let device = boot_usual();
    assert_eq!(
        callbacks(&device.step(format!("{BIND} --ez hostdroid.nullBinding true")), "connection"),
        ["onNullBinding"]
    );
    assert_eq!(callbacks(&device.step("act test.c bind -n test.b/.Worker"), "connection"), ["onNullBinding"]);
}

#[test]
fn two_binds_while_the_process_starts_create_the_service_once() {
    let device = boot_usual();
    device.step("act test.a hang 0");
    device.signal("zygote", Signal::Stop);
    let events = device.during(|| {
        device.run(BIND);
        device.run(BIND);
        device.signal("zygote", Signal::Continue);
    });
    assert_eq!(callbacks(&events, "service"), ["onCreate", "onBind"]);
    assert_eq!(callbacks(&events, "connection"), ["onServiceConnected"; 2]);
}

#[test]
fn each_misuse_has_its_own_error() {
    let device = boot([native(), manifest(B, "", r#"<service android:name=".Private" />"#)]);
    let errors = device.run(format!("act {NATIVE} misuse"));
    let expected =
        ["NotBound", "NotRegistered", "ImplicitIntent", "NotExported", "NotFound", "TooLarge", "NotAllowed"];
    assert_eq!(errors.lines().collect::<Vec<_>>(), expected);
}

#[test]
fn connection_with_a_handler_runs_on_its_thread() {
    assert_eq!(boot([native()]).run(format!("act {NATIVE} bind-on-a-thread")), "worker\n");
}

#[test]
fn binding_that_an_activity_leaks_is_logged_and_ended() {
    let device = boot_usual();
    device.step("am start -n test.a/.Main");
    device.step("act top bind -n test.b/.Worker");
    device.step("act top finish").assert_order(&["activity.onDestroy", "onUnbind", "service.onDestroy"]);
    device.wait_for_log("Activity test.a.Main has leaked ServiceConnection");
}

#[test]
fn isolated_service_has_one_process_for_each_instance_name() {
    let device = boot_with_b(ISOLATED);
    let events =
        device.during(|| ["x", "y", "x"].map(|name| device.step(format!("{BIND} --instance {name}"))));
    let hosts: Vec<_> =
        events.matching("service.onCreate").iter().map(|event| event.process.clone()).collect();
    assert_eq!(hosts, ["test.b:test.b.Worker:x", "test.b:test.b.Worker:y"]);
    let uids = hosts.iter().map(|name| crate::fixtures::process(&device, name)["uid"].clone());
    assert_eq!(uids.collect::<Vec<_>>(), [99_000, 99_001]);
}

#[test]
fn isolated_process_is_killed_with_its_service() {
    let device = boot_with_b(ISOLATED);
    device.step(BIND);
    device.step(UNBIND).assert_order(&["service.onDestroy", "am_kill"]);
    device.wait_for_log("isolated not needed");
}

#[test]
fn bad_instance_name_is_refused() {
    let device = boot_with_b(ISOLATED);
    for name in ["a-b", "a b", "a\rb", "a\nb", "é"] {
        let output = device.try_run(["act", A, "bind", "-n", WORKER, "--instance", name]);
        assert_contains(&output.stderr, "Illegal instanceName");
    }
    assert_contains(
        &refusal(&device, "act test.a bind -n test.a/.Worker --instance x"),
        "non-isolated service",
    );
}

#[test]
fn disabled_service_ends_its_bindings() {
    let device = boot_usual();
    device.step(BIND);
    device.step(format!("pm disable {WORKER}")).assert_order(&["onServiceDisconnected", "onBindingDied"]);
}
