//! The stand-in for a service.

use std::time::Duration;

use hostdroid_app::binder::{BinderFeatures, Interface, Result, SpIBinder, interface};
use hostdroid_app::{
    Configuration, Context, Intent, Service, ServiceContext, ShellCommand, StartCommand, StartId, StartMode,
    StopForeground, Value, tracing,
};

use super::quietly;
use crate::stand_in::action::number;
use crate::stand_in::{Outcome, Performer, obey, run_script};

/// What a bound stand-in answers.
#[interface("hostdroid.IStandIn", crate = hostdroid_app::binder)]
pub(super) trait IStandIn {
    /// Takes a payload, and returns after `sleep_ms`.
    fn call(&self, payload: &[u8], sleep_ms: u64) -> Result<()>;

    /// The same, without the caller waiting.
    #[oneway]
    fn call_oneway(&self, payload: &[u8], sleep_ms: u64) -> Result<()>;
}

struct Sleeper;

impl Interface for Sleeper {}

impl IStandIn for Sleeper {
    fn call(&self, _payload: &[u8], sleep_ms: u64) -> Result<()> {
        std::thread::sleep(Duration::from_millis(sleep_ms));
        Ok(())
    }

    fn call_oneway(&self, payload: &[u8], sleep_ms: u64) -> Result<()> {
        self.call(payload, sleep_ms)
    }
}

#[derive(Default)]
pub(crate) struct StandInService {
    /// Holds the scripts of the callbacks that get no intent.
    latest: Option<Intent>,
}

impl StandInService {
    fn run(&mut self, mut cx: &ServiceContext, callback: &str, intent: Option<&Intent>) {
        self.latest = intent.cloned().or(self.latest.take());
        run_script(&mut cx, callback, self.latest.as_ref());
    }
}

/// `hostdroid.<name>`, from the intent or else from the manifest.
fn setting<'a>(cx: &'a Context, intent: Option<&'a Intent>, name: &str) -> Option<&'a Value> {
    let key = format!("hostdroid.{name}");
    intent.and_then(|intent| intent.extras().get(&key)).or_else(|| cx.meta_data().get(&key))
}

fn is_set(cx: &Context, intent: &Intent, name: &str) -> bool {
    setting(cx, Some(intent), name).is_some_and(|value| value.to_string() == "true")
}

impl Service for StandInService {
    fn on_create(&mut self, cx: &ServiceContext) {
        self.run(cx, "onCreate", None);
    }

    fn on_start_command(&mut self, cx: &ServiceContext, start: StartCommand) -> StartMode {
        self.run(cx, "onStartCommand", start.intent.as_ref());
        match setting(cx, start.intent.as_ref(), "startMode").map(Value::to_string).as_deref() {
            None | Some("sticky") => StartMode::Sticky,
            Some("sticky-compatibility") => StartMode::StickyCompatibility,
            Some("not-sticky") => StartMode::NotSticky,
            Some("redeliver") => StartMode::RedeliverIntent,
            Some(other) => {
                tracing::error!(
                    tag = "StandIn",
                    "hostdroid.startMode `{other}` is not sticky, not-sticky or redeliver"
                );
                StartMode::Sticky
            }
        }
    }

    fn on_bind(&mut self, cx: &ServiceContext, intent: &Intent) -> Option<SpIBinder> {
        self.run(cx, "onBind", Some(intent));
        let null = is_set(cx, intent, "nullBinding");
        (!null).then(|| BnStandIn::new_binder(Sleeper, BinderFeatures::default()).as_binder())
    }

    fn on_unbind(&mut self, cx: &ServiceContext, intent: &Intent) -> bool {
        self.run(cx, "onUnbind", Some(intent));
        is_set(cx, intent, "rebind")
    }

    fn on_rebind(&mut self, cx: &ServiceContext, intent: &Intent) {
        self.run(cx, "onRebind", Some(intent));
    }

    fn on_task_removed(&mut self, cx: &ServiceContext, _: &Intent) {
        self.run(cx, "onTaskRemoved", None);
    }

    fn on_destroy(&mut self, cx: &ServiceContext) {
        self.run(cx, "onDestroy", None);
    }

    fn on_configuration_changed(&mut self, cx: &ServiceContext, _: &Configuration) {
        self.run(cx, "onConfigurationChanged", None);
    }

    fn on_shell_command(&mut self, mut cx: &ServiceContext, command: ShellCommand) {
        obey(&mut cx, command);
    }
}

impl Performer for &ServiceContext {
    fn context(&self) -> &Context {
        self
    }

    fn perform_own(&mut self, verb: &str, args: &[String]) -> Option<Outcome> {
        let action = match verb {
            "stop-self" => stop_self,
            "start-foreground" => start_foreground,
            "stop-foreground" => stop_foreground,
            _ => return None,
        };
        Some(action(self, args))
    }
}

fn stop_self(cx: &ServiceContext, args: &[String]) -> Outcome {
    match args {
        [] => cx.stop_self(),
        [id] => _ = cx.stop_self_result(StartId(number(id)?)),
        _ => return Err("usage: stop-self [ID]".to_owned()),
    }
    Ok(String::new())
}

fn start_foreground(cx: &ServiceContext, args: &[String]) -> Outcome {
    let id = match args {
        [] => 1,
        [id] => number(id)?,
        _ => return Err("usage: start-foreground [ID]".to_owned()),
    };
    quietly(cx.start_foreground(id, cx.name().class()))
}

fn stop_foreground(cx: &ServiceContext, args: &[String]) -> Outcome {
    match args {
        [] => cx.stop_foreground(StopForeground::Remove),
        [option] if option == "--detach" => cx.stop_foreground(StopForeground::Detach),
        _ => return Err("usage: stop-foreground [--detach]".to_owned()),
    }
    Ok(String::new())
}
