//! The two scales on which Android ranks a process. On both, lower is more important.

/// An oom_adj.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Adj(pub i32);

impl Adj {
    pub const PERSISTENT: Self = Self(-800);
    pub const PERSISTENT_SERVICE: Self = Self(-700);
    pub const FOREGROUND: Self = Self(0);
    pub const RECENTLY_FOREGROUND: Self = Self(50);
    pub const VISIBLE: Self = Self(100);
    pub const PERCEPTIBLE: Self = Self(200);
    pub const PERCEPTIBLE_LOW: Self = Self(250);
    pub const BACKUP: Self = Self(300);
    pub const SERVICE: Self = Self(500);
    pub const HOME: Self = Self(600);
    pub const PREVIOUS: Self = Self(700);
    pub const SERVICE_B: Self = Self(800);
    pub const CACHED_MIN: Self = Self(900);
    pub const CACHED_MAX: Self = Self(999);
    /// Cached, with no place among the cached yet.
    pub const UNKNOWN: Self = Self(1001);

    /// The band's name, and how far into the band this is.
    fn band(self) -> (&'static str, i32) {
        const BANDS: [(Adj, &str); 12] = [
            (Adj::CACHED_MIN, "cch"),
            (Adj::SERVICE_B, "svcb"),
            (Adj::PREVIOUS, "prev"),
            (Adj::HOME, "home"),
            (Adj::SERVICE, "svc"),
            (Adj::BACKUP, "bkup"),
            (Adj::PERCEPTIBLE_LOW, "prcl"),
            (Adj::PERCEPTIBLE, "prcp"),
            (Adj::VISIBLE, "vis"),
            (Adj::FOREGROUND, "fg "),
            (Adj::PERSISTENT_SERVICE, "psvc"),
            (Adj::PERSISTENT, "pers"),
        ];
        BANDS
            .iter()
            .find(|(base, _)| self >= *base)
            .map_or(("ntv", 0), |(base, name)| (name, self.0 - base.0))
    }

    /// As in `has died: cch+5 CEM`.
    pub fn compact_label(self) -> String {
        match self.band() {
            (name, 0) => name.to_owned(),
            (name, offset) => format!("{name}+{offset}"),
        }
    }

    /// As in dumpsys: six columns wide.
    pub fn label(self) -> String {
        match self.band() {
            (name, 0) => format!("{name:<6}"),
            (name, offset) => format!("{name}+{offset:>2}"),
        }
    }
}

/// A process state. The numbers are Android's; those of features that hostdroid lacks are left out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum ProcessState {
    Persistent = 0,
    Top = 2,
    BoundTop = 3,
    ForegroundService = 4,
    BoundForegroundService = 5,
    ImportantForeground = 6,
    TransientBackground = 8,
    Backup = 9,
    Service = 10,
    Receiver = 11,
    Home = 14,
    LastActivity = 15,
    CachedActivity = 16,
    CachedActivityClient = 17,
    CachedRecent = 18,
    CachedEmpty = 19,
    Nonexistent = 20,
}

impl ProcessState {
    pub fn label(self) -> &'static str {
        match self {
            Self::Persistent => "PER",
            Self::Top => "TOP",
            Self::BoundTop => "BTOP",
            Self::ForegroundService => "FGS",
            Self::BoundForegroundService => "BFGS",
            Self::ImportantForeground => "IMPF",
            Self::TransientBackground => "TRNB",
            Self::Backup => "BKUP",
            Self::Service => "SVC",
            Self::Receiver => "RCVR",
            Self::Home => "HOME",
            Self::LastActivity => "LAST",
            Self::CachedActivity => "CAC",
            Self::CachedActivityClient => "CACC",
            Self::CachedRecent => "CRE",
            Self::CachedEmpty => "CEM",
            Self::Nonexistent => "NONE",
        }
    }

    /// The scale of `RunningAppProcessInfo.importance`.
    pub fn app_importance(self) -> i32 {
        match self {
            Self::Persistent | Self::Top | Self::BoundTop => 100,
            Self::ForegroundService | Self::BoundForegroundService => 125,
            Self::ImportantForeground => 200,
            Self::TransientBackground | Self::Backup => 230,
            Self::Service | Self::Receiver => 300,
            Self::Nonexistent => 1000,
            _ => 400,
        }
    }
}

/// Where a process stands, and why.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Importance {
    pub adj: Adj,
    pub state: ProcessState,
    /// Android's "adj type", such as `top-activity`.
    pub reason: &'static str,
    /// Whether it is outside the background scheduling group, which shortens the timeouts of what it starts.
    pub foreground: bool,
    /// Whether the user would see it stop: it has an activity on screen, or a foreground service.
    pub noticeable: bool,
}

impl Importance {
    /// A process that hasn't attached.
    pub const UNRANKED: Self = Self::background(Adj(-10000), ProcessState::Nonexistent, "unknown");

    /// A process with nothing in it.
    pub const EMPTY: Self = Self::background(Adj::UNKNOWN, ProcessState::CachedEmpty, "cch-empty");

    pub const fn background(adj: Adj, state: ProcessState, reason: &'static str) -> Self {
        Self { adj, state, reason, foreground: false, noticeable: false }
    }

    pub const fn foreground(adj: Adj, state: ProcessState, reason: &'static str) -> Self {
        Self { foreground: true, ..Self::background(adj, state, reason) }
    }

    pub const fn noticeable(adj: Adj, state: ProcessState, reason: &'static str) -> Self {
        Self { noticeable: true, ..Self::foreground(adj, state, reason) }
    }

    /// Takes the better of each scale, and says whether anything changed.
    pub fn raise(&mut self, offer: Self) -> bool {
        let before = *self;
        if (offer.adj, offer.state) < (self.adj, self.state) {
            self.reason = offer.reason;
        }
        self.adj = self.adj.min(offer.adj);
        self.state = self.state.min(offer.state);
        self.foreground |= offer.foreground;
        self.noticeable |= offer.noticeable;
        *self != before
    }
}
