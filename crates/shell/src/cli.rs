//! From the program's arguments to one command, and from its result to an exit code.

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Arg, ArgMatches, ValueHint, value_parser};

use crate::commands::{COMMANDS, device_shell};
use crate::{Error, Result, Shell, Words};

pub(crate) const PROGRAM: &str = "hostdroid";
const DEVICE: &str = "device";
const WORDS: &str = "ARGS";
const EXAMPLES: &str = "\
Example:
  hostdroid boot
  hostdroid pm install AndroidManifest.xml
  hostdroid am start -W -n org.example.notes/.List
  kill -9 \"$(hostdroid pidof org.example.notes)\"
  hostdroid logcat -d
  hostdroid shutdown";

/// A command of hostdroid's own, whose arguments clap parses. Its doc comment is its help.
pub(crate) trait Run: clap::Args {
    fn run(self, shell: &Shell) -> Result;
}

/// One line of the table of commands.
pub(crate) struct Command {
    name: &'static str,
    syntax: Syntax,
    is_androids: bool,
}

enum Syntax {
    Clap { describe: fn(clap::Command) -> clap::Command, run: fn(&Shell, &ArgMatches) -> Result },
    Android { help: &'static str, run: fn(&Shell, Words) -> Result },
}

impl Command {
    /// A command of hostdroid's own.
    pub const fn own<T: Run>(name: &'static str) -> Self {
        let run = |shell: &Shell, matches: &ArgMatches| T::from_arg_matches(matches)?.run(shell);
        Self { name, syntax: Syntax::Clap { describe: T::augment_args, run }, is_androids: false }
    }

    /// A command of Android's whose options follow getopt, so that clap can parse them.
    pub const fn getopt<T: Run>(name: &'static str) -> Self {
        Self { is_androids: true, ..Self::own::<T>(name) }
    }

    /// A command that keeps Android's syntax. `help` is a summary line, a blank line, and usage with an example.
    pub const fn android(name: &'static str, help: &'static str, run: fn(&Shell, Words) -> Result) -> Self {
        Self { name, syntax: Syntax::Android { help, run }, is_androids: true }
    }

    /// Its name, if it is one of Android's.
    pub fn android_name(&self) -> Option<&'static str> {
        self.is_androids.then_some(self.name)
    }

    fn describe(&self) -> clap::Command {
        let command = clap::Command::new(self.name);
        match self.syntax {
            Syntax::Clap { describe, .. } => describe(command),
            Syntax::Android { help, .. } => {
                let words = Arg::new(WORDS).num_args(0..).trailing_var_arg(true).allow_hyphen_values(true);
                let summary = help.lines().next().unwrap_or_default().trim_end_matches('.');
                command.about(summary).override_help(help).arg(words.value_parser(value_parser!(OsString)))
            }
        }
    }

    fn run(&self, shell: &Shell, matches: &ArgMatches) -> Result {
        match self.syntax {
            Syntax::Clap { run, .. } => run(shell, matches),
            Syntax::Android { help, run } => {
                let words: Vec<&OsString> = matches.get_many(WORDS).into_iter().flatten().collect();
                if matches!(words[..], [_, second] if second == "--help") {
                    return writeln!(shell, "{}", help.trim_end());
                }
                run(shell, Words::new(words).after(self.name))
            }
        }
    }
}

/// The `hostdroid` program.
pub fn main() -> ExitCode {
    let outcome = device_shell::run_as_link(std::env::args_os()).unwrap_or_else(run_arguments);
    match outcome {
        Err(error) => {
            error.report();
            ExitCode::from(error.code())
        }
        Ok(()) => ExitCode::SUCCESS,
    }
}

fn run_arguments() -> Result {
    parse(std::env::args_os().skip(1).collect()).and_then(|matches| {
        let Some(matches) = matches else { return Ok(()) };
        let dir =
            matches.get_one::<PathBuf>(DEVICE).cloned().unwrap_or_else(hostdroid_binder::default_device_dir);
        dispatch(&Shell::new(dir), &matches)
    })
}

pub(crate) fn run_on(shell: &Shell, words: Vec<OsString>) -> Result {
    parse(words)?.map_or(Ok(()), |matches| dispatch(shell, &matches))
}

/// The whole command line, for help and completions.
pub(crate) fn describe() -> clap::Command {
    top_level().subcommands(COMMANDS.iter().map(Command::describe))
}

fn top_level() -> clap::Command {
    let device = Arg::new(DEVICE)
        .long(DEVICE)
        .value_name("DIR")
        .value_parser(value_parser!(PathBuf))
        .value_hint(ValueHint::DirPath)
        .global(true)
        .help("The device's directory [default: $HOSTDROID_DEVICE, or one for each user]");
    clap::Command::new(PROGRAM)
        .version(env!("CARGO_PKG_VERSION"))
        .about("Android's app-process machinery as real Linux processes")
        .after_help(EXAMPLES)
        .subcommand_required(true)
        .arg_required_else_help(true)
        .arg(device)
}

/// Returns None if the words only asked for help or the version, which has been printed.
fn parse(words: Vec<OsString>) -> Result<Option<ArgMatches>> {
    // Describing every command would take longer than running most of them.
    let description = match words.first().and_then(|first| find(first.to_str()?)) {
        Some(command) => top_level().subcommand(command.describe()),
        None => describe(),
    };
    match description.try_get_matches_from(std::iter::once(PROGRAM.into()).chain(words)) {
        Ok(matches) => Ok(Some(matches)),
        Err(error) => {
            let _ = error.print();
            if error.use_stderr() { Err(Error::silent(error.exit_code() as u8)) } else { Ok(None) }
        }
    }
}

fn dispatch(shell: &Shell, matches: &ArgMatches) -> Result {
    let found = matches.subcommand().and_then(|(name, matches)| Some((find(name)?, matches)));
    let (command, matches) = found.ok_or_else(|| Error::new("no command given"))?;
    command.run(shell, matches)
}

fn find(name: &str) -> Option<&'static Command> {
    COMMANDS.iter().find(|command| command.name == name)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn command_line_is_consistent() {
        describe().debug_assert();
    }

    #[test]
    fn every_commands_help_has_an_example() {
        let mut all = describe();
        let visible = all.get_subcommands_mut().filter(|command| !command.is_hide_set());
        let helps =
            visible.map(|command| (command.get_name().to_owned(), command.render_long_help().to_string()));
        let lacking: Vec<_> =
            helps.filter(|(_, help)| !help.contains("Example")).map(|(name, _)| name).collect();
        assert_eq!(lacking, [""; 0]);
    }
}
