//! Every client passes a plain run. Only the correct one passes with the player killed at every point.

use std::time::Duration;

use hostdroid_test::{App, Device, DeviceBuilder, Explorer, Outcome, Report};

const RESTART_DELAY: Duration = Duration::from_secs(1);

fn radio() -> DeviceBuilder {
    Device::builder().manual_clock().install(App::this_crate())
}

fn hear_the_song(device: &Device, client: &str) {
    device.step(format!("am start -n org.example.radio/.{client}"));
    device.during(|| device.advance_clock(RESTART_DELAY));
    let log = device.run("logcat -d -s Radio");
    assert!(log.contains("the song is Finished"), "the song never finished:\n{log}");
}

/// This makes the plain run first, and panics unless that passes.
fn explore(client: &'static str) -> Report {
    Explorer::new(radio()).victim("org.example.radio:player").run(move |device| hear_the_song(device, client))
}

/// The moments at which the player's death breaks `client`, and what it last knew of its song in each.
fn findings(client: &'static str) -> Vec<String> {
    let report = explore(client);
    assert!(report.findings().all(|run| run.outcome == Outcome::Failed), "{report}");
    let brief =
        |point: &str| point.replace("org.example.radio:player ", "").replace("org.example.radio.", "");
    let last_state = |cause: &str| cause.split_whitespace().last().unwrap_or_default().to_owned();
    report
        .findings()
        .map(|run| format!("{}: {}", brief(&run.point), last_state(run.cause.as_deref().unwrap_or_default())))
        .collect()
}

#[test]
fn correct_client_passes_at_every_point() {
    explore("Correct").assert_passed();
}

#[test]
fn stale_proxy_never_reaches_the_restarted_player() {
    let expected =
        ["before IPlayer#register: Wanted", "after IPlayer#register: Wanted", "before IPlayer#play: Wanted"];
    assert_eq!(findings("StaleProxy"), expected);
}

#[test]
fn forgotten_callback_misses_the_end_if_the_player_dies_between_two_calls() {
    assert_eq!(findings("ForgottenCallback"), ["before IPlayer#play: Playing"]);
}

#[test]
fn ignored_link_waits_for_ever_on_a_player_that_is_dead_already() {
    let expected = [
        "before IPlayer#register: Playing",
        "after IPlayer#register: Playing",
        "before IPlayer#play: Playing",
    ];
    assert_eq!(findings("IgnoredLink"), expected);
}
