//! The stand-ins for services, receivers, providers, backup agents and instrumentation.

mod backup;
mod client;
mod instrumentation;
mod provider;
mod receiver;
mod resolver;
mod service;
mod table;

use std::fmt::Display;
use std::sync::{Mutex, MutexGuard, PoisonError};

use hostdroid_app::{Context, Intent};
use hostdroid_protocol::content::{ArgCursor, IntentArgsError};

pub(crate) use self::backup::StandInBackupAgent;
pub(crate) use self::instrumentation::StandInInstrumentation;
pub(crate) use self::provider::StandInProvider;
pub(crate) use self::receiver::StandInReceiver;
pub(crate) use self::service::StandInService;
use super::Outcome;

/// The actions on services, broadcasts and providers that any component can take.
pub(super) fn perform_in_any_context(cx: &Context, verb: &str, args: &[String]) -> Option<Outcome> {
    let action = match verb {
        "start-service" => client::start_service,
        "start-foreground-service" => client::start_foreground_service,
        "stop-service" => client::stop_service,
        "list-services" => client::list_services,
        "bind" => client::bind,
        "unbind" => client::unbind,
        "call" => client::call,
        "broadcast" => receiver::broadcast,
        "register" => receiver::register,
        "unregister" => receiver::unregister,
        "finish-async" => receiver::finish_async,
        "acquire" => resolver::acquire,
        "release" => resolver::release,
        "query" => resolver::query,
        "insert" => resolver::insert,
        _ => return None,
    };
    Some(action(cx, args))
}

/// The outcome of an action that prints nothing.
fn quietly<T>(result: Result<T, impl Display>) -> Outcome {
    result.map(|_| String::new()).map_err(text)
}

fn text(error: impl Display) -> String {
    error.to_string()
}

/// Reads an intent, among options that `own` takes.
fn intent_with(
    args: &[String],
    own: impl FnMut(&str, &mut ArgCursor<'_>) -> Result<bool, IntentArgsError>,
) -> Outcome<Intent> {
    Intent::from_args_with(args, own).map_err(text)
}

/// A panic ends the process, so a poisoned lock is never seen for long.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
