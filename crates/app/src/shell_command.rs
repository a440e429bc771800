//! `hostdroid act`, as a component gets it.

use hostdroid_protocol::process::{self, CommandTarget, Outcome};
use hostdroid_protocol::reply::Replier;

use crate::{activity, application, component};

/// An answer has to fit a socket buffer, with room for JSON's escapes.
const MAX_ANSWER_BYTES: usize = 16 * 1024;

/// The words that `hostdroid act WHO ACTION…` sends to a component. The shell waits for the answer.
///
/// Dropping it unanswered tells the shell that the component takes no actions.
#[derive(Debug)]
pub struct ShellCommand {
    args: Vec<String>,
    reply: Option<Replier<Outcome<String>>>,
}

impl ShellCommand {
    /// The action and its arguments.
    pub fn args(&self) -> &[String] {
        &self.args
    }

    /// Lets the shell go on: it prints `Ok`'s text, or fails with `Err`'s. The first 16 KiB are kept.
    pub fn answer(mut self, outcome: Result<String, String>) {
        self.send(outcome);
    }

    fn send(&mut self, mut outcome: Outcome<String>) {
        let (Ok(text) | Err(text)) = &mut outcome;
        text.truncate(text.floor_char_boundary(MAX_ANSWER_BYTES));
        if let Some(reply) = self.reply.take() {
            reply.send(&outcome);
        }
    }
}

impl Drop for ShellCommand {
    fn drop(&mut self) {
        let cause = match std::thread::panicking() {
            true => "the app crashed while it ran the action",
            false => {
                "the component takes no actions: it is gone, or is no stand-in and has no `on_shell_command`"
            }
        };
        self.send(Err(cause.to_owned()));
    }
}

pub(crate) fn deliver(target: CommandTarget, process::ShellCommand { args, reply }: process::ShellCommand) {
    let command = ShellCommand { args, reply: Some(reply) };
    match target {
        CommandTarget::Application => application::shell_command(command),
        CommandTarget::Activity(token) => activity::shell_command(token, command),
        CommandTarget::Service(token) => component::shell_command(token, command),
    }
}
