//! The one road from the framework into an app's callbacks.

use std::fmt;

use hostdroid_journal::{self as journal, Kind};
use parking_lot::Mutex;
use serde_json::Value;

use crate::loaded_apk::LoadedApk;
use crate::{Bundle, ComponentName, InstrumentationResult, InstrumentedRun, crash};

/// Tests an app from inside its process, and watches everything that the framework asks of it.
/// `am instrument` puts one in place.
#[allow(unused_variables)]
pub trait Instrumentation: Send + Sync + 'static {
    /// Runs on the main thread, after the providers' `on_create` and before the Application's.
    fn on_create(&self, run: &InstrumentedRun) {}

    /// Runs the tests on a thread of its own, after the Application's `on_create`. When it returns, its result is
    /// printed and the app is stopped. A panic ends the run with `Process crashed.`
    fn on_start(&self, run: &InstrumentedRun) -> InstrumentationResult {
        InstrumentationResult::ok(Bundle::new())
    }

    /// Wraps each callback of each component, on the thread that runs it.
    fn call(&self, callback: Callback<'_>) -> Called {
        callback.run()
    }
}

pub(crate) struct DefaultInstrumentation;

impl Instrumentation for DefaultInstrumentation {}

/// A callback that is about to run.
pub struct Callback<'a> {
    component: &'a ComponentName,
    name: &'a str,
    run: &'a mut dyn FnMut(),
}

/// Proof that a [`Callback`] has run.
#[derive(Debug)]
pub struct Called(());

impl<'a> Callback<'a> {
    /// Whose callback it is.
    pub fn component(&self) -> &'a ComponentName {
        self.component
    }

    /// Android's name for it, such as `onCreate`.
    pub fn name(&self) -> &'a str {
        self.name
    }

    /// Runs it.
    pub fn run(self) -> Called {
        (self.run)();
        Called(())
    }
}

impl fmt::Debug for Callback<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}#{}", self.component.short(), self.name)
    }
}

/// A callback, as `hostdroid events` shows it.
pub(crate) struct Site<'a> {
    pub kind: Kind,
    pub component: &'a ComponentName,
    pub token: Option<u64>,
    pub event: &'static str,
    pub detail: Value,
}

impl<'a> Site<'a> {
    pub fn new(kind: Kind, component: &'a ComponentName, event: &'static str) -> Self {
        Self { kind, component, token: None, event, detail: Value::Object(serde_json::Map::new()) }
    }
}

/// Runs an app's callback: through its Instrumentation, recorded, and between its kill points.
pub(crate) fn dispatch<R>(site: Site<'_>, run: impl FnOnce() -> R) -> R {
    let (mut run, mut result) = (Some(run), None);
    dispatch_erased(site, &mut || result = run.take().map(|run| run()));
    result.expect("an Instrumentation can only get `Called` by running the callback")
}

fn dispatch_erased(Site { kind, component, token, event, mut detail }: Site<'_>, run: &mut dyn FnMut()) {
    let _inside = Inside::enter(kind, component, event);
    let name = component.to_string();
    let mut recorded = || {
        let record = journal::Callback { kind, component: Some(&name), token, event, detail: detail.take() };
        journal::callback(record, &mut *run);
    };
    LoadedApk::get().instrumentation().call(Callback { component, name: event, run: &mut recorded });
}

type Place = (ComponentName, &'static str);

static MAIN_THREAD_CALLBACK: Mutex<Option<Place>> = Mutex::new(None);

/// The callback that the main thread is in.
pub(crate) fn main_thread_callback() -> Option<String> {
    MAIN_THREAD_CALLBACK.lock().as_ref().map(|(component, event)| format!("{}#{event}", component.short()))
}

/// Keeps track of a running callback, for the report of an ANR or a crash inside it.
struct Inside<'a> {
    kind: Kind,
    component: &'a ComponentName,
    event: &'static str,
    /// What to restore, if this is the main thread.
    outer: Option<Option<Place>>,
}

impl<'a> Inside<'a> {
    fn enter(kind: Kind, component: &'a ComponentName, event: &'static str) -> Self {
        let outer =
            crash::is_main_thread().then(|| MAIN_THREAD_CALLBACK.lock().replace((component.clone(), event)));
        Self { kind, component, event, outer }
    }

    /// Android's words for what has failed.
    fn doing(&self) -> Option<String> {
        let (component, class) = (self.component, self.component.class());
        let activity = |verb| format!("{verb} activity ComponentInfo{{{component}}}");
        Some(match (self.kind, self.event) {
            (Kind::Application, "attachBaseContext") => format!("instantiate application {class}"),
            (Kind::Application, "onCreate") => format!("create application {class}"),
            (Kind::Activity, "onCreate" | "onStart" | "onRestoreInstanceState" | "onPostCreate") => {
                activity("start")
            }
            (Kind::Activity, "onResume") => activity("resume"),
            (Kind::Activity, "onPause") => activity("pause"),
            (Kind::Activity, "onStop") => activity("stop"),
            (Kind::Activity, "onDestroy") => activity("destroy"),
            (Kind::Service, "onCreate") => format!("create service {class}"),
            (Kind::Service, "onStartCommand") => format!("start service {class}"),
            (Kind::Service, "onBind" | "onRebind") => format!("bind to service {class}"),
            (Kind::Service, "onUnbind") => format!("unbind to service {class}"),
            (Kind::Service, "onDestroy") => format!("stop service {class}"),
            (Kind::Receiver, _) => format!("start receiver {class}"),
            (Kind::Provider, "onCreate") => format!("get provider {class}"),
            _ => return None,
        })
    }
}

impl Drop for Inside<'_> {
    fn drop(&mut self) {
        if let Some(outer) = self.outer.take() {
            *MAIN_THREAD_CALLBACK.lock() = outer;
        }
        if let Some(doing) = std::thread::panicking().then(|| self.doing()).flatten() {
            crash::wrap_unwinding(&doing);
        }
    }
}
