//! The actions of `hostdroid act`.

use std::fmt::Display;
use std::str::FromStr;
use std::time::Duration;

use hostdroid_app::{Context, ShellCommand};

use super::{activity, component};

/// Text for the shell to print, or the cause of a failure.
pub(super) type Outcome<T = String> = Result<T, String>;

/// A stand-in, in the middle of a callback or a shell command.
pub(super) trait Performer {
    fn context(&self) -> &Context;

    /// Runs an action that is this kind of component's own. `None` leaves it to those that every kind has.
    fn perform_own(&mut self, _verb: &str, _args: &[String]) -> Option<Outcome> {
        None
    }
}

impl Performer for &Context {
    fn context(&self) -> &Context {
        self
    }
}

/// An action that doesn't come back soon, or at all. The shell is answered before it begins.
pub(super) enum Misbehaviour {
    Hang(Duration),
    Crash,
    Exit(i32),
}

impl Misbehaviour {
    fn parse(verb: &str, args: &[String]) -> Option<Outcome<Self>> {
        Some(match (verb, args) {
            ("hang", [ms]) => number(ms).map(|ms| Self::Hang(Duration::from_millis(ms))),
            ("crash", []) => Ok(Self::Crash),
            ("exit", [code]) => number(code).map(Self::Exit),
            ("hang" | "crash" | "exit", _) => Err("usage: hang MS | crash | exit CODE".to_owned()),
            _ => return None,
        })
    }

    fn begin(self) {
        match self {
            Self::Hang(time) => std::thread::sleep(time),
            Self::Crash => panic!("told to crash"),
            Self::Exit(code) => std::process::exit(code),
        }
    }
}

pub(super) fn number<T: FromStr<Err: Display>>(word: &str) -> Outcome<T> {
    word.parse().map_err(|error| format!("bad number `{word}`: {error}"))
}

/// Runs the action that `words` spell, and passes its outcome to `done`.
pub(super) fn perform(performer: &mut dyn Performer, words: &[String], done: impl FnOnce(Outcome)) {
    let Some((verb, args)) = words.split_first() else { return done(Err("no action given".to_owned())) };
    match Misbehaviour::parse(verb, args) {
        Some(Ok(misbehaviour)) => {
            done(Ok(String::new()));
            misbehaviour.begin();
        }
        Some(Err(cause)) => done(Err(cause)),
        None => done(
            (performer.perform_own(verb, args))
                .or_else(|| activity::perform_in_any_context(performer.context(), verb, args))
                .or_else(|| component::perform_in_any_context(performer.context(), verb, args))
                .unwrap_or_else(|| {
                    Err(format!("this component has no action `{verb}`; see `hostdroid act --help`"))
                }),
        ),
    }
}

/// Runs a command from the shell.
pub(super) fn obey(performer: &mut dyn Performer, command: ShellCommand) {
    let words = command.args().to_vec();
    perform(performer, &words, |outcome| command.answer(outcome));
}
