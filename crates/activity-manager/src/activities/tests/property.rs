//! Throws starts, finishes, deaths, late replies and timeouts at the state machine, in any order.

use std::collections::BTreeSet;
use std::time::Duration;

use hostdroid_protocol::activity::{Finish, FinishScope, Key, Rotation, Setting, StartSource};
use hostdroid_protocol::process::{ActivityToken, CrashInfo};
use proptest::prelude::*;
use proptest::sample::{Index, select, subsequence};
use proptest::test_runner::{Config, RngSeed};

use super::phone::{ACTIVITIES, APP, ClientState, LAUNCHER, OTHER, Phone, SHELL, intent};
use crate::activities::Focus;
use crate::activities::record::Stage;
use crate::{ProcessId, StopCause};

const FLAGS: &[&str] = &[
    "NEW_TASK",
    "MULTIPLE_TASK",
    "NEW_DOCUMENT",
    "SINGLE_TOP",
    "CLEAR_TOP",
    "CLEAR_TASK",
    "REORDER_TO_FRONT",
    "RESET_TASK_IF_NEEDED",
    "FORWARD_RESULT",
    "PREVIOUS_IS_TOP",
    "NO_HISTORY",
    "TASK_ON_HOME",
    "doc:1",
];

/// An `Index` picks among the instances, processes or tasks that there are at the time.
#[derive(Clone, Debug)]
enum Input {
    StartFromShell(String),
    Start { from: Index, for_result: bool, text: String },
    Finish(Index, FinishScope),
    MoveToBack(Index),
    Press(Key),
    RemoveTask(Index),
    FocusTask(Index),
    Put(Setting),
    Release(Index),
    Reply(Index),
    Attach,
    FailFork,
    Kill(Index),
    Crash(Index),
    ForceStop(&'static str),
    Wait(Duration),
    Settle,
}

fn intent_text() -> impl Strategy<Value = String> {
    // Translucent activities are rare in the list, and make the hard cases.
    let name = prop_oneof![4 => select(ACTIVITIES).prop_map(|(name, _)| name), 1 => Just("Glass")];
    (select(&[APP, APP, OTHER][..]), name, subsequence(FLAGS, 0..3)).prop_map(|(package, name, flags)| {
        flags.iter().fold(format!("{package}/.{name}"), |text, flag| format!("{text} {flag}"))
    })
}

fn input() -> impl Strategy<Value = Input> {
    let index = any::<Index>;
    let scope =
        select(&[FinishScope::Activity, FinishScope::Activity, FinishScope::Affinity, FinishScope::Task][..]);
    let setting = prop_oneof![
        select(&[Rotation::Degrees0, Rotation::Degrees90][..]).prop_map(Setting::Rotation),
        any::<bool>().prop_map(Setting::AlwaysFinishActivities),
    ];
    prop_oneof![
        5 => intent_text().prop_map(Input::StartFromShell),
        12 => (index(), any::<bool>(), intent_text())
            .prop_map(|(from, for_result, text)| Input::Start { from, for_result, text }),
        4 => (index(), scope).prop_map(|(which, scope)| Input::Finish(which, scope)),
        1 => index().prop_map(Input::MoveToBack),
        3 => select(&[Key::Home, Key::Back][..]).prop_map(Input::Press),
        1 => index().prop_map(Input::RemoveTask),
        2 => index().prop_map(Input::FocusTask),
        2 => setting.prop_map(Input::Put),
        1 => index().prop_map(Input::Release),
        20 => index().prop_map(Input::Reply),
        5 => Just(Input::Attach),
        1 => Just(Input::FailFork),
        3 => index().prop_map(Input::Kill),
        1 => index().prop_map(Input::Crash),
        1 => select(&[APP, OTHER, LAUNCHER][..]).prop_map(Input::ForceStop),
        4 => select(&[100, 500, 5_000, 11_000][..]).prop_map(|ms| Input::Wait(Duration::from_millis(ms))),
        6 => Just(Input::Settle),
    ]
}

fn pick<T>(index: Index, items: impl Iterator<Item = T>) -> Option<T> {
    let mut items: Vec<_> = items.collect();
    (!items.is_empty()).then(|| items.swap_remove(index.index(items.len())))
}

/// A phone, with the answers that it owes.
struct Run {
    phone: Phone,
    waiters: usize,
    presses: usize,
}

impl Run {
    /// `None` if there was nothing to apply the input to.
    fn apply(&mut self, input: Input) -> Option<()> {
        let phone = &mut self.phone;
        let instance = |which| pick(which, phone.apps.values().flat_map(|app| app.instances.keys().copied()));
        let process = |which| pick(which, phone.apps.iter().map(|(&id, app)| (id, app.caller)));
        let activities = &phone.rig.manager.activities;
        let task = |which| {
            pick(which, activities.tree.tasks().chain(&activities.recents.emptied).map(|task| task.id))
        };
        match input {
            Input::StartFromShell(text) => self.waiters += usize::from(phone.start_from_shell(&text).is_ok()),
            Input::Start { from, for_result, text } => {
                let source = StartSource { token: instance(from)?, request_code: for_result.then_some(1) };
                phone.start_from(source, intent(&text)).ok()?;
            }
            Input::Finish(which, scope) => {
                let token = instance(which)?;
                phone.finish(token, Finish { scope, ..Finish::default() });
            }
            Input::MoveToBack(which) => {
                let token = instance(which)?;
                let caller = phone.host_of(token);
                phone.step(|manager| manager.move_task_to_back(caller, token));
            }
            Input::Press(key) => {
                self.presses += 1;
                phone.press(key);
            }
            Input::RemoveTask(which) => task(which).and_then(|id| phone.step(|m| m.remove_task(id)).ok())?,
            Input::FocusTask(which) => {
                task(which).and_then(|id| phone.step(|m| m.focus_task(SHELL, id)).ok())?
            }
            Input::Put(setting) => phone.step(|manager| manager.put_setting(setting)),
            Input::Release(which) => {
                let (_, caller) = process(which)?;
                phone.step(|manager| manager.release_some_activities(caller));
            }
            Input::Reply(which) => process(which).map(|(id, _)| phone.reply(id)).map(drop)?,
            Input::Attach => phone.attach().then_some(())?,
            Input::FailFork => {
                let fork = phone.rig.forks.pop()?;
                phone.step(|manager| manager.fork_failed(fork.seq, "no memory"));
            }
            Input::Kill(which) => {
                let name = phone.rig.manager.processes.get(process(which)?.0)?.key.name.clone();
                phone.kill(&name);
            }
            Input::Crash(which) => {
                let (_, caller) = process(which)?;
                phone.step(|manager| manager.handle_application_crash(caller.pid, &CrashInfo::default()));
            }
            Input::ForceStop(package) => {
                let package = package.parse().unwrap();
                phone.step(|manager| manager.force_stop_package(&package, StopCause::Requested(SHELL.pid)));
            }
            Input::Wait(time) => phone.advance(time),
            Input::Settle => phone.settle(),
        }
        Some(())
    }
}

/// At most one activity is resumed, in the apps' eyes as in the system's, and none while a pause is pending.
fn check_focus(phone: &Phone) {
    let activities = &phone.rig.manager.activities;
    let in_stage = |stage| activities.tree.tokens_where(|record| record.stage() == Some(stage));
    let (resumed, pausing) = match activities.focus {
        Focus::Vacant => (vec![], vec![]),
        Focus::Resumed(token) => (vec![token], vec![]),
        Focus::Pausing(token) => (vec![], vec![token]),
    };
    let in_apps = phone.apps.values().flat_map(|app| &app.instances);
    let in_apps: Vec<_> =
        in_apps.filter(|(_, (_, state))| *state == ClientState::Resumed).map(|(&t, _)| t).collect();
    assert_eq!((in_stage(Stage::Resumed), in_stage(Stage::Pausing)), (resumed.clone(), pausing));
    assert_eq!(in_apps, resumed);
    assert!(resumed.iter().all(|&token| activities.tree.front().is_some_and(|front| front.token == token)));
}

/// Nothing points at a dead process or a removed activity, and no app has an instance that the system forgot.
fn check_references(phone: &Phone) {
    let (manager, activities) = (&phone.rig.manager, &phone.rig.manager.activities);
    let tree = &activities.tree;
    let of_records = tree.records().flat_map(|record| record.process().into_iter().chain(record.awaited));
    let of_tasks = tree.tasks().chain(&activities.recents.emptied).filter_map(|task| task.root_process);
    let processes: Vec<ProcessId> =
        of_records.chain(of_tasks).chain(activities.previous.map(|(id, _)| id)).collect();
    assert!(processes.iter().all(|&id| manager.processes.get(id).is_some()), "one of {processes:?} is dead");

    let launching = activities.launches.iter().map(|launch| &launch.activity);
    let tokens: Vec<&ActivityToken> = activities.visible.iter().chain(launching).collect();
    assert!(tokens.iter().all(|&&token| tree.get(token).is_some()), "one of {tokens:?} is gone");
    assert_eq!(tree.records().count(), tree.activity_count());
    assert!(tree.tasks().all(|task| task.home || !task.activities.is_empty()), "an empty task is left");

    let in_apps =
        phone.apps.iter().flat_map(|(&id, app)| app.instances.keys().map(move |&token| (token, id)));
    let alive = tree.records().filter(|record| record.stage() != Some(Stage::Destroying));
    let in_system = alive.filter_map(|record| Some((record.token, record.process()?)));
    assert_eq!(in_apps.collect::<BTreeSet<_>>(), in_system.collect());
}

/// Once every app has answered, what shows is alive, the rest is stopped, and nothing is under way.
fn check_at_rest(phone: &mut Phone) {
    let crashing = phone.rig.manager.processes.iter().filter(|process| process.crashing);
    for name in crashing.map(|process| process.key.name.clone()).collect::<Vec<_>>() {
        phone.kill(&name);
    }
    phone.settle();
    // Home may be sitting out a delay.
    phone.advance(Duration::from_secs(8));
    phone.settle();
    let (tree, mut busy) = (&phone.rig.manager.activities.tree, Vec::new());
    phone.rig.manager.busy_activities(&mut busy);
    assert_eq!(busy, [""; 0]);
    let uncovered = tree.uncovered();
    assert_eq!(phone.front().stage(), Some(Stage::Resumed));
    for record in tree.records().filter(|record| record.token != uncovered[0]) {
        let expected: &[_] = match uncovered.contains(&record.token) {
            true => &["STARTED", "PAUSED"],
            false => &["STOPPED", "DESTROYED", "INITIALIZING"],
        };
        assert!(expected.contains(&record.state_name()) && !record.finishing, "at rest: {record:?}");
    }
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(14), failure_persistence: None, ..Config::default() })]

    #[test]
    fn any_inputs_keep_the_invariants_and_leave_home_reachable(inputs in prop::collection::vec(input(), 1..200)) {
        let mut run = Run { phone: Phone::booting_with(&[]), waiters: 0, presses: 0 };
        for input in inputs {
            run.apply(input);
            check_focus(&run.phone);
            check_references(&run.phone);
        }
        check_at_rest(&mut run.phone);
        prop_assert_eq!((run.phone.launches.len(), run.phone.keys.len()), (run.waiters, run.presses));

        run.phone.press(Key::Home);
        check_at_rest(&mut run.phone);
        prop_assert_eq!(run.phone.front().short_name(), "org.hostdroid.launcher/.Home");
    }
}
