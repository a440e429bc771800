//! How importance passes from a client to the process that serves it.

use hostdroid_protocol::component::BindFlags;

use super::{Adj, Importance, ProcessState};

/// Why one process needs another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Dependency {
    /// It is bound to a service there.
    Service {
        flags: BindFlags,
        /// Whether an activity made the binding, and is visible.
        from_visible_activity: bool,
    },
    /// It holds a provider there.
    Provider,
}

impl Dependency {
    /// What a host gains from a client. A host with `heavy_ui` gains no adj from a client in the background.
    ///
    /// A better client never offers less, so offers around a cycle settle, and can't hold each other up.
    pub(super) fn offer(self, client: Importance, heavy_ui: bool) -> Importance {
        let mut offer = match self {
            Self::Service { flags, .. } if flags.contains(BindFlags::WAIVE_PRIORITY) => Importance::EMPTY,
            Self::Service { flags, .. } if flags.contains(BindFlags::ALLOW_OOM_MANAGEMENT) && heavy_ui => {
                Importance::EMPTY
            }
            Self::Service { flags, .. } => through_binding(client, flags),
            Self::Provider => through_provider(client),
        };
        if heavy_ui && client.adj > Adj::PERCEPTIBLE {
            offer.adj = Adj::UNKNOWN;
        }
        if let Self::Service { flags, from_visible_activity } = self {
            if from_visible_activity && flags.contains(BindFlags::ADJUST_WITH_ACTIVITY) {
                offer.raise(Importance::foreground(Adj::FOREGROUND, ProcessState::CachedEmpty, "service"));
            }
            if matches!(client.state, ProcessState::LastActivity | ProcessState::CachedActivity) {
                offer.raise(Importance::background(
                    Adj::UNKNOWN,
                    ProcessState::CachedActivityClient,
                    "cch-client-act",
                ));
            }
        }
        offer
    }
}

fn through_binding(client: Importance, flags: BindFlags) -> Importance {
    let important = flags.intersects(BindFlags::ABOVE_CLIENT | BindFlags::IMPORTANT);
    let best = if important {
        Adj::PERSISTENT_SERVICE
    } else if flags.contains(BindFlags::NOT_PERCEPTIBLE) {
        Adj::PERCEPTIBLE_LOW
    } else if flags.contains(BindFlags::NOT_VISIBLE) {
        Adj::PERCEPTIBLE
    } else {
        Adj::VISIBLE
    };
    let not_foreground = flags.contains(BindFlags::NOT_FOREGROUND);
    let state = match client.state {
        state if state >= ProcessState::CachedActivity => ProcessState::CachedEmpty,
        ProcessState::Persistent if important => ProcessState::Persistent,
        state if not_foreground => state.max(ProcessState::TransientBackground),
        ProcessState::Persistent if flags.contains(BindFlags::FOREGROUND_SERVICE) => {
            ProcessState::BoundForegroundService
        }
        ProcessState::Persistent => ProcessState::ImportantForeground,
        ProcessState::Top => ProcessState::BoundTop,
        state => state,
    };
    let foreground = client.foreground && !not_foreground;
    Importance { foreground, ..Importance::background(client.adj.max(best), state, "service") }
}

fn through_provider(client: Importance) -> Importance {
    let state = match client.state {
        state if state >= ProcessState::CachedActivity => ProcessState::CachedEmpty,
        ProcessState::Top => ProcessState::BoundTop,
        state => state.max(ProcessState::BoundForegroundService),
    };
    let adj = client.adj.max(Adj::FOREGROUND);
    Importance { foreground: client.foreground, ..Importance::background(adj, state, "provider") }
}
