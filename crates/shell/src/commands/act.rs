//! `act`.

use clap::Args;
use hostdroid_protocol::process::{ActivityToken, Actor, ShellCommand};
use hostdroid_protocol::reply::{self, NoAnswer};

use crate::cli::Run;
use crate::{Error, Result, Shell};

const ACTIONS: &str = "\
Actions (INTENT is in am's syntax):
  start [--for-result CODE] INTENT    finish [--result CODE [INTENT] | --affinity | --remove-task]
  put KEY VALUE                       recreate                  move-to-back    release-activities
  start-service INTENT                stop-service INTENT       list-services
  start-foreground-service INTENT     start-foreground [ID]     stop-foreground [--detach]
  stop-self [ID]                      unbind COMPONENT          bind [--flags N] [--instance NAME] INTENT
  call COMPONENT [--oneway] [--bytes N] [--sleep MS]
  broadcast [--ordered] [--for-result] [--receiver-permission NAME] INTENT
  register ACTION [--priority N] [--scheme SCHEME] [--not-exported] [--do ACTION]
  unregister ACTION                   finish-async
  acquire [--unstable] AUTHORITY      release AUTHORITY         query URI       insert URI [KEY VALUE]...
  hang MS                             crash                     exit CODE

Example:
  hostdroid act top bind -n org.example.player/.Playback";

/// Make a stand-in do something, on its main thread
#[derive(Args)]
#[command(after_help = ACTIONS)]
pub(super) struct Act {
    /// `top`, an activity's token, a component, or a package (its Application, started if need be)
    #[arg(value_parser = parse_actor)]
    who: Actor,
    /// The action and its arguments
    #[arg(required = true, trailing_var_arg = true, allow_hyphen_values = true)]
    action: Vec<String>,
}

fn parse_actor(word: &str) -> Result<Actor, hostdroid_protocol::content::NameError> {
    match word.parse() {
        Ok(token) => Ok(Actor::Token(ActivityToken(token))),
        Err(_) if word == "top" => Ok(Actor::Top),
        Err(_) if word.contains('/') => word.parse().map(Actor::Component),
        Err(_) => word.parse().map(Actor::Package),
    }
}

impl Run for Act {
    fn run(self, shell: &Shell) -> Result {
        let (reply, pending) = reply::channel()?;
        shell.activity_manager()?.act(self.who, ShellCommand { args: self.action, reply })?;
        match pending.wait(None) {
            Ok(Ok(text)) if text.is_empty() => Ok(()),
            Ok(Ok(text)) => writeln!(shell, "{}", text.trim_end()),
            Ok(Err(cause)) => Err(Error::new(cause)),
            Err(NoAnswer::Dropped) => Err(Error::new("the app's process died before the action had run")),
            Err(other) => Err(other.into()),
        }
    }
}
