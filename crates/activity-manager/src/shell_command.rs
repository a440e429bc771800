//! `hostdroid act`: finds who is to act, and passes the words on.

use std::sync::Arc;

use hostdroid_protocol::content::PackageName;
use hostdroid_protocol::process::{Actor, CommandTarget, ShellCommand};

use crate::process::{Departed, Departure, HostingType, ProcessRequest};
use crate::{ActivityManager, AppCommand, Effect, ProcessId};

const MAX_WAITING_COMMANDS: usize = 64;

impl ActivityManager {
    /// Hands `command` to `actor`. A package's process is started if need be.
    pub fn act(&mut self, actor: &Actor, command: ShellCommand) {
        let (id, target) = match self.find_actor(actor) {
            Ok(found) => found,
            Err(cause) => return self.emit(Effect::RefuseCommand(command.reply, cause)),
        };
        let Some(record) = self.processes.get_mut(id) else { return };
        if record.is_running() {
            self.send(id, AppCommand::Shell(target, command));
        } else if record.waiting_commands.len() < MAX_WAITING_COMMANDS {
            record.waiting_commands.push(command);
        } else {
            let cause =
                format!("{MAX_WAITING_COMMANDS} commands already wait for {} to start", record.key.name);
            self.emit(Effect::RefuseCommand(command.reply, cause));
        }
    }

    fn find_actor(&mut self, actor: &Actor) -> Result<(ProcessId, CommandTarget), String> {
        match (actor, self.find_activity_actor(actor)) {
            (Actor::Package(package), _) => Ok((self.main_process(package)?, CommandTarget::Application)),
            (_, Some((token, Some(id)))) => Ok((id, CommandTarget::Activity(token))),
            (_, Some((token, None))) => {
                Err(format!("activity {token} has no instance in any process just now"))
            }
            (Actor::Top, None) => Err("there is no activity in front".to_owned()),
            (Actor::Token(token), None) => Err(format!("no activity has the token {token}")),
            (Actor::Component(name), None) => match self.find_service_actor(name) {
                Some((token, id)) => Ok((id, CommandTarget::Service(token))),
                None => Err(format!("{name} is neither an activity in a task nor a running service")),
            },
        }
    }

    fn main_process(&mut self, package: &PackageName) -> Result<ProcessId, String> {
        let info =
            self.packages.package(package).ok_or_else(|| format!("package {package} is not installed"))?;
        let request =
            ProcessRequest::for_application(&Arc::clone(&info.application), HostingType::AddedApplication);
        self.start_process(request).map_err(|refused| format!("can't start {package}: {refused}"))
    }

    pub(crate) fn send_waiting_commands(&mut self, id: ProcessId) {
        let Some(record) = self.processes.get_mut(id) else { return };
        for command in std::mem::take(&mut record.waiting_commands) {
            self.send(id, AppCommand::Shell(CommandTarget::Application, command));
        }
    }

    pub(crate) fn refuse_waiting_commands(&mut self, Departed { record, how }: &mut Departed) {
        for command in record.waiting_commands.drain(..) {
            let cause = match how {
                Departure::StartFailed(cause) => cause.clone(),
                _ => format!("{} was stopped before it had started", record.key.name),
            };
            self.emit(Effect::RefuseCommand(command.reply, cause));
        }
    }
}
