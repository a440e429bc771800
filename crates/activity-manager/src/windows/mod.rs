//! The window manager's rules. As in Android, it shares its state with activities and tasks.
//!
//! It stores only what apps have added. The order of windows, and which of them are starting windows, is read
//! from the tasks when someone asks, so neither can be out of step with them.

mod dump;
mod input;
mod session;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::sync::Arc;

use hostdroid_protocol::process::{ActivityToken, Outcome};
use hostdroid_protocol::reply::Replier;
use hostdroid_protocol::window::{Frame, InputSeq, Screen, ShownWindow, Tap};
pub use session::WindowError;

use crate::activities::Stacked;
use crate::{ActivityManager, Caller, ProcessId};

/// A starting window has no room for more characters.
const MAX_LABEL: usize = 256;

/// The state of windows and input.
#[derive(Debug, Default)]
pub(crate) struct Windows {
    sessions: BTreeMap<ProcessId, Session>,
    taps: input::TapQueue,
}

/// One process's windows.
#[derive(Debug)]
struct Session {
    owner: Caller,
    windows: BTreeMap<ActivityToken, Window>,
}

#[derive(Debug, Default)]
struct Window {
    /// The last frame. A hidden window keeps it, and shows it on its return until the app draws again.
    frame: Option<Arc<Frame>>,
    frames_drawn: u64,
}

/// An effect of the window manager.
#[derive(Debug)]
pub enum WindowEffect {
    /// Call `dispatchTap` on a process's window client.
    DispatchTap(ProcessId, ActivityToken, InputSeq, Tap),
    /// Answer `input tap`.
    TapEnded(Replier<Outcome>, Outcome),
}

impl Windows {
    /// The window of an activity's present instance.
    fn of(&self, activity: &Stacked<'_>) -> Option<&Window> {
        self.sessions.get(&activity.process?)?.windows.get(&activity.token)
    }

    fn frame_of(&self, activity: &Stacked<'_>) -> Option<&Arc<Frame>> {
        self.of(activity)?.frame.as_ref()
    }

    /// Whether an activity that should show has a starting window in its place. A translucent one never has.
    fn is_starting(&self, activity: &Stacked<'_>) -> bool {
        activity.is_opaque() && self.frame_of(activity).is_none()
    }
}

impl ActivityManager {
    /// The display, and the windows that show on it.
    pub fn screen(&self) -> Screen {
        let window = |activity: Stacked<'_>| {
            let starting = self.windows.is_starting(&activity);
            (starting || self.windows.frame_of(&activity).is_some()).then(|| ShownWindow {
                activity: activity.token,
                component: activity.info.real_activity().clone(),
                starting_label: starting
                    .then(|| activity.info.component.label.chars().take(MAX_LABEL).collect()),
            })
        };
        Screen {
            configuration: self.configuration.clone(),
            windows: self.shown_activities().filter_map(window).collect(),
        }
    }

    /// The last frame of an activity's window.
    pub fn frame(&self, activity: ActivityToken) -> Option<Arc<Frame>> {
        self.windows.frame_of(&self.stacked(activity)?).cloned()
    }
}
