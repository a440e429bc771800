//! The subcommands about activities and tasks.

use std::io::{self, Write};
use std::time::Instant;

use hostdroid_binder::Strong;
use hostdroid_protocol::activity::{
    ACTIVITY_TASK_SERVICE, IActivityTaskManager, LaunchEnd, LaunchReport, StartActivityError, StartResult,
};
use hostdroid_protocol::content::{Intent, IntentArgsError, IntentFlags};
use hostdroid_protocol::process::TaskId;
use hostdroid_protocol::reply::{self, NoAnswer};

use super::Subcommand;
use crate::timeline::Timeline;
use crate::{Error, Result, Shell, Words};

pub(super) fn find(name: &str) -> Option<Subcommand> {
    match name {
        "start" | "start-activity" => Some(start),
        "stack" | "task" => Some(task),
        _ => None,
    }
}

impl Shell {
    pub(crate) fn task_manager(&self) -> Result<Strong<dyn IActivityTaskManager>> {
        self.service(ACTIVITY_TASK_SERVICE)
    }
}

#[derive(Default)]
struct StartOptions {
    wait: bool,
    stop_first: bool,
    timeline: bool,
    repeat: u32,
}

fn parse_start(words: &[String]) -> Result<(Intent, StartOptions)> {
    let mut options = StartOptions::default();
    let intent = Intent::from_args_with(words, |option, cursor| {
        match option {
            "-W" => options.wait = true,
            "-S" => options.stop_first = true,
            "-R" => options.repeat = cursor.parse()?,
            "--timeline" => (options.wait, options.timeline) = (true, true),
            "--user" => {
                super::check_user(cursor.value()?).map_err(|error| IntentArgsError::new(error.to_string()))?
            }
            _ => return Ok(false),
        }
        Ok(true)
    })?;
    Ok((intent, options))
}

fn start(shell: &Shell, mut words: Words) -> Result {
    let (intent, options) = parse_start(&words.rest()?)?;
    let manager = shell.task_manager()?;
    for run in 0..options.repeat.max(1) {
        if run > 0 {
            manager.finish_top_activity()?;
        }
        if options.stop_first {
            let target = manager.resolve_start(intent.clone())?.map_err(refusal)?;
            writeln!(shell, "Stopping: {}", target.package())?;
            shell.activity_manager()?.force_stop_package(target.package())?;
        }
        // A reader that has gone, as under `| head -1`, doesn't call the start off.
        let announced = writeln!(shell, "Starting: {intent}");
        let intent = intent.clone().with_flags(IntentFlags::ACTIVITY_NEW_TASK);
        if options.timeline {
            let timeline = Timeline::begin(shell)?;
            start_and_wait(shell, &*manager, intent)?;
            shell.run(["idle"])?;
            timeline.print(shell)?;
        } else if options.wait {
            start_and_wait(shell, &*manager, intent)?;
        } else if let Some(warning) = warning(manager.start_activity(intent, None)?.map_err(refusal)?) {
            let _ = writeln!(io::stderr(), "{warning}");
        }
        announced?;
    }
    Ok(())
}

fn start_and_wait(shell: &Shell, manager: &dyn IActivityTaskManager, intent: Intent) -> Result {
    let (waiter, pending) = reply::channel()?;
    let began = Instant::now();
    let result = manager.start_activity_and_wait(intent, waiter)?.map_err(refusal)?;
    if let Some(warning) = warning(result) {
        writeln!(shell, "{warning}")?;
    }
    let LaunchReport { activity, end } = match pending.wait(None) {
        Ok(outcome) => outcome.map_err(Error::new)?,
        Err(NoAnswer::Dropped) => return Err(Error::new("system_server died during the launch")),
        Err(other) => return Err(other.into()),
    };
    let (status, state, total) = match end {
        LaunchEnd::Drawn(state, took) => ("ok", state.to_string(), Some(took.as_millis())),
        LaunchEnd::AlreadyInFront => ("ok", "UNKNOWN (0)".to_owned(), Some(0)),
        LaunchEnd::Superseded => ("ok", "UNKNOWN (-1)".to_owned(), None),
        LaunchEnd::TimedOut => ("timeout", "UNKNOWN (-1)".to_owned(), None),
    };
    let (activity, waited) = (activity.short(), began.elapsed().as_millis());
    let total = total.map(|ms| format!("TotalTime: {ms}\n")).unwrap_or_default();
    writeln!(
        shell,
        "Status: {status}\nLaunchState: {state}\nActivity: {activity}\n{total}WaitTime: {waited}\nComplete"
    )?;
    match end {
        LaunchEnd::TimedOut => {
            Err(Error::new(format!("{activity} drew no frame in time: its main thread is busy")))
        }
        _ => Ok(()),
    }
}

fn warning(result: StartResult) -> Option<&'static str> {
    match result {
        StartResult::Success => None,
        StartResult::TaskToFront => {
            Some("Warning: Activity not started, its current task has been brought to the front")
        }
        StartResult::DeliveredToTop => Some(
            "Warning: Activity not started, intent has been delivered to currently running top-most instance.",
        ),
    }
}

fn refusal(error: StartActivityError) -> Error {
    match error {
        StartActivityError::ClassNotFound(_) => Error::verbatim(format!("Error type 3\nError: {error}")),
        _ => Error::new(format!("Activity not started, {error}")),
    }
}

fn task(shell: &Shell, mut words: Words) -> Result {
    let verb = words.value()?;
    if !matches!(&*verb, "remove" | "focus") {
        return Err(Error::new(format!("unknown command '{verb}': there are `remove ID` and `focus ID`")));
    }
    let id = TaskId(words.parse()?);
    words.finish()?;
    let manager = shell.task_manager()?;
    if verb == "remove" { manager.remove_task(id)? } else { manager.focus_task(id)? }.map_err(Error::new)
}
