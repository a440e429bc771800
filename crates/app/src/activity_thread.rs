//! The main thread of an app process: it attaches to the system, and then runs messages for ever.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::OnceLock;
use std::time::Duration;

use hostdroid_binder::system::CallWatch;
use hostdroid_binder::{BinderFeatures, Strong};
use hostdroid_journal::{self as journal, Buffer, Priority};
use hostdroid_protocol::device::AppStart;
use hostdroid_protocol::process::{
    ACTIVITY_SERVICE, BindApplication, BnApplicationThread, BnProcessProbe, CommonServices, IActivityManager,
    StartSeq,
};

use crate::application_thread::ApplicationThread;
use crate::loaded_apk::LoadedApk;
use crate::os::Origin;
use crate::probe::ProcessProbe;
use crate::{Classes, Handler, Looper, application, component, crash};

static CURRENT: OnceLock<ActivityThread> = OnceLock::new();

/// What a process has from its birth, before it knows which app it is.
pub(crate) struct ActivityThread {
    pub activity_manager: Strong<dyn IActivityManager>,
    pub main: Handler,
    /// The binder call that the main thread waits in.
    pub main_call: CallWatch,
    start: AppStart,
    register: fn(&mut Classes),
}

impl ActivityThread {
    pub fn get() -> &'static Self {
        Self::try_get().expect("nothing of an app runs before its ActivityThread exists")
    }

    pub fn try_get() -> Option<&'static Self> {
        CURRENT.get()
    }
}

/// Posts the framework's own work to the main thread. `name` is what an ANR report calls it.
pub(crate) fn post(name: &'static str, work: impl FnOnce() + Send + 'static) {
    let posted = ActivityThread::get().main.enqueue(Duration::ZERO, Origin::Framework(name), Box::new(work));
    if let Err(error) = posted {
        crash::throw(
            "java.lang.OutOfMemoryError",
            &format!("can't queue {name} for the main thread: {error}"),
        );
    }
}

/// Runs a forked child as the app whose classes `register` lists.
pub fn main(start: AppStart, register: fn(&mut Classes)) -> ! {
    let looper = Looper::new();
    if let Err(cause) = attach(start, register, &looper) {
        journal::log(Buffer::Main, Priority::Error, "ActivityThread", &format!("Unable to attach: {cause}"));
        std::process::exit(1);
    }
    // The main looper never quits, so only a panic gets past this.
    let _ = catch_unwind(AssertUnwindSafe(|| looper.run()));
    crash::main_thread_unwound()
}

fn attach(
    start: AppStart,
    register: fn(&mut Classes),
    looper: &Looper,
) -> Result<(), Box<dyn std::error::Error>> {
    start.join_device();
    journal::mark("ActivityThread.main");
    crash::install_panic_hook();
    let seq = StartSeq(start.seq());
    let activity_manager = hostdroid_binder::check_interface(ACTIVITY_SERVICE)?;
    let (main, main_call) = (Handler::new(looper), CallWatch::current_thread());
    let this = CURRENT.get_or_init(|| ActivityThread { activity_manager, main, main_call, start, register });
    let thread = BnApplicationThread::new_binder(ApplicationThread, BinderFeatures::default());
    let probe = BnProcessProbe::new_binder(ProcessProbe, BinderFeatures::default());
    Ok(this.activity_manager.attach_application(&thread, &probe, seq)?)
}

/// Becomes the app, in Android's order: name, package, Instrumentation, Application, providers, `onCreate`.
pub(crate) fn handle_bind_application(data: BindApplication, services: CommonServices) {
    let BindApplication { process_name, application, configuration, components } = data;
    let this = ActivityThread::get();
    this.start.set_process_name(&process_name);
    let classes = Classes::new(application.package.clone(), this.register);
    let apk = LoadedApk::load(process_name, application, configuration, services, classes);
    apk.make_instrumentation(component::instrumentation_class(&components));
    component::declare(&components);
    application::attach(apk, components.restricted_backup_mode);
    component::install(components);
    application::create();
}
