use std::time::Duration;

use hostdroid_protocol::content::{Intent, Uid};
use hostdroid_protocol::device::Exit;
use hostdroid_protocol::process::{CrashInfo, ExitReason, Pid, StartSeq};

use super::*;
use crate::activities::StartRequest;
use crate::testing::{Fork, Rig, manifest};
use crate::{ActivityManager, AppCommand, Caller, Effect, StopCause};

const APP: &str = "org.example.app";

fn rig() -> Rig {
    Rig::new(&[&manifest(APP, "", "")])
}

fn persistent_rig() -> Rig {
    Rig::new(&[&manifest(APP, r#"android:persistent="true""#, "")])
}

fn request(rig: &mut Rig, kind: HostingType) -> Result<ProcessId, StartRefused> {
    let request = ProcessRequest::for_application(&rig.application(APP), kind);
    rig.step(|manager| manager.start_process(request))
}

/// Asks for the app's process, and returns the zygote's request.
fn fork(rig: &mut Rig) -> Fork {
    request(rig, HostingType::Service).unwrap();
    rig.forks.remove(0)
}

fn run(rig: &mut Rig, kind: HostingType) -> Pid {
    request(rig, kind).unwrap();
    rig.attach_all();
    rig.process(APP).unwrap().logged_pid()
}

fn crash(rig: &mut Rig, kind: HostingType) {
    let pid = run(rig, kind);
    rig.step(|manager| manager.handle_application_crash(pid, &CrashInfo::default()));
    rig.step(|manager| manager.process_reaped(pid, Exit::Signal(9)));
}

fn kills(rig: &Rig) -> Vec<Pid> {
    let pid = |effect: &Effect| match effect {
        Effect::Kill(pid) | Effect::KillStranger(pid) => Some(*pid),
        _ => None,
    };
    rig.effects.iter().filter_map(pid).collect()
}

fn last_exit(rig: &Rig) -> (ExitReason, i32) {
    let info = &rig.manager.exits.iter().next().unwrap().1.newest_first[0];
    (info.reason, info.status)
}

fn assert_dropped(rig: &mut Rig, caller: Caller, seq: StartSeq) {
    assert_eq!(rig.step(|manager| manager.attach_application(caller, seq)), None);
    assert_eq!(kills(rig), [caller.pid]);
    assert!(rig.events().contains(&"am_drop_process"));
}

#[test]
fn two_starts_fork_once() {
    let mut rig = rig();
    assert_eq!(request(&mut rig, HostingType::Service), request(&mut rig, HostingType::Broadcast));
    assert_eq!(rig.forks.len(), 1);
}

#[test]
fn attach_from_an_unknown_pid_is_dropped_and_the_real_child_still_attaches() {
    let mut rig = rig();
    let fork = fork(&mut rig);
    rig.step(|manager| manager.process_forked(fork.seq, fork.caller().pid));
    assert_dropped(&mut rig, Caller { pid: Pid(7), uid: fork.uid }, fork.seq);
    assert!(rig.attach(&fork).is_some());
}

#[test]
fn attach_with_a_wrong_sequence_number_is_dropped() {
    let mut rig = rig();
    let fork = fork(&mut rig);
    rig.step(|manager| manager.process_forked(fork.seq, fork.caller().pid));
    assert_dropped(&mut rig, fork.caller(), StartSeq(99));
}

#[test]
fn pending_start_is_not_adopted_by_another_uid() {
    let mut rig = rig();
    let fork = fork(&mut rig);
    assert_dropped(&mut rig, Caller { pid: Pid(7), uid: Uid::SHELL }, fork.seq);
}

#[test]
fn attach_may_overtake_the_zygotes_answer() {
    let mut rig = rig();
    let fork = fork(&mut rig);
    let id = rig.step(|manager| manager.attach_application(fork.caller(), fork.seq)).unwrap();
    rig.step(|manager| manager.bind_application(id));
    rig.step(|manager| manager.finish_attach(id));
    rig.step(|manager| manager.process_forked(fork.seq, fork.caller().pid));
    assert_eq!(rig.events(), ["am_proc_start", "am_proc_bound"]);
    assert!(rig.process(APP).unwrap().is_running());
}

#[test]
fn child_that_never_attaches_is_killed_after_ten_seconds() {
    let mut rig = rig();
    let fork = fork(&mut rig);
    rig.step(|manager| manager.process_forked(fork.seq, fork.caller().pid));
    rig.advance(Duration::from_millis(9_999));
    assert_eq!(kills(&rig), []);
    rig.advance(Duration::from_millis(1));
    assert_eq!(rig.events(), ["am_proc_start", "am_process_start_timeout", "am_kill"]);
    assert_eq!(kills(&rig), [fork.caller().pid]);
    assert!(rig.process(APP).is_none());
}

#[test]
fn child_of_a_start_that_was_called_off_is_killed() {
    let mut rig = rig();
    let fork = fork(&mut rig);
    rig.step(|manager| manager.force_stop_package(&APP.parse().unwrap(), StopCause::Requested(Pid(1))));
    rig.step(|manager| manager.process_forked(fork.seq, fork.caller().pid));
    assert_eq!(kills(&rig), [fork.caller().pid]);
}

/// Lets every fork attach and then `fail`, and returns how many forks there were.
fn forks_until_given_up(fail: fn(&mut Rig, ProcessId)) -> usize {
    let mut rig = rig();
    request(&mut rig, HostingType::Service).unwrap();
    let mut forks = 0;
    while let Some(fork) = rig.forks.pop().filter(|_| forks < 100) {
        forks += 1;
        let id = rig.step(|manager| manager.attach_application(fork.caller(), fork.seq)).unwrap();
        fail(&mut rig, id);
        rig.step(|manager| manager.finish_attach(id));
    }
    assert!(rig.process(APP).is_none());
    assert!(rig.log().contains("for link fail"));
    forks
}

#[test]
fn failed_link_forks_again_three_times() {
    assert_eq!(forks_until_given_up(|rig, id| rig.step(|manager| manager.link_failed(id))), 4);
}

#[test]
fn failed_bind_forks_again_three_times() {
    let fail = |rig: &mut Rig, id| {
        rig.step(|manager| manager.bind_application(id));
        let Some(Effect::Send(_, bind)) = rig.effects.pop() else { panic!("nothing was bound") };
        rig.step(|manager| manager.delivery_failed(id, bind, Delivery::Dead));
    };
    assert_eq!(forks_until_given_up(fail), 4);
}

#[test]
fn late_death_of_a_replaced_child_spares_its_successor() {
    let mut rig = rig();
    let first = fork(&mut rig);
    let id = rig.step(|manager| manager.attach_application(first.caller(), first.seq)).unwrap();
    rig.step(|manager| manager.link_failed(id));
    rig.attach_all();
    rig.step(|manager| manager.app_died(first.seq));
    rig.step(|manager| manager.process_reaped(first.caller().pid, Exit::Signal(9)));
    assert!(rig.process(APP).unwrap().is_running());
}

#[test]
fn start_waits_for_boot_to_complete() {
    let mut rig = Rig::booting(&[&manifest(APP, "", "")]);
    request(&mut rig, HostingType::Service).unwrap();
    assert!(rig.forks.is_empty());
    rig.step(ActivityManager::finish_booting);
    rig.attach_all();
    assert!(rig.log().contains("for on-hold"));
}

#[test]
fn failed_fork_leaves_nothing_under_way() {
    let mut rig = rig();
    let fork = fork(&mut rig);
    rig.step(|manager| manager.fork_failed(fork.seq, "no memory"));
    assert_eq!((rig.manager.busy(), rig.manager.next_deadline()), (vec![], None));
}

#[test]
fn command_that_fails_on_attach_kills_the_process() {
    let mut rig = rig();
    let pid = run(&mut rig, HostingType::Service);
    let (id, why) = (rig.process(APP).unwrap().id, Delivery::FailedOnAttach("too large".to_owned()));
    rig.step(|manager| manager.delivery_failed(id, AppCommand::DescribeMainThread, why));
    assert_eq!(kills(&rig), [pid]);
    assert!(rig.log().contains("error during init"));
}

#[test]
fn death_is_logged_once_whichever_news_comes_first() {
    let mut rig = rig();
    let pid = run(&mut rig, HostingType::Service);
    let seq = rig.process(APP).unwrap().seq().unwrap();
    rig.step(|manager| manager.process_reaped(pid, Exit::Code(3)));
    rig.step(|manager| manager.app_died(seq));
    assert_eq!(rig.events(), ["am_proc_start", "am_proc_bound", "am_proc_died"]);
    assert!(rig.log().contains(&format!("Process {APP} (pid {pid}) has died: cch+5 CEM \n")));
    assert_eq!((last_exit(&rig), rig.manager.busy()), ((ExitReason::ExitSelf, 3), vec![]));
}

#[test]
fn signal_does_not_overwrite_a_crash() {
    let mut rig = rig();
    crash(&mut rig, HostingType::Service);
    assert_eq!(last_exit(&rig), (ExitReason::Crash, 0));
}

#[test]
fn second_quick_crash_bars_background_starts_until_another_start() {
    let mut rig = rig();
    crash(&mut rig, HostingType::Broadcast);
    crash(&mut rig, HostingType::Broadcast);
    assert_eq!(request(&mut rig, HostingType::Broadcast), Err(StartRefused::Bad));
    request(&mut rig, HostingType::Service).unwrap();
    assert!(rig.events().ends_with(&[
        "am_process_crashed_too_much",
        "am_proc_bad",
        "am_kill",
        "am_proc_good"
    ]));
}

#[test]
fn start_from_the_foreground_forgets_the_last_crash() {
    let mut rig = rig();
    crash(&mut rig, HostingType::Service);
    crash(&mut rig, HostingType::Service);
    assert!(!rig.events().contains(&"am_proc_bad"));
}

#[test]
fn thirteenth_slow_crash_makes_a_process_bad() {
    let mut rig = rig();
    for _ in 0..13 {
        rig.advance(Duration::from_secs(121));
        crash(&mut rig, HostingType::Broadcast);
    }
    assert_eq!(rig.log().matches("Reason: over process crash limit").count(), 1);
}

#[test]
fn persistent_app_restarts_at_once() {
    let mut rig = persistent_rig();
    rig.attach_all();
    rig.kill(APP);
    rig.attach_all();
    assert!(rig.log().contains("for restart"));
    assert_eq!(rig.process(APP).unwrap().importance.adj.0, -800);
}

#[test]
fn persistent_app_survives_a_force_stop() {
    let mut rig = persistent_rig();
    rig.attach_all();
    rig.step(|manager| manager.force_stop_package(&APP.parse().unwrap(), StopCause::Requested(Pid(1))));
    assert!(rig.process(APP).unwrap().is_running());
}

#[test]
fn persistent_app_that_cannot_fork_is_tried_again_later() {
    let mut rig = persistent_rig();
    let fork = rig.forks.remove(0);
    rig.step(|manager| manager.fork_failed(fork.seq, "no memory"));
    assert!(rig.forks.is_empty());
    rig.advance(Duration::from_secs(5));
    assert_eq!(rig.forks.len(), 1);
}

#[test]
fn process_that_cannot_describe_its_anr_is_still_killed() {
    let mut rig = rig();
    let pid = run(&mut rig, HostingType::Service);
    let id = rig.process(APP).unwrap().id;
    rig.step(|manager| manager.app_not_responding(id, "executing service x".to_owned()));
    rig.advance(Duration::from_secs(1));
    assert_eq!((kills(&rig), last_exit(&rig)), (vec![pid], (ExitReason::Anr, 0)));
    assert!(rig.log().contains("Reason: executing service x"));
}

#[test]
fn start_that_a_force_stopped_app_had_already_sent_is_refused() {
    let mut rig = Rig::new(&[&manifest(APP, "", r#"<activity android:name=".Main" />"#)]);
    let caller = Caller { pid: run(&mut rig, HostingType::Service), uid: rig.application(APP).uid };
    rig.step(|manager| manager.force_stop_package(&APP.parse().unwrap(), StopCause::Requested(Pid(1))));
    let intent = Intent::for_component(format!("{APP}/.Main").parse().unwrap());
    let request = StartRequest { caller, intent, source: None, waiter: None };
    assert!(rig.step(|manager| manager.start_activity(request)).is_err());
    assert!(rig.process(APP).is_none());
}

#[test]
fn persistent_app_is_back_after_instrumentation() {
    let mut rig = persistent_rig();
    rig.attach_all();
    rig.step(|manager| manager.force_stop_package(&APP.parse().unwrap(), StopCause::FinishedInstrumentation));
    assert_eq!((kills(&rig).len(), rig.forks.len()), (1, 1));
}
