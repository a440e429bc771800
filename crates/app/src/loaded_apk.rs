//! The package that this process runs, once the system has bound it.

use std::sync::{Arc, OnceLock};

use hostdroid_binder::{FromIBinder, Strong};
use hostdroid_journal::{self as journal, Buffer, Priority};
use hostdroid_protocol::pm::ApplicationInfo;
use hostdroid_protocol::process::CommonServices;
use parking_lot::RwLock;

use crate::context::Owner;
use crate::factory::DefaultFactory;
use crate::instrumentation::DefaultInstrumentation;
use crate::{AppComponentFactory, Classes, Configuration, Context, Instrumentation, crash};

static CURRENT: OnceLock<LoadedApk> = OnceLock::new();

pub(crate) struct LoadedApk {
    pub process_name: String,
    pub info: Arc<ApplicationInfo>,
    pub configuration: RwLock<Configuration>,
    pub classes: Classes,
    factory: Box<dyn AppComponentFactory>,
    instrumentation: OnceLock<Box<dyn Instrumentation>>,
    services: CommonServices,
    context: Context,
}

impl LoadedApk {
    pub fn load(
        process_name: String,
        info: Arc<ApplicationInfo>,
        configuration: Configuration,
        services: CommonServices,
        classes: Classes,
    ) -> &'static Self {
        journal::mark("LoadedApk");
        CURRENT.get_or_init(|| Self {
            factory: make_factory(&info, &classes),
            context: Context::new(Owner::Application, info.meta_data.clone()),
            configuration: RwLock::new(configuration),
            instrumentation: OnceLock::new(),
            process_name,
            info,
            classes,
            services,
        })
    }

    pub fn get() -> &'static Self {
        Self::try_get().expect("bindApplication is the first message that a process handles")
    }

    pub fn try_get() -> Option<&'static Self> {
        CURRENT.get()
    }

    pub fn application_context(&self) -> Context {
        self.context.clone()
    }

    /// One of the services that came with `bindApplication`.
    pub fn system_service<I: FromIBinder + ?Sized>(&self, name: &str) -> Strong<I> {
        match self.services.get(name).cloned().map(|binder| binder.into_interface()) {
            Some(Ok(service)) => service,
            _ => {
                crash::throw("android.os.DeadSystemException", &format!("the system has no service `{name}`"))
            }
        }
    }

    /// Makes a component with the app's factory, or crashes as Android does when a class is missing.
    ///
    /// `what` completes "Unable to instantiate", as in `activity ComponentInfo{…}`.
    pub fn instantiate<T>(
        &self,
        what: std::fmt::Arguments<'_>,
        class: &str,
        make: impl FnOnce(&dyn AppComponentFactory, &Classes) -> Option<T>,
    ) -> T {
        make(&*self.factory, &self.classes).unwrap_or_else(|| {
            let message =
                format!("Unable to instantiate {what}: the library's `app!` lists no class \"{class}\"");
            crash::throw("java.lang.ClassNotFoundException", &message)
        })
    }

    pub fn make_instrumentation(&self, class: Option<&str>) {
        if let Some(class) = class {
            let what = format_args!("instrumentation ComponentInfo{{{}/{class}}}", self.info.package);
            self.instrumentation
                .get_or_init(|| self.instantiate(what, class, |_, classes| classes.instantiate(class)));
        }
    }

    pub fn instrumentation(&self) -> &dyn Instrumentation {
        self.instrumentation.get().map_or(&DefaultInstrumentation, |instrumentation| &**instrumentation)
    }
}

/// As on Android, a factory that can't be found is logged and done without.
fn make_factory(info: &ApplicationInfo, classes: &Classes) -> Box<dyn AppComponentFactory> {
    let Some(class) = &info.component_factory else { return Box::new(DefaultFactory) };
    classes.instantiate::<dyn AppComponentFactory>(class).unwrap_or_else(|| {
        if info.library.is_some() {
            let message = format!("Unable to instantiate appComponentFactory: no class \"{class}\"");
            journal::log(Buffer::Main, Priority::Error, "LoadedApk", &message);
        }
        Box::new(DefaultFactory)
    })
}
