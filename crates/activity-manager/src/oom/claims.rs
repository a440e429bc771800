//! The reasons for which a process is kept.

use std::time::Duration;

use super::{Adj, Dependency, Importance, ProcessState};
use crate::process::ProcessRecord;
use crate::{ProcessId, Uptime};

const PREVIOUS_APP_TIME: Duration = Duration::from_secs(60);
const RECENT_PROVIDER_TIME: Duration = Duration::from_secs(20);
const SERVICE_INACTIVITY: Duration = Duration::from_secs(30 * 60);
const TOP_TO_FOREGROUND_SERVICE_GRACE: Duration = Duration::from_secs(15);

/// Something in a process that makes it worth keeping.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Claim {
    TopActivity,
    VisibleActivity,
    PausingActivity,
    StoppingActivity {
        finishing: bool,
    },
    /// A stopped activity.
    CachedActivity,
    /// No activity, but a task in recents.
    RecentTask,
    Home,
    /// It held the activity that the user last left.
    Previous {
        since: Uptime,
    },
    Instrumentation,
    Receiver {
        foreground: bool,
    },
    ExecutingService {
        foreground: bool,
    },
    ForegroundService,
    StartedService {
        last_active: Uptime,
    },
    Backup,
    /// A process that is no app holds one of its providers.
    ExternalProvider,
    RecentProvider {
        last_used: Uptime,
    },
}

/// Everything that activities and components claim at one moment.
#[derive(Debug, Default)]
pub(crate) struct Claims {
    pub(super) own: Vec<(ProcessId, Claim)>,
    pub(super) links: Vec<Link>,
}

/// A client that needs a host.
#[derive(Debug)]
pub(super) struct Link {
    /// `None` for a process that is no app, which counts as persistent, as system_server would.
    pub client: Option<ProcessId>,
    pub host: ProcessId,
    pub dependency: Dependency,
}

impl Claims {
    pub fn claim(&mut self, process: ProcessId, claim: Claim) {
        self.own.push((process, claim));
    }

    /// Passes a client's importance on to `host`. A client that is no app is `None`.
    pub fn depend(&mut self, client: Option<ProcessId>, host: ProcessId, dependency: Dependency) {
        if client != Some(host) {
            self.links.push(Link { client, host, dependency });
        }
    }
}

/// Judges claims that run out, and remembers when the first one does.
pub(super) struct Expiry {
    now: Uptime,
    pub next: Option<Uptime>,
}

impl Expiry {
    pub fn new(now: Uptime) -> Self {
        Self { now, next: None }
    }

    fn within(&mut self, limit: Duration, since: Uptime) -> bool {
        let end = since + limit;
        if self.now < end {
            self.next = Some(self.next.map_or(end, |next| next.min(end)));
        }
        self.now < end
    }
}

impl Claim {
    /// What this claim is worth to `process`. One that has shown UI holds much memory, and is cached sooner.
    pub(super) fn worth(self, process: &ProcessRecord, heavy_ui: bool, expiry: &mut Expiry) -> Importance {
        use ProcessState as State;
        let (background, foreground, noticeable) =
            (Importance::background, Importance::foreground, Importance::noticeable);
        match self {
            Self::TopActivity => noticeable(Adj::FOREGROUND, State::Top, "top-activity"),
            Self::VisibleActivity => noticeable(Adj::VISIBLE, State::Top, "vis-activity"),
            Self::PausingActivity => noticeable(Adj::PERCEPTIBLE, State::Top, "pause-activity"),
            Self::StoppingActivity { finishing } => {
                let state = if finishing { State::CachedEmpty } else { State::LastActivity };
                background(Adj::PERCEPTIBLE, state, "stop-activity")
            }
            Self::CachedActivity => background(Adj::UNKNOWN, State::CachedActivity, "cch-act"),
            Self::RecentTask => background(Adj::UNKNOWN, State::CachedRecent, "cch-rec"),
            Self::Home => background(Adj::HOME, State::Home, "home"),
            Self::Previous { since } if expiry.within(PREVIOUS_APP_TIME, since) => {
                background(Adj::PREVIOUS, State::LastActivity, "previous")
            }
            Self::Previous { .. } => background(Adj::CACHED_MIN, State::LastActivity, "previous-expired"),
            Self::Instrumentation => foreground(Adj::FOREGROUND, State::ForegroundService, "instrumentation"),
            Self::Receiver { foreground } => {
                Importance { foreground, ..background(Adj::FOREGROUND, State::Receiver, "broadcast") }
            }
            Self::ExecutingService { foreground } => {
                Importance { foreground, ..background(Adj::FOREGROUND, State::Service, "exec-service") }
            }
            Self::ForegroundService => match process.last_top(expiry.now) {
                Some(top) if expiry.within(TOP_TO_FOREGROUND_SERVICE_GRACE, top) => {
                    noticeable(Adj::RECENTLY_FOREGROUND, State::ForegroundService, "fg-service-act")
                }
                _ => noticeable(Adj::PERCEPTIBLE, State::ForegroundService, "fg-service"),
            },
            Self::StartedService { .. } if heavy_ui => {
                background(Adj::UNKNOWN, State::Service, "cch-started-ui-services")
            }
            Self::StartedService { last_active } if expiry.within(SERVICE_INACTIVITY, last_active) => {
                background(Adj::SERVICE, State::Service, "started-services")
            }
            Self::StartedService { .. } => background(Adj::UNKNOWN, State::Service, "cch-started-services"),
            Self::Backup if process.is_persistent() => background(Adj::BACKUP, State::Backup, "backup"),
            Self::Backup => background(Adj::BACKUP, State::TransientBackground, "backup"),
            Self::ExternalProvider => foreground(Adj::FOREGROUND, State::ImportantForeground, "ext-provider"),
            Self::RecentProvider { last_used } if expiry.within(RECENT_PROVIDER_TIME, last_used) => {
                background(Adj::PREVIOUS, State::LastActivity, "recent-provider")
            }
            Self::RecentProvider { .. } => Importance::EMPTY,
        }
    }
}
