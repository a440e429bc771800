//! Uses the parts of the activity API that no stand-in does.

use std::sync::Mutex;

use hostdroid_app::{
    Activity, ActivityContext, ActivityHandle, ActivityResult, Bundle, Intent, ShellCommand,
};

static FIRST_NOTEBOOK: Mutex<Option<ActivityHandle<Notebook>>> = Mutex::new(None);

/// Answers questions from the shell about what it has been through.
#[derive(Default)]
struct Notebook {
    notes: Vec<String>,
}

impl Activity for Notebook {
    fn on_create(&mut self, cx: &ActivityContext, saved: Option<&Bundle>) {
        self.notes.extend(saved.and_then(|saved| saved.get_string("why")).map(str::to_owned));
        if let Ok(mut first) = FIRST_NOTEBOOK.lock() {
            first.get_or_insert_with(|| cx.handle());
        }
    }

    fn on_new_intent(&mut self, cx: &ActivityContext, intent: Intent) {
        cx.set_intent(intent);
    }

    fn on_save_instance_state(&mut self, cx: &ActivityContext, state: &mut Bundle) {
        state.put("why", if cx.is_changing_configurations() { "relaunched" } else { "stopped" });
    }

    fn on_shell_command(&mut self, cx: &ActivityContext, command: ShellCommand) {
        let answer = match command.args()[0].as_str() {
            "notes" => self.notes.join(" "),
            "action" => cx.intent().action().unwrap_or("none").to_owned(),
            "task" => format!("{:?}", cx.task_id()),
            "post-to-first" => post_to_first_notebook().to_string(),
            "start-from-application" => {
                format!(
                    "{:?}",
                    cx.application_context().start_activity(Intent::for_component(cx.component(".Plain")))
                )
            }
            _ => return,
        };
        command.answer(Ok(answer));
    }
}

/// Posts from another thread, and says whether the message was queued.
fn post_to_first_notebook() -> bool {
    let handle = FIRST_NOTEBOOK.lock().ok().and_then(|first| first.clone());
    let post = || {
        handle.is_some_and(|handle| handle.post(|notebook, _| notebook.notes.push("posted".into())).is_ok())
    };
    std::thread::spawn(post).join().unwrap_or(false)
}

/// Asks `Answer` for the name of a class, and starts that from the `on_resume` that follows.
#[derive(Default)]
enum Relay {
    #[default]
    New,
    Waiting,
    Told(String),
}

impl Activity for Relay {
    fn on_activity_result(&mut self, _: &ActivityContext, result: ActivityResult) {
        let class = result.data.as_ref().and_then(|data| data.extras().get_string("next"));
        if let (7, ActivityResult::OK, Some(class)) = (result.request_code, result.result_code, class) {
            *self = Self::Told(class.to_owned());
        }
    }

    fn on_resume(&mut self, cx: &ActivityContext) {
        let started = match std::mem::replace(self, Self::Waiting) {
            Self::New => cx.start_activity_for_result(Intent::for_component(cx.component(".Answer")), 7),
            Self::Told(class) => cx.start_activity(Intent::for_component(cx.component(&class))),
            Self::Waiting => Ok(()),
        };
        started.expect("the manifest declares it");
    }
}

#[derive(Default)]
struct Answer;

impl Activity for Answer {
    fn on_resume(&mut self, cx: &ActivityContext) {
        cx.set_result(ActivityResult::OK, Some(Intent::new().with_extra("next", ".Plain")));
        cx.finish();
    }
}

#[derive(Default)]
struct Plain;

impl Activity for Plain {}

hostdroid_app::app! {
    Activity ".Notebook" => Notebook,
    Activity ".Relay" => Relay,
    Activity ".Answer" => Answer,
    Activity "*" => Plain,
}
