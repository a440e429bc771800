//! The activity manager with what it needs from the real world, behind one short-lived lock.

use std::cell::Cell;
use std::io;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use hostdroid_activity_manager::ActivityManager;
use hostdroid_binder::{ServiceManager, SpIBinder};
use hostdroid_manifest::PackageIndex;
use hostdroid_package_manager::is_stopped;
use hostdroid_protocol::device::SystemServerStart;
use hostdroid_protocol::process::{CommonServices, Pid};
use parking_lot::{Condvar, Mutex, MutexGuard};

use crate::apps::Apps;
use crate::clock::{Alarm, Clock};
use crate::dropbox::DropBox;
use crate::settle::Probes;
use crate::window;

/// SIGKILL takes effect at once, unless the process is stuck in the kernel or the zygote is stopped.
const REAP_LIMIT: Duration = Duration::from_secs(5);

thread_local! {
    static STEPPING: Cell<bool> = const { Cell::new(false) };
}

/// Lives as long as the process.
pub(crate) struct Server {
    pub start: SystemServerStart,
    pub alarm: Alarm,
    /// Notified after every step and every answer to a probe.
    pub changed: Condvar,
    registry: ServiceManager,
    common_services: OnceLock<CommonServices>,
    core: Mutex<Core>,
}

pub(crate) struct Core {
    pub manager: ActivityManager,
    pub apps: Apps,
    pub clock: Clock,
    pub dropbox: DropBox,
    pub probes: Probes,
    pub window_clients: window::Clients,
    /// How many inputs the manager has taken.
    pub steps: u64,
}

impl Server {
    pub fn new(
        start: SystemServerStart,
        packages: Arc<PackageIndex>,
        registry: ServiceManager,
    ) -> io::Result<&'static Self> {
        let clock = Clock::start(start.clock);
        let names = packages.packages().map(|package| package.name());
        let stopped = names.filter(|name| is_stopped(&start.dir, name)).cloned().collect();
        let core = Core {
            manager: ActivityManager::new(packages, stopped, clock.started_at()),
            apps: Apps::default(),
            clock,
            dropbox: DropBox::default(),
            probes: Probes::default(),
            window_clients: window::Clients::default(),
            steps: 0,
        };
        Ok(Box::leak(Box::new(Self {
            start,
            alarm: Alarm::new()?,
            changed: Condvar::new(),
            registry,
            common_services: OnceLock::new(),
            core: Mutex::new(core),
        })))
    }

    /// Gives the manager one input, and carries out its effects.
    pub fn step<R>(&self, input: impl FnOnce(&mut ActivityManager) -> R) -> R {
        self.with_core(|core| core.step(self, input))
    }

    /// As `step`, but returns only once the processes that are dying by then are gone.
    pub fn step_and_reap(&self, input: impl FnOnce(&mut ActivityManager)) {
        self.step(input);
        let mut core = self.lock();
        let dying: Vec<Pid> = core.manager.unreaped().collect();
        let lingers = |core: &mut Core| core.manager.unreaped().any(|pid| dying.binary_search(&pid).is_ok());
        self.changed.wait_while_for(&mut core, lingers, REAP_LIMIT);
    }

    /// Takes any number of steps, with no other input between them.
    pub fn with_core<R>(&self, run: impl FnOnce(&mut Core) -> R) -> R {
        let mut core = self.core.lock();
        STEPPING.set(true);
        let result = run(&mut core);
        STEPPING.set(false);
        let Core { clock, manager, .. } = &mut *core;
        clock.arm(&self.alarm, manager.next_deadline());
        drop(core);
        self.changed.notify_all();
        result
    }

    /// For reading, and for waiting on `changed`.
    pub fn lock(&self) -> MutexGuard<'_, Core> {
        self.core.lock()
    }

    /// Whether this thread is in a step, and so can't take another.
    pub fn is_stepping() -> bool {
        STEPPING.get()
    }

    pub fn publish(&self, name: &str, service: SpIBinder) -> hostdroid_binder::Result<()> {
        self.registry.add_service(name, service)
    }

    /// What `bindApplication` carries. They are published by name once boot has completed, so that nobody
    /// else can start anything in front of a home that isn't up yet.
    pub fn common_services(&self) -> &CommonServices {
        self.common_services.get_or_init(CommonServices::new)
    }

    pub fn set_common_services(&self, services: CommonServices) {
        self.common_services.get_or_init(|| services);
    }
}
