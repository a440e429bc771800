//! The subcommands about services and broadcasts.

use std::io::{self, Write};

use hostdroid_protocol::component::{
    BroadcastRequest, BroadcastResult, COMPONENT_SERVICE, ComponentError, IComponentManager, Session,
    StartKind,
};
use hostdroid_protocol::content::{ArgCursor, Intent, IntentArgsError, IntentFlags};

use super::{Subcommand, instrument, user};
use crate::{Error, Result, Shell, Words};

/// What Android's `am` exits with when a command fails.
const FAILURE: u8 = 255;

pub(super) fn find(name: &str) -> Option<Subcommand> {
    Some(match name {
        "startservice" | "start-service" => |shell, words| start_service(shell, words, StartKind::Plain),
        "start-foreground-service" | "startforegroundservice" | "start-fg-service" | "startfgservice" => {
            |shell, words| start_service(shell, words, StartKind::Foreground)
        }
        "stopservice" | "stop-service" => stop_service,
        "broadcast" => broadcast,
        "instrument" => instrument::run,
        _ => return None,
    })
}

/// Reads an intent, among `--user` and the options that `own` takes.
fn intent_with(
    mut words: Words,
    mut own: impl FnMut(&str, &mut ArgCursor<'_>) -> Result<bool, IntentArgsError>,
) -> Result<Intent> {
    let mut users = Vec::new();
    let intent = Intent::from_args_with(&words.rest()?, |option, cursor| match option {
        "--user" => cursor.value().map(|name| users.push(name.to_owned())).map(|()| true),
        _ => own(option, cursor),
    });
    users.into_iter().try_for_each(|name| user(&mut Words::new([name])))?;
    intent.map_err(|cause| Error::new(cause).with_code(FAILURE))
}

fn refusal(cause: ComponentError) -> Error {
    match cause {
        ComponentError::NotFound(why) => Error::new(format!("Not found; no service started.\n{why}")),
        other => Error::new(other),
    }
    .with_code(FAILURE)
}

fn start_service(shell: &Shell, words: Words, kind: StartKind) -> Result {
    let intent = intent_with(words, |_, _| Ok(false))?;
    let manager = shell.service::<dyn IComponentManager>(COMPONENT_SERVICE)?;
    writeln!(shell, "Starting service: {intent}")?;
    manager.start_service(intent, kind)?.map(drop).map_err(refusal)
}

fn stop_service(shell: &Shell, words: Words) -> Result {
    let intent = intent_with(words, |_, _| Ok(false))?;
    let manager = shell.service::<dyn IComponentManager>(COMPONENT_SERVICE)?;
    writeln!(shell, "Stopping service: {intent}")?;
    if !manager.stop_service(&intent)?.map_err(refusal)? {
        return Err(Error::verbatim("Service not stopped: was not running.").with_code(FAILURE));
    }
    // Android says this on stderr. If nobody is reading that, the service has stopped all the same.
    let _ = writeln!(io::stderr(), "Service stopped");
    Ok(())
}

fn broadcast(shell: &Shell, words: Words) -> Result {
    let (mut wait, mut permission) = (true, None);
    let intent = intent_with(words, |option, cursor| {
        match option {
            "--async" => wait = false,
            "--receiver-permission" => permission = Some(cursor.value()?.to_owned()),
            // Background starts aren't restricted here.
            "--allow-background-activity-starts" => {}
            _ => return Ok(false),
        }
        Ok(true)
    })?;
    let intent = intent.with_flags(IntentFlags::RECEIVER_FROM_SHELL);
    let session = Session::open(&shell.services()?)?;
    writeln!(shell, "Broadcasting: {intent}")?;
    let request =
        BroadcastRequest { intent, permission, ordered: Some(BroadcastResult::default()), result_to: None };
    if !wait {
        return session.manager().broadcast_intent(request)?.map_err(refusal);
    }
    let BroadcastResult { code, data, extras } = session.broadcast_and_wait(request).map_err(refusal)?;
    let data = data.map(|data| format!(", data=\"{data}\"")).unwrap_or_default();
    let extras = extras.map(|extras| format!(", extras: {extras}")).unwrap_or_default();
    writeln!(shell, "Broadcast completed: result={code}{data}{extras}")
}
