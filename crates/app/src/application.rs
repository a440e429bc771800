//! The one Application of a process.

use std::any::Any;
use std::cell::RefCell;

use hostdroid_journal::Kind;

use crate::instrumentation::{Site, dispatch};
use crate::loaded_apk::LoadedApk;
use crate::{ComponentName, Configuration, Context, ShellCommand, TrimLevel, activity, component};

/// The class of an app whose manifest names none.
const BASE_CLASS: &str = "android.app.Application";

/// An app's state for the life of one process. Android never says when that ends, and neither do we.
#[allow(unused_variables)]
pub trait Application: Any {
    /// The first callback in the process, before any provider exists.
    fn attach_base_context(&mut self, cx: &Context) {}

    /// After the providers, and before any activity, service or receiver.
    fn on_create(&mut self, cx: &Context) {}

    /// The device's configuration has changed.
    fn on_configuration_changed(&mut self, cx: &Context, configuration: &Configuration) {}

    /// The system would like some memory back.
    fn on_trim_memory(&mut self, cx: &Context, level: TrimLevel) {}

    /// `hostdroid act` has named this package.
    fn on_shell_command(&mut self, cx: &Context, command: ShellCommand) {}
}

struct BaseApplication;

impl Application for BaseApplication {}

struct Instance {
    name: ComponentName,
    application: Box<dyn Application>,
}

thread_local! {
    static INSTANCE: RefCell<Option<Instance>> = const { RefCell::new(None) };
}

/// Makes the Application. A `restricted` process, started for a full backup, gets the base class.
pub(crate) fn attach(apk: &LoadedApk, restricted: bool) {
    let class = apk.info.class_name.as_deref().filter(|_| !restricted);
    let application = match class {
        Some(class) => apk.instantiate(format_args!("application {class}"), class, |factory, classes| {
            factory.instantiate_application(classes, class)
        }),
        None => (!restricted)
            .then(|| apk.classes.instantiate::<dyn Application>(BASE_CLASS))
            .flatten()
            .unwrap_or_else(|| Box::new(BaseApplication)),
    };
    let name = ComponentName::new(apk.info.package.clone(), class.unwrap_or(BASE_CLASS));
    INSTANCE.set(Some(Instance { name, application }));
    call("attachBaseContext", |application, cx| application.attach_base_context(cx));
}

pub(crate) fn create() {
    call("onCreate", |application, cx| application.on_create(cx));
}

pub(crate) fn configuration_changed(configuration: Configuration) {
    *LoadedApk::get().configuration.write() = configuration.clone();
    call("onConfigurationChanged", |application, cx| {
        application.on_configuration_changed(cx, &configuration)
    });
    component::configuration_changed(&configuration);
}

/// One event stands for the whole round, so that a component's own events stay those of its lifecycle.
pub(crate) fn trim_memory(level: TrimLevel) {
    let Some(name) = with_instance(|instance| instance.name.clone()) else { return };
    let detail = serde_json::json!({ "level": level.0 });
    dispatch(Site { detail, ..Site::new(Kind::Application, &name, "onTrimMemory") }, || {
        with_instance(|instance| {
            instance.application.on_trim_memory(&LoadedApk::get().application_context(), level)
        });
        activity::trim_memory(level);
        component::trim_memory(level);
    });
}

pub(crate) fn shell_command(command: ShellCommand) {
    with_instance(|instance| {
        instance.application.on_shell_command(&LoadedApk::get().application_context(), command)
    });
}

fn call(event: &'static str, run: impl FnOnce(&mut dyn Application, &Context)) {
    with_instance(|Instance { name, application }| {
        let cx = LoadedApk::get().application_context();
        dispatch(Site::new(Kind::Application, name, event), || run(&mut **application, &cx));
    });
}

fn with_instance<R>(run: impl FnOnce(&mut Instance) -> R) -> Option<R> {
    INSTANCE.with(|instance| instance.try_borrow_mut().ok()?.as_mut().map(run))
}

impl Context {
    /// Lends out the process's Application.
    ///
    /// `None` if it is no `A`, if this isn't the main thread, or inside one of its own callbacks.
    pub fn with_application<A: Application, R>(&self, run: impl FnOnce(&mut A) -> R) -> Option<R> {
        with_instance(|instance| (&mut *instance.application as &mut dyn Any).downcast_mut().map(run))
            .flatten()
    }
}
