//! A scenario that is a Rust closure.

use std::any::Any;
use std::env;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, mpsc};
use std::time::Duration;

use hostdroid_journal::KillPoint;

use super::{ONLY_VARIABLE, Scenario, Verdict};
use crate::Device;
use crate::command::quote;
use crate::error::{Error, Result};

type Body = Arc<dyn Fn(&Device) + Send + Sync>;

pub(super) struct Closure {
    body: Body,
    /// The command that runs the calling test alone.
    test_command: Vec<String>,
}

impl Closure {
    pub fn new(body: Body) -> Self {
        let mut test_command = vec!["cargo".to_owned(), "test".to_owned()];
        test_command.extend(env::var("CARGO_PKG_NAME").into_iter().flat_map(|name| ["-p".to_owned(), name]));
        // The test harness names each test's thread after it.
        if let Some(test) = std::thread::current().name().filter(|name| *name != "main") {
            test_command.extend(["--", "--exact", test].map(str::to_owned));
        }
        Self { body, test_command }
    }
}

impl Scenario for Closure {
    fn play(&self, device: &Arc<Device>, limit: Duration) -> Result<Verdict> {
        let (sender, ending) = mpsc::channel();
        let (body, shared) = (self.body.clone(), device.clone());
        let play = move || {
            let result = catch_unwind(AssertUnwindSafe(|| body(&shared)));
            // The device must be gone by the time that the exploration returns.
            drop(shared);
            let _ = sender.send(result.map_err(|panic| message(&*panic).to_owned()));
        };
        std::thread::Builder::new()
            .name("scenario".to_owned())
            .spawn(play)
            .map_err(Error::context("can't start a thread"))?;
        Ok(match ending.recv_timeout(limit) {
            Ok(Ok(())) => Verdict::Passed,
            Ok(Err(message)) => Verdict::Failed(format!("the scenario panicked: {message}")),
            Err(_) => {
                // This fails whatever call or wait the scenario is in, which then says what it was.
                let _ = hostdroid_init::shutdown(device.dir());
                device.journal().wake_followers();
                let last_words =
                    ending.recv_timeout(Duration::from_secs(3)).ok().and_then(std::result::Result::err);
                let last_words =
                    last_words.map(|message| format!("\nWhen it was stopped: {message}")).unwrap_or_default();
                Verdict::Hung(format!("the scenario did not finish within {limit:.1?}{last_words}"))
            }
        })
    }

    fn repeat_command(&self, point: &KillPoint, _: Option<Duration>) -> String {
        format!("{ONLY_VARIABLE}={} {}", quote([point.to_string()]), quote(&self.test_command))
    }
}

fn message(panic: &(dyn Any + Send)) -> &str {
    let text = panic.downcast_ref::<String>().map(String::as_str);
    text.or_else(|| panic.downcast_ref().copied()).unwrap_or("(no message)")
}
