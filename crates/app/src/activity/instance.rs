//! One instance of an activity, and the callbacks that take it from each state to the next.

use std::sync::Arc;
use std::time::Instant;

use hostdroid_journal::{self as journal, Kind};
use hostdroid_protocol::activity::{ActivityReport, RequestSeq};
use hostdroid_protocol::pm::{ActivityInfo, WindowStyle};
use hostdroid_protocol::process::ActivityToken;
use serde_json::{Value, json};

use super::system;
use crate::instrumentation::{Site, dispatch};
use crate::loaded_apk::LoadedApk;
use crate::{Activity, ActivityContext, ActivityResult, Bundle, Configuration, Intent, crash};

/// From this target SDK on, state is saved after `onStop`.
const SAVES_AFTER_STOP_SDK: u32 = 28;
/// From this target SDK on, an activity without a window must have finished by the end of `onResume`.
const NO_DISPLAY_MUST_FINISH_SDK: u32 = 23;

/// The latest lifecycle callback that an instance has had.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum State {
    Created,
    Started,
    Resumed { top: bool },
    Paused,
    Stopped,
}

/// Each method does nothing in a state that it doesn't lead on from, so a caller needn't know the state.
pub(super) struct Instance {
    pub activity: Box<dyn Activity>,
    pub cx: ActivityContext,
    pub state: State,
    /// The system's latest request, which reports quote.
    pub seq: RequestSeq,
    /// What it was created from or has saved, until it is next resumed.
    pub saved: Option<Bundle>,
}

impl Instance {
    pub fn new(
        token: ActivityToken,
        seq: RequestSeq,
        info: Arc<ActivityInfo>,
        intent: Intent,
        saved: Option<Bundle>,
    ) -> Self {
        let name = info.real_activity();
        let what = format_args!("activity ComponentInfo{{{name}}}");
        let activity = LoadedApk::get().instantiate(what, name.class(), |factory, classes| {
            factory.instantiate_activity(classes, name.class(), &intent)
        });
        let cx = ActivityContext::new(token, info, intent);
        Self { activity, cx, state: State::Created, seq, saved }
    }

    pub fn create(&mut self) {
        let saved = self.saved.take();
        let detail = json!({ "state": saved.as_ref().map(Bundle::to_json) });
        self.call_with("onCreate", detail, |activity, cx| activity.on_create(cx, saved.as_ref()));
        self.saved = saved;
    }

    /// An activity that has finished goes no further forward.
    pub fn start(&mut self) {
        match self.state {
            _ if self.cx.is_finishing() => return,
            State::Created => {
                self.call("onStart", |activity, cx| activity.on_start(cx));
                self.complete_creation();
            }
            State::Stopped => {
                self.call("onRestart", |activity, cx| activity.on_restart(cx));
                self.call("onStart", |activity, cx| activity.on_start(cx));
            }
            State::Started | State::Resumed { .. } | State::Paused => return,
        }
        self.state = State::Started;
    }

    fn complete_creation(&mut self) {
        let saved = self.saved.take();
        if let Some(saved) = &saved {
            let detail = json!({ "state": saved.to_json() });
            self.call_with("onRestoreInstanceState", detail, |activity, cx| {
                activity.on_restore_instance_state(cx, saved);
            });
        }
        self.call("onPostCreate", |activity, cx| activity.on_post_create(cx, saved.as_ref()));
    }

    pub fn resume(&mut self) {
        self.start();
        if self.cx.is_finishing() || !matches!(self.state, State::Started | State::Paused) {
            return;
        }
        self.saved = None;
        self.call("onResume", |activity, cx| activity.on_resume(cx));
        self.state = State::Resumed { top: false };
        self.check_no_display();
    }

    /// A stand-in can't know what the real activity would start, so it is left running.
    fn check_no_display(&self) {
        let (info, name) = (self.cx.info(), self.cx.component_name());
        let application = &info.component.application;
        let enforced = application.library.is_some() && application.target_sdk >= NO_DISPLAY_MUST_FINISH_SDK;
        if enforced && info.window_style == WindowStyle::NoDisplay && !self.cx.is_finishing() {
            let message = format!("Activity {{{name}}} did not call finish() prior to onResume() completing");
            crash::throw("java.lang.IllegalStateException", &message);
        }
    }

    pub fn set_top(&mut self, top: bool) {
        if self.state == (State::Resumed { top: !top }) {
            self.state = State::Resumed { top };
            self.call_with(
                "onTopResumedActivityChanged",
                json!({ "is_top_resumed": top }),
                |activity, cx| {
                    activity.on_top_resumed_activity_changed(cx, top);
                },
            );
        }
    }

    pub fn hint_user_leaving(&mut self) {
        self.set_top(false);
        if matches!(self.state, State::Resumed { .. }) {
            self.call("onUserLeaveHint", |activity, cx| activity.on_user_leave_hint(cx));
        }
    }

    pub fn pause(&mut self) {
        self.set_top(false);
        if matches!(self.state, State::Resumed { .. }) {
            self.call("onPause", |activity, cx| activity.on_pause(cx));
            self.state = State::Paused;
        }
    }

    /// Stops it, and saves its state unless it is finishing.
    pub fn stop(&mut self) {
        self.pause();
        if !matches!(self.state, State::Started | State::Paused) {
            return;
        }
        self.cx.window().hide();
        let saves_first = self.cx.info().component.application.target_sdk < SAVES_AFTER_STOP_SDK;
        if saves_first {
            self.save();
        }
        self.call("onStop", |activity, cx| activity.on_stop(cx));
        self.state = State::Stopped;
        if !saves_first {
            self.save();
        }
    }

    fn save(&mut self) {
        if !self.cx.is_finishing() {
            let mut state = Bundle::new();
            self.call("onSaveInstanceState", |activity, cx| activity.on_save_instance_state(cx, &mut state));
            self.saved = Some(state);
        }
    }

    pub fn destroy(&mut self) {
        self.stop();
        self.call("onDestroy", |activity, cx| activity.on_destroy(cx));
        self.cx.window().destroy();
        crate::component::release_leaks(&self.cx);
    }

    /// Puts it on screen, if it has come that far and isn't there yet.
    pub fn show(&mut self) {
        if !self.cx.is_finishing() {
            self.cx.window().show();
        }
    }

    pub fn deliver_intents(&mut self, intents: Vec<Intent>) {
        for intent in intents {
            let detail = json!({ "intent": intent.to_json() });
            self.call_with("onNewIntent", detail, |activity, cx| activity.on_new_intent(cx, intent));
        }
    }

    pub fn deliver_results(&mut self, results: Vec<ActivityResult>) {
        for result in results {
            let detail = json!({
                "request_code": result.request_code,
                "result_code": result.result_code,
                "data": result.data.as_ref().map(Intent::to_json),
            });
            self.call_with("onActivityResult", detail, |activity, cx| {
                activity.on_activity_result(cx, result)
            });
        }
    }

    pub fn change_configuration(&mut self, configuration: &Configuration) {
        self.cx.window().configuration_changed();
        let detail = json!({ "configuration": configuration.to_string() });
        self.call_with("onConfigurationChanged", detail, |activity, cx| {
            activity.on_configuration_changed(cx, configuration);
        });
    }

    pub fn press_back(&mut self) {
        if !self.cx.is_finishing() {
            self.call("onBackPressed", |activity, cx| activity.on_back_pressed(cx));
        }
    }

    pub fn report(&self, report: ActivityReport) {
        system::report(self.cx.token(), self.seq, report);
    }

    fn call(&mut self, event: &'static str, run: impl FnOnce(&mut dyn Activity, &ActivityContext)) {
        self.call_with(event, json!({}), run);
    }

    fn call_with(
        &mut self,
        event: &'static str,
        detail: Value,
        run: impl FnOnce(&mut dyn Activity, &ActivityContext),
    ) {
        let (token, name, began) = (self.cx.token().0, self.cx.component_name(), Instant::now());
        let tag = event_log_tag(event, &detail);
        let site = Site { token: Some(token), detail, ..Site::new(Kind::Activity, name, event) };
        dispatch(site, || run(&mut *self.activity, &self.cx));
        match tag {
            Some(Tag::Timed(tag, reason)) => {
                journal::event_log(tag, &[&token, &name.class(), &reason, &began.elapsed().as_millis()]);
            }
            Some(Tag::Plain(tag, reason)) => journal::event_log(tag, &[&token, &name.class(), &reason]),
            None => {}
        }
    }
}

/// The tag and the reason under which Android's event log has a callback.
enum Tag {
    Timed(&'static str, &'static str),
    Plain(&'static str, &'static str),
}

fn event_log_tag(event: &str, detail: &Value) -> Option<Tag> {
    Some(match event {
        "onCreate" => Tag::Timed("wm_on_create_called", "performCreate"),
        "onRestart" => Tag::Timed("wm_on_restart_called", "performRestart"),
        "onStart" => Tag::Timed("wm_on_start_called", "handleStartActivity"),
        "onResume" => Tag::Timed("wm_on_resume_called", "RESUME_ACTIVITY"),
        "onPause" => Tag::Timed("wm_on_paused_called", "performPause"),
        "onStop" => Tag::Timed("wm_on_stop_called", "STOP_ACTIVITY_ITEM"),
        "onDestroy" => Tag::Timed("wm_on_destroy_called", "performDestroy"),
        "onActivityResult" => Tag::Plain("wm_on_activity_result_called", "ACTIVITY_RESULT"),
        "onTopResumedActivityChanged" if detail["is_top_resumed"] == true => {
            Tag::Plain("wm_on_top_resumed_gained_called", "topStateChangedWhenResumed")
        }
        "onTopResumedActivityChanged" => {
            Tag::Plain("wm_on_top_resumed_lost_called", "topStateChangedWhenResumed")
        }
        _ => return None,
    })
}
