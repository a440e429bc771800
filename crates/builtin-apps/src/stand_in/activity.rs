//! The stand-in for an activity.

use hostdroid_app::{
    Activity, ActivityContext, ActivityResult, Bundle, Configuration, Context, Intent, IntentFlags,
    ShellCommand, TrimLevel,
};

use super::action::number;
use super::{Outcome, Performer, obey, run_script, screen};

#[derive(Default)]
pub(crate) struct StandInActivity {
    /// What `put` has stored.
    state: Bundle,
}

/// A stand-in with its context, for the length of one action.
struct Acting<'a> {
    state: &'a mut Bundle,
    cx: &'a ActivityContext,
}

impl StandInActivity {
    fn acting<'a>(&'a mut self, cx: &'a ActivityContext) -> Acting<'a> {
        Acting { state: &mut self.state, cx }
    }

    fn script(&mut self, cx: &ActivityContext, callback: &str) {
        run_script(&mut self.acting(cx), callback, Some(&cx.intent()));
    }
}

impl Activity for StandInActivity {
    fn on_create(&mut self, cx: &ActivityContext, saved: Option<&Bundle>) {
        self.state = saved.cloned().unwrap_or_default();
        self.script(cx, "onCreate");
    }

    fn on_restart(&mut self, cx: &ActivityContext) {
        self.script(cx, "onRestart");
    }

    fn on_start(&mut self, cx: &ActivityContext) {
        self.script(cx, "onStart");
    }

    fn on_restore_instance_state(&mut self, cx: &ActivityContext, _: &Bundle) {
        self.script(cx, "onRestoreInstanceState");
    }

    fn on_post_create(&mut self, cx: &ActivityContext, _: Option<&Bundle>) {
        self.script(cx, "onPostCreate");
    }

    fn on_new_intent(&mut self, cx: &ActivityContext, intent: Intent) {
        let scripted = intent.extras().contains_key("hostdroid.onNewIntent");
        run_script(&mut self.acting(cx), "onNewIntent", Some(&if scripted { intent } else { cx.intent() }));
    }

    fn on_activity_result(&mut self, cx: &ActivityContext, _: ActivityResult) {
        self.script(cx, "onActivityResult");
    }

    fn on_resume(&mut self, cx: &ActivityContext) {
        screen::show(cx, &self.state);
        self.script(cx, "onResume");
    }

    fn on_top_resumed_activity_changed(&mut self, cx: &ActivityContext, _: bool) {
        self.script(cx, "onTopResumedActivityChanged");
    }

    fn on_user_leave_hint(&mut self, cx: &ActivityContext) {
        self.script(cx, "onUserLeaveHint");
    }

    fn on_pause(&mut self, cx: &ActivityContext) {
        self.script(cx, "onPause");
    }

    fn on_stop(&mut self, cx: &ActivityContext) {
        self.script(cx, "onStop");
    }

    fn on_save_instance_state(&mut self, cx: &ActivityContext, state: &mut Bundle) {
        self.script(cx, "onSaveInstanceState");
        state.put_all(self.state.clone());
    }

    fn on_destroy(&mut self, cx: &ActivityContext) {
        self.script(cx, "onDestroy");
    }

    fn on_configuration_changed(&mut self, cx: &ActivityContext, _: &Configuration) {
        self.script(cx, "onConfigurationChanged");
    }

    /// A script takes the place of what Back does by default.
    fn on_back_pressed(&mut self, cx: &ActivityContext) {
        const KEY: &str = "hostdroid.onBackPressed";
        match cx.intent().extras().contains_key(KEY) || cx.meta_data().contains_key(KEY) {
            true => self.script(cx, "onBackPressed"),
            false => cx.go_back(),
        }
    }

    fn on_trim_memory(&mut self, cx: &ActivityContext, _: TrimLevel) {
        self.script(cx, "onTrimMemory");
    }

    fn on_shell_command(&mut self, cx: &ActivityContext, command: ShellCommand) {
        obey(&mut self.acting(cx), command);
    }
}

impl Performer for Acting<'_> {
    fn context(&self) -> &Context {
        self.cx
    }

    fn perform_own(&mut self, verb: &str, args: &[String]) -> Option<Outcome> {
        let done = match (verb, args) {
            ("start", _) => start(self.cx, args),
            ("finish", _) => finish(self.cx, args),
            ("put", [key, value]) => {
                self.state.put(key, value.as_str());
                screen::show(self.cx, self.state);
                Ok(())
            }
            ("recreate", []) => {
                self.cx.recreate();
                Ok(())
            }
            ("move-to-back", []) => {
                self.cx.move_task_to_back();
                Ok(())
            }
            ("put" | "recreate" | "move-to-back", _) => {
                Err("usage: put KEY VALUE | recreate | move-to-back".to_owned())
            }
            _ => return None,
        };
        Some(done.map(|()| String::new()))
    }
}

/// `[--for-result CODE] INTENT`.
fn parse_start(args: &[String]) -> Outcome<(Intent, Option<i32>)> {
    let mut request_code = None;
    let intent = Intent::from_args_with(args, |option, cursor| {
        if option == "--for-result" {
            request_code = Some(cursor.parse()?);
        }
        Ok(option == "--for-result")
    });
    Ok((intent.map_err(|error| error.to_string())?, request_code))
}

fn start(cx: &ActivityContext, args: &[String]) -> Outcome<()> {
    let started = match parse_start(args)? {
        (intent, Some(request_code)) => cx.start_activity_for_result(intent, request_code),
        (intent, None) => cx.start_activity(intent),
    };
    started.map_err(|error| error.to_string())
}

fn finish(cx: &ActivityContext, args: &[String]) -> Outcome<()> {
    match args.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        [] => cx.finish(),
        ["--affinity"] => cx.finish_affinity(),
        ["--remove-task"] => cx.finish_and_remove_task(),
        ["--result", code, ref data @ ..] => {
            let data = (!data.is_empty()).then(|| Intent::from_args(data)).transpose();
            cx.set_result(number(code)?, data.map_err(|error| error.to_string())?);
            cx.finish();
        }
        _ => return Err("usage: finish [--result CODE [INTENT] | --affinity | --remove-task]".to_owned()),
    }
    Ok(())
}

/// The actions on activities that any component can take.
pub(super) fn perform_in_any_context(cx: &Context, verb: &str, args: &[String]) -> Option<Outcome> {
    let done = match verb {
        "start" => start_in_new_task(cx, args),
        "release-activities" => cx.release_stopped_activities().map_err(|status| status.to_string()),
        _ => return None,
    };
    Some(done.map(|()| String::new()))
}

/// Adds the flag that a start from outside an activity needs, as `am start` does.
fn start_in_new_task(cx: &Context, args: &[String]) -> Outcome<()> {
    match parse_start(args)? {
        (_, Some(_)) => Err("only an activity can start another for a result".to_owned()),
        (intent, None) => cx
            .start_activity(intent.with_flags(IntentFlags::ACTIVITY_NEW_TASK))
            .map_err(|error| error.to_string()),
    }
}
