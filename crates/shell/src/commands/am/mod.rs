//! `am`: the activity manager's commands.

mod activity;
mod component;
mod instrument;
mod process;

use crate::{Error, Result, Shell, Words};

pub(super) const HELP: &str = "\
Start and stop activities, services and processes, as Android's am does.

Usage: hostdroid am COMMAND
  start [-W] [-S] [-R COUNT] [--timeline] INTENT
      Start an activity. -W waits for its first frame, -S force-stops its app first, -R repeats,
      and --timeline charts the launch across the processes.
  startservice INTENT | start-foreground-service INTENT | stopservice INTENT
  broadcast [--async] [--receiver-permission NAME] INTENT
  instrument [-w] [-r] [-e KEY VALUE]... [--no-restart] COMPONENT
  force-stop PACKAGE               End its processes and everything in them
  kill PACKAGE                     Kill its background processes
  kill-all                         Kill every cached process
  crash PACKAGE|PID                Make its main thread panic
  send-trim-memory PROCESS LEVEL   A number, or HIDDEN, RUNNING_MODERATE, RUNNING_LOW,
                                   RUNNING_CRITICAL, BACKGROUND, MODERATE, COMPLETE
  task remove TASK_ID              Remove a task, as swiping it from recents does (also `stack`)
  task focus TASK_ID               Go back to a task, as tapping it in recents does

INTENT: [-a ACTION] [-d URI] [-t TYPE] [-c CATEGORY]... [-n COMPONENT] [-p PACKAGE] [-f FLAGS]
        [--es KEY STRING] [--ei KEY INT] [--ez KEY BOOLEAN]... [--activity-clear-top]...
        [URI | PACKAGE | COMPONENT]

Example:
  hostdroid am start -W -n org.example.notes/.List
";

/// A subcommand, given the words after its name.
type Subcommand = fn(&Shell, Words) -> Result;

pub(super) fn run(shell: &Shell, mut words: Words) -> Result {
    let Some(name) = words.word()? else { return Err(Error::verbatim(HELP)) };
    if matches!(&*name, "help" | "-h") {
        return write!(shell, "{HELP}");
    }
    match [activity::find, component::find, process::find].iter().find_map(|find| find(&name)) {
        Some(subcommand) => subcommand(shell, words),
        None => Err(Error::verbatim(format!("Unknown command: {name}")).with_code(255)),
    }
}

/// Takes the value of `--user`.
pub(super) fn user(words: &mut Words) -> Result {
    check_user(&words.value()?)
}

/// A device has one user, whom scripts name in these ways.
fn check_user(user: &str) -> Result {
    match user {
        "0" | "current" | "cur" | "all" => Ok(()),
        other => Err(Error::new(format!("there is no user {other}: a device has only user 0"))),
    }
}
