//! What an activity can do, and what any context can do with activities.

use std::cell::{Cell, RefCell};
use std::ops::Deref;
use std::rc::Rc;
use std::sync::Arc;

use hostdroid_protocol::activity::{Finish, FinishScope, StartSource};
use hostdroid_protocol::pm::ActivityInfo;
use hostdroid_protocol::process::ActivityToken;

use super::system::{self, task_manager};
use super::transaction;
use crate::activity_thread::post;
use crate::context::Owner;
use crate::window::Window;
use crate::{ComponentName, Context, Intent, IntentFlags, StartActivityError, binder};

/// One instance of an activity, as the system knows it. It is cheap to clone, and is also a [`Context`].
///
/// It stays on the main thread. Other threads use the `Context`, or an [`ActivityHandle`](crate::ActivityHandle).
#[derive(Clone, Debug)]
pub struct ActivityContext(Rc<Inner>);

#[derive(Debug)]
struct Inner {
    context: Context,
    token: ActivityToken,
    info: Arc<ActivityInfo>,
    intent: RefCell<Intent>,
    result: RefCell<(i32, Option<Intent>)>,
    fate: Cell<Fate>,
    window: Window,
}

/// What is about to happen to an instance.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Fate {
    Living,
    Finishing,
    /// Another instance takes its place.
    Relaunching,
}

impl Deref for ActivityContext {
    type Target = Context;

    fn deref(&self) -> &Context {
        &self.0.context
    }
}

impl ActivityContext {
    pub(super) fn new(token: ActivityToken, info: Arc<ActivityInfo>, intent: Intent) -> Self {
        let owner = Owner::Activity(token, info.real_activity().clone());
        Self(Rc::new(Inner {
            context: Context::new(owner, info.component.meta_data.clone()),
            window: Window::attach(token, info.window_style),
            token,
            info,
            intent: RefCell::new(intent),
            result: RefCell::default(),
            fate: Cell::new(Fate::Living),
        }))
    }

    pub(super) fn token(&self) -> ActivityToken {
        self.0.token
    }

    pub(super) fn info(&self) -> &Arc<ActivityInfo> {
        &self.0.info
    }

    pub(crate) fn window(&self) -> &Window {
        &self.0.window
    }

    /// Nothing undoes a finish.
    pub(super) fn set_fate(&self, fate: Fate) {
        if !self.is_finishing() {
            self.0.fate.set(fate);
        }
    }

    /// The activity's class. The intent names the alias, if it was started through one.
    pub fn component_name(&self) -> &ComponentName {
        self.0.info.real_activity()
    }

    /// The intent that started it, unless [`set_intent`](Self::set_intent) has replaced that.
    pub fn intent(&self) -> Intent {
        self.0.intent.borrow().clone()
    }

    /// Replaces the intent. The new one survives a relaunch, but not the process.
    pub fn set_intent(&self, intent: Intent) {
        self.0.intent.replace(intent);
    }

    /// The task that it is in, as `hostdroid state` numbers it. `None` once it is destroyed.
    pub fn task_id(&self) -> Option<u32> {
        system::expect(task_manager().get_task_for_activity(self.token()))?.map(|task| task.0)
    }

    /// Whether it is on its way out of its task.
    pub fn is_finishing(&self) -> bool {
        self.0.fate.get() == Fate::Finishing
    }

    /// Whether it is going only to be created again at once.
    pub fn is_changing_configurations(&self) -> bool {
        self.0.fate.get() == Fate::Relaunching
    }

    /// Starts an activity, whose result comes to `on_activity_result` unless `request_code` is negative.
    pub fn start_activity_for_result(
        &self,
        intent: Intent,
        request_code: i32,
    ) -> Result<(), StartActivityError> {
        let request_code = Some(request_code).filter(|code| *code >= 0);
        start(intent, Some(StartSource { token: self.token(), request_code }))
    }

    /// Sets what [`finish`](Self::finish) returns to the activity that asked for a result.
    pub fn set_result(&self, result_code: i32, data: Option<Intent>) {
        self.0.result.replace((result_code, data));
    }

    /// Takes the activity out of its task. Its remaining callbacks follow once this one has returned.
    pub fn finish(&self) {
        self.finish_with(FinishScope::Activity);
    }

    /// Finishes it, and the activities directly below it that have its affinity.
    pub fn finish_affinity(&self) {
        self.finish_with(FinishScope::Affinity);
    }

    /// Finishes it. If it is the root, the rest of its task finishes too, and leaves recents.
    pub fn finish_and_remove_task(&self) {
        self.finish_with(FinishScope::Task);
    }

    fn finish_with(&self, scope: FinishScope) {
        self.set_fate(Fate::Finishing);
        let (result_code, data) = self.0.result.take();
        system::expect(task_manager().finish_activity(self.token(), Finish { scope, result_code, data }));
    }

    /// Puts its task behind all others.
    pub fn move_task_to_back(&self) {
        system::expect(task_manager().move_task_to_back(self.token()));
    }

    /// Does what Back does by default: finishes it or, if it was opened from its icon, hides its task.
    pub fn go_back(&self) {
        if system::expect(task_manager().on_back_pressed(self.token())) == Some(true) {
            self.finish();
        }
    }

    /// Replaces this instance, as a change of configuration would, once the present callback has returned.
    pub fn recreate(&self) {
        let (token, context) = (self.token(), self.0.context.clone());
        post("RELAUNCH_ACTIVITY", move || transaction::recreate(token, &context));
    }
}

impl Context {
    /// Starts an activity. Unless this is an activity's context, the intent needs `ACTIVITY_NEW_TASK`.
    pub fn start_activity(&self, intent: Intent) -> Result<(), StartActivityError> {
        match self.owner() {
            &Owner::Activity(token, _) => start(intent, Some(StartSource { token, request_code: None })),
            _ if intent.flags().contains(IntentFlags::ACTIVITY_NEW_TASK) => start(intent, None),
            _ => Err(StartActivityError::NeedsNewTask),
        }
    }

    /// Has the system destroy this process's stopped activities, to free memory. They keep their state.
    pub fn release_stopped_activities(&self) -> binder::Result<()> {
        task_manager().release_some_activities()
    }
}

fn start(intent: Intent, source: Option<StartSource>) -> Result<(), StartActivityError> {
    match task_manager().start_activity(intent, source) {
        Ok(outcome) => outcome.map(drop),
        Err(status) => Err(StartActivityError::Transport(status.to_string())),
    }
}
