//! The stand-in for an Instrumentation. It has no tests, and reports its arguments.

use hostdroid_app::{Bundle, Instrumentation, InstrumentationResult, InstrumentedRun, Intent};

use crate::stand_in::run_script;

/// The status code with which test runners announce the start of a test.
const STATUS_START: i32 = 1;

#[derive(Default)]
pub(crate) struct StandInInstrumentation;

/// Arguments hold scripts, as extras do.
fn run_argument(run: &InstrumentedRun, callback: &str) {
    let mut intent = Intent::new();
    intent.extras_mut().put_all(run.arguments().clone());
    run_script(&mut run.context(), callback, Some(&intent));
}

impl Instrumentation for StandInInstrumentation {
    fn on_create(&self, run: &InstrumentedRun) {
        run_argument(run, "onCreate");
    }

    fn on_start(&self, run: &InstrumentedRun) -> InstrumentationResult {
        if let Err(error) = run.send_status(STATUS_START, run.arguments()) {
            return InstrumentationResult::cancelled(Bundle::new().with("shortMsg", error.to_string()));
        }
        run_argument(run, "onStart");
        InstrumentationResult::ok(run.arguments().clone().with("standIn", "no tests were run"))
    }
}
