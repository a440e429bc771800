//! Taps, and the time that an app has to handle one.

use std::collections::VecDeque;
use std::time::Duration;

use hostdroid_protocol::process::{ActivityToken, Outcome};
use hostdroid_protocol::reply::Replier;
use hostdroid_protocol::window::{InputSeq, Tap};

use super::WindowEffect;
use crate::timer::Timer;
use crate::{ActivityManager, Effect, ProcessId};

const DISPATCH_TIMEOUT: Duration = Duration::from_secs(5);
const INSTRUMENTED_DISPATCH_TIMEOUT: Duration = Duration::from_secs(60);

/// Each holds a descriptor.
const MAX_QUEUED_TAPS: usize = 64;

/// Taps go out one at a time, since each may change which window gets the next.
#[derive(Debug, Default)]
pub(super) struct TapQueue {
    queued: VecDeque<(Tap, Replier<Outcome>)>,
    /// How far the first of them has got. The timer runs while this is set.
    progress: Option<Progress>,
    last_seq: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Progress {
    /// The activity on top hasn't resumed and drawn yet.
    AwaitsWindow(ActivityToken),
    Delivered {
        activity: ActivityToken,
        process: ProcessId,
        seq: InputSeq,
    },
}

impl ActivityManager {
    /// Queues a tap for the top window.
    pub fn inject_tap(&mut self, tap: Tap, reply: Replier<Outcome>) {
        if self.windows.taps.queued.len() < MAX_QUEUED_TAPS {
            self.windows.taps.queued.push_back((tap, reply));
        } else {
            self.answer_tap(reply, Err(format!("{MAX_QUEUED_TAPS} taps already wait for the app")));
        }
    }

    /// An app has handled a tap.
    pub fn finish_input(&mut self, process: ProcessId, seq: InputSeq) {
        if matches!(self.windows.taps.progress, Some(Progress::Delivered { process: p, seq: s, .. }) if (p, s) == (process, seq))
        {
            self.end_tap(Ok(()));
        }
    }

    /// Ends every step: moves the first tap on, if it can go.
    pub(crate) fn dispatch_taps(&mut self) {
        if let Some(Progress::Delivered { process, .. }) = self.windows.taps.progress {
            if self.processes.get(process).is_some() {
                return;
            }
            // The tap arrived, and may well be what ended the process.
            self.end_tap(Ok(()));
        }
        let Some(&(tap, _)) = self.windows.taps.queued.front() else { return };
        let top = self
            .shown_activities()
            .next()
            .map(|top| (top.token, top.process, top.resumed && self.windows.frame_of(&top).is_some()));
        let Some((activity, process, ready)) = top else {
            return self.drop_taps("no window is on the screen to take the tap");
        };
        let progress = match process.filter(|_| ready) {
            None => Progress::AwaitsWindow(activity),
            Some(process) => {
                self.windows.taps.last_seq += 1;
                let seq = InputSeq(self.windows.taps.last_seq);
                self.emit(Effect::Window(WindowEffect::DispatchTap(process, activity, seq, tap)));
                Progress::Delivered { activity, process, seq }
            }
        };
        if self.windows.taps.progress.replace(progress) != Some(progress) {
            self.timers.set(Timer::TapDispatch, self.now + self.input_timeout(activity));
        }
    }

    /// The taps behind the late one go too: they were meant for an app that is about to be killed.
    pub(crate) fn tap_timed_out(&mut self) {
        let reason = match self.windows.taps.progress {
            Some(Progress::AwaitsWindow(activity)) => self.input_timed_out(activity, None),
            Some(Progress::Delivered { activity, .. }) => self.input_timed_out(activity, Some("MotionEvent")),
            None => return,
        };
        self.drop_taps(&reason);
    }

    /// How long an activity may take over one event.
    pub(crate) fn input_timeout(&self, activity: ActivityToken) -> Duration {
        let process = self.stacked(activity).and_then(|activity| activity.process);
        match process.is_some_and(|process| self.is_instrumented(process)) {
            true => INSTRUMENTED_DISPATCH_TIMEOUT,
            false => DISPATCH_TIMEOUT,
        }
    }

    /// Raises the ANR for an activity that hasn't handled `event`, or has no window yet, and returns the reason.
    pub(crate) fn input_timed_out(&mut self, token: ActivityToken, event: Option<&str>) -> String {
        let Some(activity) = self.stacked(token) else { return "Input dispatching timed out".to_owned() };
        let (process, name) = (activity.process, activity.info.real_activity().clone());
        let detail = match event {
            Some(event) => {
                let waited = self.input_timeout(token).as_millis();
                format!("{:x} {name} is not responding. Waited {waited}ms for {event}", token.0)
            }
            None => "Application does not have a focused window".to_owned(),
        };
        let reason = format!("Input dispatching timed out ({detail})");
        if let Some(process) = process {
            self.activity_not_responding(process, reason.clone(), Some(name));
        }
        reason
    }

    pub(crate) fn busy_windows(&self, busy: &mut Vec<String>) {
        if let Some((Tap { x, y }, _)) = self.windows.taps.queued.front() {
            busy.push(format!("the tap at {x},{y} hasn't been handled"));
        }
    }

    fn end_tap(&mut self, outcome: Outcome) {
        self.timers.cancel(Timer::TapDispatch);
        self.windows.taps.progress = None;
        if let Some((_, reply)) = self.windows.taps.queued.pop_front() {
            self.answer_tap(reply, outcome);
        }
    }

    fn drop_taps(&mut self, cause: &str) {
        while !self.windows.taps.queued.is_empty() {
            self.end_tap(Err(cause.to_owned()));
        }
    }

    fn answer_tap(&mut self, reply: Replier<Outcome>, outcome: Outcome) {
        self.emit(Effect::Window(WindowEffect::TapEnded(reply, outcome)));
    }
}
