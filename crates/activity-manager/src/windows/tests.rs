use std::time::Duration;

use hostdroid_protocol::content::Uid;
use hostdroid_protocol::process::Pid;
use hostdroid_protocol::reply::channel;
use hostdroid_protocol::window::ViewNode;

use super::*;
use crate::Effect;
use crate::testing::{Rig, manifest};

const TAP: Tap = Tap { x: 1, y: 2 };

/// A device whose home has been launched and has added its window, but hasn't drawn.
struct Home {
    rig: Rig,
    caller: Caller,
    process: ProcessId,
    token: ActivityToken,
}

impl Home {
    fn added() -> Self {
        let body = r#"<activity android:name=".Home" android:exported="true"><intent-filter>
            <action android:name="android.intent.action.MAIN" />
            <category android:name="android.intent.category.HOME" />
            <category android:name="android.intent.category.DEFAULT" /></intent-filter></activity>"#;
        let mut rig = Rig::booting(&[&manifest("org.example.home", "", body)]);
        rig.step(ActivityManager::system_ready);
        let caller = rig.forks[0].caller();
        rig.attach_all();
        let token = rig.manager.screen().windows[0].activity;
        let process = rig.step(|manager| manager.open_window_session(caller)).unwrap();
        rig.step(|manager| manager.add_window(process, token)).unwrap();
        Self { rig, caller, process, token }
    }

    fn draw(&mut self, frame: Frame) -> Result<(), WindowError> {
        self.rig.step(|manager| manager.finish_drawing(self.process, self.token, frame.into()))
    }

    fn tap(&mut self) {
        self.rig.step(|manager| manager.inject_tap(TAP, channel().unwrap().0));
    }

    fn dispatched(&self) -> Vec<InputSeq> {
        let seq = |effect: &Effect| match effect {
            Effect::Window(WindowEffect::DispatchTap(_, _, seq, _)) => Some(*seq),
            _ => None,
        };
        self.rig.effects.iter().filter_map(seq).collect()
    }

    fn refused_taps(&self) -> usize {
        let refused = |effect: &&Effect| matches!(effect, Effect::Window(WindowEffect::TapEnded(_, Err(_))));
        self.rig.effects.iter().filter(refused).count()
    }
}

#[test]
fn only_an_app_gets_a_session_and_only_one() {
    let Home { mut rig, caller, .. } = Home::added();
    let stranger = Caller { pid: Pid(7), uid: Uid(2000) };
    let refusals = [stranger, caller].map(|caller| rig.step(|manager| manager.open_window_session(caller)));
    assert_eq!(refusals, [Err(WindowError::NotAnApp(Pid(7))), Err(WindowError::SecondSession(caller.pid))]);
}

#[test]
fn unknown_token_and_second_window_are_refused() {
    let Home { mut rig, process, token, .. } = Home::added();
    let unknown = ActivityToken(99);
    let refusals = [unknown, token].map(|token| rig.step(|manager| manager.add_window(process, token)));
    assert_eq!(refusals, [Err(WindowError::BadToken(unknown)), Err(WindowError::SecondWindow(token))]);
}

#[test]
fn oversized_frame_is_refused_and_the_starting_window_stays() {
    let mut home = Home::added();
    let node = ViewNode { text: "x".repeat(Frame::MAX_BYTES), ..ViewNode::default() };
    let drawn = home.draw(Frame { ops: Vec::new(), nodes: vec![node] });
    assert!(matches!(drawn, Err(WindowError::FrameTooLarge(_))));
    assert!(home.rig.manager.screen().windows[0].starting_label.is_some());
}

#[test]
fn tap_waits_for_the_first_frame() {
    let mut home = Home::added();
    home.tap();
    assert_eq!(home.dispatched(), []);
    home.draw(Frame::default()).unwrap();
    assert_eq!(home.dispatched().len(), 1);
}

#[test]
fn next_tap_goes_out_only_when_the_last_is_finished() {
    let mut home = Home::added();
    home.draw(Frame::default()).unwrap();
    home.tap();
    home.tap();
    let (process, seq) = (home.process, home.dispatched()[0]);
    home.rig.step(|manager| manager.finish_input(process, InputSeq(seq.0 + 1)));
    assert_eq!(home.dispatched().len(), 1);
    home.rig.step(|manager| manager.finish_input(process, seq));
    assert_eq!(home.dispatched().len(), 2);
}

#[test]
fn flood_of_taps_is_bounded_and_ends_in_one_anr() {
    let mut home = Home::added();
    home.draw(Frame::default()).unwrap();
    (0..70).for_each(|_| home.tap());
    assert_eq!(home.refused_taps(), 6);
    home.rig.advance(Duration::from_secs(60));
    let anrs = home.rig.events().iter().filter(|tag| **tag == "am_anr").count();
    assert_eq!((home.refused_taps(), home.dispatched().len(), anrs), (70, 1, 1));
}
