//! Services: the trait, and the instances that this process holds.

use std::any::Any;
use std::cell::RefCell;
use std::collections::BTreeMap;

use hostdroid_binder::SpIBinder;
use hostdroid_journal::Kind;
use hostdroid_protocol::component::{ServiceCommand, ServiceReport};
use hostdroid_protocol::pm::ServiceInfo;
use hostdroid_protocol::process::ServiceToken;
use serde_json::{Value, json};

use super::{manager, release_leaks, reported};
use crate::activity_thread::post;
use crate::instrumentation::{Site, dispatch};
use crate::loaded_apk::LoadedApk;
use crate::{Configuration, Intent, ServiceContext, ShellCommand, StartCommand, StartMode, TrimLevel};

/// Work without a screen. It runs while it is started, or bound with `AUTO_CREATE`.
///
/// A callback that takes 20 s is an ANR; so is one that takes 200 s, if its caller is in the background.
#[allow(unused_variables)]
pub trait Service: Any {
    /// The first callback of an instance.
    fn on_create(&mut self, cx: &ServiceContext) {}

    /// The service has been started. The result says what happens if its process dies.
    fn on_start_command(&mut self, cx: &ServiceContext, start: StartCommand) -> StartMode {
        StartMode::Sticky
    }

    /// The binder for all clients that bind with this intent, extras aside. They call it directly, on this
    /// process's binder threads. `None` gives them `on_null_binding`.
    fn on_bind(&mut self, cx: &ServiceContext, intent: &Intent) -> Option<SpIBinder> {
        None
    }

    /// The last client of this intent has gone. Return true to get `on_rebind` for the next one.
    fn on_unbind(&mut self, cx: &ServiceContext, intent: &Intent) -> bool {
        false
    }

    /// A client has come back, after `on_unbind` returned true. It has been given the earlier binder.
    fn on_rebind(&mut self, cx: &ServiceContext, intent: &Intent) {}

    /// The user has removed one of the app's tasks, which `root` started, while the service was started.
    fn on_task_removed(&mut self, cx: &ServiceContext, root: &Intent) {}

    /// The last callback of an instance. A process that is killed doesn't get it.
    fn on_destroy(&mut self, cx: &ServiceContext) {}

    /// The device's configuration has changed.
    fn on_configuration_changed(&mut self, cx: &ServiceContext, configuration: &Configuration) {}

    /// The system would like some memory back.
    fn on_trim_memory(&mut self, cx: &ServiceContext, level: TrimLevel) {}

    /// `hostdroid act` has named this service.
    fn on_shell_command(&mut self, cx: &ServiceContext, command: ShellCommand) {}
}

struct Instance {
    service: Box<dyn Service>,
    cx: ServiceContext,
}

thread_local! {
    /// Borrowed for the length of a callback. Only messages of the main looper come here, and those don't nest.
    static INSTANCES: RefCell<BTreeMap<ServiceToken, Instance>> = const { RefCell::new(BTreeMap::new()) };
}

pub(super) fn schedule(token: ServiceToken, command: ServiceCommand) {
    let message = match command {
        ServiceCommand::Create(_) => "CREATE_SERVICE",
        ServiceCommand::Start(_) | ServiceCommand::TaskRemoved(..) => "SERVICE_ARGS",
        ServiceCommand::Bind(..) | ServiceCommand::Rebind(_) => "BIND_SERVICE",
        ServiceCommand::Unbind(..) => "UNBIND_SERVICE",
        ServiceCommand::Destroy => "STOP_SERVICE",
    };
    post(message, move || {
        let report = INSTANCES.with_borrow_mut(|instances| handle(instances, token, command));
        reported(manager().service_done(token, report.unwrap_or(ServiceReport::Done)));
    });
}

/// `None` if the callback has nothing to report.
fn handle(
    instances: &mut BTreeMap<ServiceToken, Instance>,
    token: ServiceToken,
    command: ServiceCommand,
) -> Option<ServiceReport> {
    if let ServiceCommand::Create(info) = &command {
        instances.insert(token, Instance::new(token, info));
    }
    let instance = instances.get_mut(&token)?;
    let about = |intent: &Intent| json!({ "intent": intent.to_json() });
    match command {
        ServiceCommand::Create(_) => {
            instance.call("onCreate", json!({}), |service, cx| service.on_create(cx))
        }
        ServiceCommand::Start(start) => {
            let (id, intent) = (start.start_id, start.intent.as_ref().map(Intent::to_json));
            let detail = json!({ "intent": intent, "flags": start.flags.bits(), "start_id": id });
            let mode =
                instance.call("onStartCommand", detail, |service, cx| service.on_start_command(cx, start));
            return Some(ServiceReport::Started(id, mode));
        }
        ServiceCommand::TaskRemoved(id, root) => {
            instance.call("onTaskRemoved", about(&root), |service, cx| service.on_task_removed(cx, &root));
            return Some(ServiceReport::TaskRemoved(id));
        }
        ServiceCommand::Bind(id, intent) => {
            let binder = instance.call("onBind", about(&intent), |service, cx| service.on_bind(cx, &intent));
            return Some(ServiceReport::Bound(id, binder));
        }
        ServiceCommand::Rebind(intent) => {
            instance.call("onRebind", about(&intent), |service, cx| service.on_rebind(cx, &intent));
        }
        ServiceCommand::Unbind(id, intent) => {
            let rebind =
                instance.call("onUnbind", about(&intent), |service, cx| service.on_unbind(cx, &intent));
            return rebind.then_some(ServiceReport::WantsRebind(id));
        }
        ServiceCommand::Destroy => {
            instance.call("onDestroy", json!({}), |service, cx| service.on_destroy(cx));
            let Instance { service, cx } = instances.remove(&token)?;
            drop(service);
            release_leaks(&cx);
        }
    }
    None
}

impl Instance {
    fn new(token: ServiceToken, info: &ServiceInfo) -> Self {
        let class = info.component.name.class();
        let service =
            LoadedApk::get().instantiate(format_args!("service {class}"), class, |factory, classes| {
                factory.instantiate_service(classes, class)
            });
        Self { service, cx: ServiceContext::new(token, &info.component) }
    }

    fn call<R>(
        &mut self,
        event: &'static str,
        detail: Value,
        run: impl FnOnce(&mut dyn Service, &ServiceContext) -> R,
    ) -> R {
        let Self { service, cx } = self;
        dispatch(Site { detail, ..Site::new(Kind::Service, cx.name(), event) }, || run(&mut **service, cx))
    }
}

pub(crate) fn shell_command(token: ServiceToken, command: ShellCommand) {
    INSTANCES.with_borrow_mut(|instances| {
        if let Some(Instance { service, cx }) = instances.get_mut(&token) {
            service.on_shell_command(cx, command);
        }
    });
}

pub(super) fn configuration_changed(configuration: &Configuration) {
    INSTANCES.with_borrow_mut(|instances| {
        for instance in instances.values_mut() {
            instance.call("onConfigurationChanged", json!({}), |service, cx| {
                service.on_configuration_changed(cx, configuration);
            });
        }
    });
}

pub(super) fn trim_memory(level: TrimLevel) {
    INSTANCES.with_borrow_mut(|instances| {
        instances.values_mut().for_each(|Instance { service, cx }| service.on_trim_memory(cx, level));
    });
}
