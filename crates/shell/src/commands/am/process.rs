//! The subcommands about processes.

use hostdroid_protocol::process::{ProcessSelector, TrimLevel};

use super::Subcommand;
use crate::{Error, Result, Shell, Words};

pub(super) fn find(name: &str) -> Option<Subcommand> {
    Some(match name {
        "force-stop" => |shell, words| {
            let package = only_argument(words)?.parse()?;
            Ok(shell.activity_manager()?.force_stop_package(&package)?)
        },
        "kill" => |shell, words| {
            let package = only_argument(words)?.parse()?;
            Ok(shell.activity_manager()?.kill_background_processes(&package)?)
        },
        "kill-all" => |shell, words| {
            words.finish()?;
            Ok(shell.activity_manager()?.kill_all_background_processes()?)
        },
        "crash" => |shell, words| {
            let target = ProcessSelector::from(&*only_argument(words)?);
            Ok(shell.activity_manager()?.crash_application(&target)?)
        },
        "send-trim-memory" => send_trim_memory,
        _ => return None,
    })
}

fn options(words: &mut Words) -> Result {
    while let Some(option) = words.option() {
        match &*option {
            "--user" => super::user(words)?,
            other => return Err(Words::unknown_option(other).with_code(255)),
        }
    }
    Ok(())
}

fn only_argument(mut words: Words) -> Result<String> {
    options(&mut words)?;
    let argument = words.value()?;
    words.finish().map(|()| argument)
}

fn send_trim_memory(shell: &Shell, mut words: Words) -> Result {
    options(&mut words)?;
    let target = ProcessSelector::from(&*words.value()?);
    let level = match &*words.value()? {
        "HIDDEN" => TrimLevel::UI_HIDDEN,
        "RUNNING_MODERATE" => TrimLevel::RUNNING_MODERATE,
        "RUNNING_LOW" => TrimLevel::RUNNING_LOW,
        "RUNNING_CRITICAL" => TrimLevel::RUNNING_CRITICAL,
        "BACKGROUND" => TrimLevel::BACKGROUND,
        "MODERATE" => TrimLevel::MODERATE,
        "COMPLETE" => TrimLevel::COMPLETE,
        other => TrimLevel(
            other.parse().map_err(|_| Error::new(format!("Unknown level option: {other}")).with_code(255))?,
        ),
    };
    words.finish()?;
    (shell.activity_manager()?.set_process_memory_trim_level(&target, level))
        .map_err(|status| status.message().map_or_else(|| Error::new(&status), Error::new).with_code(255))
}
