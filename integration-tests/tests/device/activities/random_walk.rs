//! Real apps under seeded random commands and kills, which mostly don't wait for the device to settle.

use std::collections::HashMap;

use hostdroid_test::Signal;

use super::*;

const NAMES: &[&str] = &["A", "B", "Top", "Task", "X", "Remote", "NoHistory", "Glass", "Glass2", "Turning"];
const OPTIONS: &[&str] = &[
    "",
    "",
    "--activity-clear-top",
    "--activity-reorder-to-front",
    "--activity-single-top",
    "--es hostdroid.onCreate finish",
    "--es hostdroid.onStart finish",
    "--es hostdroid.onPause finish",
    "--es hostdroid.onStop finish",
    "--es hostdroid.onRestart finish",
    "--es hostdroid.onNewIntent recreate",
];
const COMMANDS: &[&str] = &[
    "input keyevent BACK",
    "input keyevent HOME",
    "act top finish",
    "act top recreate",
    "act org.app/.A recreate",
    "act org.app/.B finish",
    "settings put system user_rotation 0",
    "settings put system user_rotation 1",
    "settings put global always_finish_activities 0",
    "settings put global always_finish_activities 1",
];

/// Xorshift.
struct Dice(u64);

impl Dice {
    fn pick<T: Copy>(&mut self, among: &[T]) -> T {
        self.0 ^= self.0 << 13;
        self.0 ^= self.0 >> 7;
        self.0 ^= self.0 << 17;
        among[(self.0 >> 32) as usize % among.len()]
    }
}

/// The state that `callback` leads to from `state`, if it may come then.
fn advance<'a>(state: &'a str, callback: &'a str) -> Option<&'a str> {
    match (state, callback) {
        ("Destroy", "Create")
        | ("Create" | "Restart", "Start")
        | ("Start" | "Pause", "Resume" | "Stop")
        | ("Resume", "top+" | "Pause")
        | ("Stop", "Restart")
        | ("Create" | "Stop", "Destroy") => Some(callback),
        ("top+", "top-") => Some("Resume"),
        ("Start", "PostCreate") | ("Start" | "Pause", "NewIntent" | "ActivityResult") => Some(state),
        (_, "ConfigurationChanged") if state != "Destroy" => Some(state),
        _ => None,
    }
}

fn assert_legal(events: &Events) {
    let mut states = HashMap::new();
    for event in events.iter() {
        if event.event == "am_proc_died" {
            states.retain(|&(pid, _), _| pid != event.pid);
        }
        let Some((_, callback)) = lifecycle_callback(event) else { continue };
        let state = states.entry((event.pid, event.token)).or_insert("Destroy");
        *state =
            advance(state, callback).unwrap_or_else(|| panic!("{event} came after {state} in:\n{events}"));
        let on_top = states.values().filter(|&&state| state == "top+").count();
        assert!(on_top <= 1, "two activities are top resumed at {event} in:\n{events}");
    }
}

#[test]
fn callbacks_keep_a_legal_order_and_home_stays_reachable() {
    let (device, mut dice) = (boot(), Dice(0x9e37_79b9_7f4a_7c15));
    for _ in 0..150 {
        let intent = format!("{} -n {APP}/.{}", dice.pick(OPTIONS), dice.pick(NAMES));
        // A command may well find that its activity has just gone.
        match dice.pick(&[0, 0, 1, 1, 1, 2, 2, 2, 2, 3]) {
            0 => drop(device.run(format!("am start {intent}"))),
            1 => {
                drop(device.try_run(format!("act top start {} {intent}", dice.pick(&["", "--for-result 1"]))))
            }
            2 => drop(device.try_run(dice.pick(COMMANDS))),
            _ => {
                let victim = dice.pick(&[APP, REMOTE]);
                device.idle();
                if device.pid_of(victim).is_some() {
                    device.signal(victim, Signal::Kill);
                }
            }
        }
    }
    device.step("input keyevent HOME");
    assert_eq!(resumed(&device), "Launcher");
    assert_legal(device.events_since(0).assert_none("am_crash"));
}
