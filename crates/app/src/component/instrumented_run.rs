//! One run of `am instrument`.

use std::sync::mpsc;

use hostdroid_journal as journal;
use hostdroid_protocol::component::InstrumentationRun;

use super::{await_crash, manager, reported};
use crate::activity_thread::post;
use crate::context::Owner;
use crate::loaded_apk::LoadedApk;
use crate::{Bundle, ComponentError, Context, Instrumentation, crash};

/// What an [`Instrumentation`] works with while `am instrument` runs it.
#[derive(Debug)]
pub struct InstrumentedRun {
    run: InstrumentationRun,
    cx: Context,
}

impl InstrumentedRun {
    /// A context of the target app, with the `<meta-data>` of the `<instrumentation>`.
    pub fn context(&self) -> &Context {
        &self.cx
    }

    /// The strings that were given with `-e KEY VALUE`.
    pub fn arguments(&self) -> &Bundle {
        &self.run.arguments
    }

    /// Has `am instrument -w` print a status, and waits until it has. Without a watcher it does nothing.
    pub fn send_status(&self, code: i32, status: &Bundle) -> Result<(), ComponentError> {
        let Some(watcher) = &self.run.watcher else { return Ok(()) };
        match watcher.instrumentation_status(code, status).map_err(ComponentError::from) {
            Err(ComponentError::DeadObject) => Ok(()),
            sent => sent,
        }
    }

    /// Runs `work` on the main thread, after what is queued there, and waits for its result.
    pub fn run_on_main_sync<R: Send + 'static>(&self, work: impl FnOnce() -> R + Send + 'static) -> R {
        if crash::is_main_thread() {
            return work();
        }
        let (done, result) = mpsc::sync_channel(1);
        post("runOnMainSync", move || drop(done.send(work())));
        result.recv().unwrap_or_else(|_| await_crash())
    }
}

/// Runs `on_create` now, and `on_start` on a thread of its own once the main thread is free.
pub(super) fn begin(instrumentation: &'static dyn Instrumentation, run: InstrumentationRun) {
    let name = format!("Instr: {}", run.info.name.class());
    let run = InstrumentedRun { cx: Context::new(Owner::Application, run.info.meta_data.clone()), run };
    journal::mark("Instrumentation.onCreate");
    instrumentation.on_create(&run);
    post("START_INSTRUMENTATION", move || {
        let finish = move || {
            let result = instrumentation.on_start(&run);
            if let Err(refusal) = reported(manager().finish_instrumentation(result)) {
                tracing::warn!(tag = "Instrumentation", "Unable to finish: {refusal}");
            }
        };
        if let Err(error) = std::thread::Builder::new().name(name).spawn(finish) {
            crash::throw(
                "java.lang.OutOfMemoryError",
                &format!("can't start the instrumentation's thread: {error}"),
            );
        }
    });
}

/// Runs an instrumentation in a process that was started without one.
pub(super) fn join(run: InstrumentationRun) {
    let (name, class) = (&run.info.name, run.info.name.class());
    let instrumentation: Box<dyn Instrumentation> = LoadedApk::get().instantiate(
        format_args!("instrumentation ComponentInfo{{{name}}}"),
        class,
        |_, classes| classes.instantiate(class),
    );
    begin(Box::leak(instrumentation), run);
}
