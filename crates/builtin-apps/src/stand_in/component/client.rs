//! What a stand-in does as the client of a service.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, Weak};

use hostdroid_app::binder::{DeathRecipient, IBinder, SpIBinder};
use hostdroid_app::{
    BindFlags, BindOptions, ComponentError, ComponentName, Context, Intent, ServiceBinding, ServiceConnection,
};
use hostdroid_journal::{self as journal, Kind};
use hostdroid_protocol::content::{IntentArgsError, decode_int};

use super::service::IStandIn;
use super::{intent_with, lock, quietly, text};
use crate::stand_in::action::number;
use crate::stand_in::{Outcome, run_script};

/// Far more than binder passes, so that its limit can be tried.
const MAX_CALL_BYTES: usize = 64 << 20;

type LatestBinder = Mutex<Option<SpIBinder>>;

/// The process's bindings, oldest first. One that has ended has lost its connection.
static BINDINGS: Mutex<Vec<(ServiceBinding, Weak<LatestBinder>)>> = Mutex::new(Vec::new());

pub(super) fn start_service(cx: &Context, args: &[String]) -> Outcome {
    quietly(cx.start_service(&Intent::from_args(args).map_err(text)?))
}

pub(super) fn start_foreground_service(cx: &Context, args: &[String]) -> Outcome {
    quietly(cx.start_foreground_service(&Intent::from_args(args).map_err(text)?))
}

pub(super) fn stop_service(cx: &Context, args: &[String]) -> Outcome {
    let was_running = cx.stop_service(&Intent::from_args(args).map_err(text)?).map_err(text)?;
    was_running.then(String::new).ok_or_else(|| "Service not stopped: was not running.".to_owned())
}

pub(super) fn list_services(cx: &Context, _: &[String]) -> Outcome {
    let services = cx.running_services().map_err(text)?;
    Ok(services.iter().map(|running| running.service.short()).collect::<Vec<_>>().join("\n"))
}

pub(super) fn bind(cx: &Context, args: &[String]) -> Outcome {
    let (mut flags, mut instance) = (BindFlags::AUTO_CREATE, None);
    let intent = intent_with(args, |option, cursor| {
        match option {
            "--flags" => flags = bind_flags(cursor.value()?)?,
            "--instance" => instance = Some(cursor.value()?.to_owned()),
            _ => return Ok(false),
        }
        Ok(true)
    })?;
    let options = instance.into_iter().fold(BindOptions::from(flags), BindOptions::with_instance);
    let connection = Connection { intent: intent.clone(), binder: Arc::default(), links: Vec::new() };
    let binder = Arc::downgrade(&connection.binder);
    let binding = cx.bind_service(&intent, connection, options).map_err(text)?;
    let mut bindings = lock(&BINDINGS);
    bindings.retain(|(_, binder)| binder.strong_count() > 0);
    bindings.push((binding, binder));
    Ok(String::new())
}

fn bind_flags(word: &str) -> Result<BindFlags, IntentArgsError> {
    let bits = decode_int(word).and_then(|bits| u32::try_from(bits).ok());
    bits.map(BindFlags::from_bits_retain)
        .ok_or_else(|| IntentArgsError::new(format!("Bad bind flags: {word}")))
}

/// The place of the latest binding to `name` that hasn't ended.
fn position(bindings: &[(ServiceBinding, Weak<LatestBinder>)], name: &str) -> Outcome<Option<usize>> {
    let name: ComponentName = name.parse().map_err(text)?;
    Ok(bindings.iter().rposition(|(binding, binder)| *binding.service() == name && binder.strong_count() > 0))
}

pub(super) fn unbind(cx: &Context, args: &[String]) -> Outcome {
    let [name] = args else { return Err("usage: unbind COMPONENT".to_owned()) };
    let mut bindings = lock(&BINDINGS);
    let index = position(&bindings, name)?.ok_or_else(|| format!("{name}: {}", ComponentError::NotBound))?;
    let (binding, _) = bindings.remove(index);
    drop(bindings);
    quietly(cx.unbind_service(&binding))
}

pub(super) fn call(_: &Context, args: &[String]) -> Outcome {
    let usage = || "usage: call COMPONENT [--oneway] [--bytes N] [--sleep MS]".to_owned();
    let (mut name, mut oneway, mut bytes, mut sleep_ms) = (None, false, 0, 0);
    let mut words = args.iter();
    while let Some(word) = words.next() {
        match word.as_str() {
            "--oneway" => oneway = true,
            "--bytes" => bytes = number(words.next().ok_or_else(usage)?)?,
            "--sleep" => sleep_ms = number(words.next().ok_or_else(usage)?)?,
            _ if name.is_none() && !word.starts_with('-') => name = Some(word),
            _ => return Err(usage()),
        }
    }
    if bytes > MAX_CALL_BYTES {
        return Err(format!("FAILED_TRANSACTION: {bytes} bytes are far more than a transaction holds"));
    }
    let name = name.ok_or_else(usage)?;
    let service = binder_of(name)?
        .into_interface::<dyn IStandIn>()
        .map_err(|code| format!("{code}: {name} is no stand-in"))?;
    let payload = vec![0; bytes];
    quietly(if oneway { service.call_oneway(&payload, sleep_ms) } else { service.call(&payload, sleep_ms) })
}

fn binder_of(name: &str) -> Outcome<SpIBinder> {
    let bindings = lock(&BINDINGS);
    let binder = position(&bindings, name)?.and_then(|index| bindings[index].1.upgrade());
    let binder = binder.ok_or_else(|| format!("this process hasn't bound {name}"))?;
    lock(&binder).clone().ok_or_else(|| format!("{name} is bound, and has given no binder"))
}

struct Connection {
    intent: Intent,
    /// Kept after a death, so that `call` shows what a dead proxy does.
    binder: Arc<LatestBinder>,
    /// Each is kept until it has fired, though the next connection may overtake that.
    links: Vec<Link>,
}

struct Link {
    fired: Arc<AtomicBool>,
    _held: (SpIBinder, DeathRecipient),
}

impl Link {
    fn new(name: &ComponentName, binder: SpIBinder) -> Self {
        let (name, fired) = (name.to_string(), Arc::new(AtomicBool::new(false)));
        let flag = Arc::clone(&fired);
        let died = move || {
            let (component, detail) = (Some(name.as_str()), serde_json::json!({}));
            let record = journal::Callback {
                kind: Kind::Connection,
                component,
                token: None,
                event: "binderDied",
                detail,
            };
            journal::callback(record, || flag.store(true, Ordering::Relaxed));
        };
        let recipient = DeathRecipient::new(died.clone());
        if binder.link_to_death(&recipient).is_err() {
            died();
        }
        Self { fired, _held: (binder, recipient) }
    }
}

impl ServiceConnection for Connection {
    fn on_service_connected(&mut self, mut cx: &Context, name: &ComponentName, service: SpIBinder) {
        self.links.retain(|link| !link.fired.load(Ordering::Relaxed));
        self.links.push(Link::new(name, service.clone()));
        *lock(&self.binder) = Some(service);
        run_script(&mut cx, "onServiceConnected", Some(&self.intent));
    }

    fn on_service_disconnected(&mut self, mut cx: &Context, _: &ComponentName) {
        run_script(&mut cx, "onServiceDisconnected", Some(&self.intent));
    }

    fn on_binding_died(&mut self, mut cx: &Context, _: &ComponentName) {
        run_script(&mut cx, "onBindingDied", Some(&self.intent));
    }

    fn on_null_binding(&mut self, mut cx: &Context, _: &ComponentName) {
        run_script(&mut cx, "onNullBinding", Some(&self.intent));
    }
}
