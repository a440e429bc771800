//! The stand-in for a receiver, and what a stand-in does with broadcasts.

use std::sync::Mutex;

use hostdroid_app::{
    Broadcast, BroadcastOptions, BroadcastReceiver, BroadcastResult, Context, IntentFilter, ReceiverExport,
    RegisteredReceiver,
};

use super::{intent_with, lock, quietly, text};
use crate::stand_in::action::number;
use crate::stand_in::{Outcome, Performer, run_script};

const ON_RECEIVE: &str = "onReceive";

/// The system doesn't wait for an unordered broadcast to a registered receiver, so kept ones could pile up.
const MAX_UNFINISHED: usize = 64;

/// The process's registered receivers, each with its action.
static REGISTERED: Mutex<Vec<(String, RegisteredReceiver)>> = Mutex::new(Vec::new());

/// The broadcasts that `go-async` has kept.
static UNFINISHED: Mutex<Vec<Broadcast>> = Mutex::new(Vec::new());

#[derive(Default)]
pub(crate) struct StandInReceiver {
    /// What a registered one does, in place of the intent's script.
    script: Option<String>,
}

impl BroadcastReceiver for StandInReceiver {
    fn on_receive(&mut self, cx: &Context, broadcast: Broadcast) {
        let mut intent = broadcast.intent().clone();
        if let Some(script) = &self.script {
            intent.extras_mut().put(format!("hostdroid.{ON_RECEIVE}"), script.as_str());
        }
        let mut receiving = Receiving { cx, broadcast, kept: false };
        run_script(&mut receiving, ON_RECEIVE, Some(&intent));
        if receiving.kept {
            let mut unfinished = lock(&UNFINISHED);
            unfinished.truncate(MAX_UNFINISHED - 1);
            unfinished.push(receiving.broadcast);
        }
    }
}

struct Receiving<'a> {
    cx: &'a Context,
    broadcast: Broadcast,
    kept: bool,
}

impl Receiving<'_> {
    fn perform(&mut self, verb: &str, args: &[String]) -> Outcome {
        let mut result = self.broadcast.result();
        match (verb, args) {
            ("set-result", [code, data @ ..]) if data.len() <= 1 => {
                (result.code, result.data) = (number(code)?, data.first().cloned().or(result.data));
                self.broadcast.set_result(result);
            }
            ("put-result", [key, value]) => {
                result.extras.get_or_insert_default().put(key.as_str(), value.as_str());
                self.broadcast.set_result(result);
            }
            ("abort", []) => self.broadcast.abort(),
            ("go-async", []) => self.kept = true,
            _ => {
                return Err(
                    "usage: set-result CODE [DATA] | put-result KEY VALUE | abort | go-async".to_owned()
                );
            }
        }
        Ok(String::new())
    }
}

impl Performer for Receiving<'_> {
    fn context(&self) -> &Context {
        self.cx
    }

    fn perform_own(&mut self, verb: &str, args: &[String]) -> Option<Outcome> {
        matches!(verb, "set-result" | "put-result" | "abort" | "go-async").then(|| self.perform(verb, args))
    }
}

pub(super) fn finish_async(_: &Context, _: &[String]) -> Outcome {
    let unfinished = std::mem::take(&mut *lock(&UNFINISHED));
    (!unfinished.is_empty())
        .then(String::new)
        .ok_or_else(|| "no receiver of this process has gone async".to_owned())
}

pub(super) fn broadcast(cx: &Context, args: &[String]) -> Outcome {
    let (mut ordered, mut for_result, mut permission) = (false, false, None);
    let intent = intent_with(args, |option, cursor| {
        match option {
            "--ordered" => ordered = true,
            "--for-result" => for_result = true,
            "--receiver-permission" => permission = Some(cursor.value()?.to_owned()),
            _ => return Ok(false),
        }
        Ok(true)
    })?;
    let mut options =
        if ordered { BroadcastOptions::ordered(BroadcastResult::default()) } else { Default::default() };
    if for_result {
        options = options.with_result_receiver(|_: &Context, _: Broadcast| {});
    }
    quietly(cx.send_broadcast_with(
        &intent,
        permission.into_iter().fold(options, BroadcastOptions::with_permission),
    ))
}

pub(super) fn register(cx: &Context, args: &[String]) -> Outcome {
    let usage = || {
        "usage: register ACTION [--priority N] [--scheme SCHEME] [--not-exported] [--do ACTION]".to_owned()
    };
    let (mut action, mut filter) = (None, IntentFilter::new());
    let (mut export, mut receiver) = (ReceiverExport::Exported, StandInReceiver::default());
    let mut words = args.iter();
    while let Some(word) = words.next() {
        match word.as_str() {
            "--priority" => filter = filter.with_priority(number(words.next().ok_or_else(usage)?)?),
            "--scheme" => filter = filter.with_scheme(words.next().ok_or_else(usage)?),
            "--not-exported" => export = ReceiverExport::NotExported,
            "--do" => receiver.script = Some(words.next().ok_or_else(usage)?.clone()),
            _ if action.is_none() && !word.starts_with('-') => action = Some(word),
            _ => return Err(usage()),
        }
    }
    let action = action.ok_or_else(usage)?;
    let registered = cx.register_receiver(receiver, filter.with_action(action), export).map_err(text)?;
    lock(&REGISTERED).push((action.clone(), registered));
    Ok(String::new())
}

pub(super) fn unregister(cx: &Context, args: &[String]) -> Outcome {
    let [action] = args else { return Err("usage: unregister ACTION".to_owned()) };
    let mut registered = lock(&REGISTERED);
    let index = registered.iter().rposition(|(other, _)| other == action);
    let (_, receiver) = registered.remove(index.ok_or_else(|| format!("Receiver not registered: {action}"))?);
    quietly(cx.unregister_receiver(&receiver))
}
