//! The trait that an app implements for each of its screens.

use std::any::Any;

use crate::{ActivityContext, ActivityResult, Bundle, Configuration, Intent, ShellCommand, TrimLevel};

/// One screen of an app. Every callback runs on the main thread, and they are listed in Android's order.
///
/// An instance is lost when the configuration changes, and when its process dies behind the user's back.
/// What it saves comes back to the next one:
///
/// ```
/// use hostdroid_app::{Activity, ActivityContext, Bundle};
///
/// #[derive(Default)]
/// struct Editor {
///     draft: String,
/// }
///
/// impl Activity for Editor {
///     fn on_create(&mut self, _cx: &ActivityContext, saved: Option<&Bundle>) {
///         self.draft = saved.and_then(|saved| saved.get_string("draft")).unwrap_or_default().to_owned();
///     }
///
///     fn on_save_instance_state(&mut self, _cx: &ActivityContext, state: &mut Bundle) {
///         state.put("draft", self.draft.as_str());
///     }
/// }
/// ```
#[allow(unused_variables)]
pub trait Activity: Any {
    /// The first callback. `saved` is what an earlier instance saved. Finishing here skips to `on_destroy`.
    fn on_create(&mut self, cx: &ActivityContext, saved: Option<&Bundle>) {}

    /// It was stopped, and `on_start` follows.
    fn on_restart(&mut self, cx: &ActivityContext) {}

    /// It is about to be visible.
    fn on_start(&mut self, cx: &ActivityContext) {}

    /// After the first `on_start`, if there is saved state.
    fn on_restore_instance_state(&mut self, cx: &ActivityContext, saved: &Bundle) {}

    /// Its creation is complete.
    fn on_post_create(&mut self, cx: &ActivityContext, saved: Option<&Bundle>) {}

    /// A start has gone to this instance instead of a new one. It is never resumed during the call.
    fn on_new_intent(&mut self, cx: &ActivityContext, intent: Intent) {}

    /// An activity that it started for a result has finished. It is never resumed during the call.
    fn on_activity_result(&mut self, cx: &ActivityContext, result: ActivityResult) {}

    /// It is in front. One that is created behind another passes through here too, and is paused at once.
    fn on_resume(&mut self, cx: &ActivityContext) {}

    /// It has become, or is about to stop being, the one activity that the user works with.
    fn on_top_resumed_activity_changed(&mut self, cx: &ActivityContext, is_top_resumed: bool) {}

    /// The pause that follows is the user's choice.
    fn on_user_leave_hint(&mut self, cx: &ActivityContext) {}

    /// It is leaving the front. The next activity waits for this to return, for up to 500 ms.
    fn on_pause(&mut self, cx: &ActivityContext) {}

    /// It is hidden. From here on its process may be killed without another callback.
    fn on_stop(&mut self, cx: &ActivityContext) {}

    /// After `on_stop`, or before it with a target SDK below 28, unless it is finishing.
    ///
    /// More than 500 KiB of state crash the app.
    fn on_save_instance_state(&mut self, cx: &ActivityContext, state: &mut Bundle) {}

    /// The last callback.
    fn on_destroy(&mut self, cx: &ActivityContext) {}

    /// The configuration has changed, only in ways that its `android:configChanges` lists.
    fn on_configuration_changed(&mut self, cx: &ActivityContext, configuration: &Configuration) {}

    /// The user has pressed Back.
    fn on_back_pressed(&mut self, cx: &ActivityContext) {
        cx.go_back();
    }

    /// The system would like some memory back.
    fn on_trim_memory(&mut self, cx: &ActivityContext, level: TrimLevel) {}

    /// `hostdroid act` has named this activity.
    fn on_shell_command(&mut self, cx: &ActivityContext, command: ShellCommand) {}
}
