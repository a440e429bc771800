//! The window manager, an app's session with it, and the app's end of that session.

use std::sync::Arc;

use hostdroid_binder::{Result, Strong};
use serde::{Deserialize, Serialize};

use super::Frame;
use crate::content::{ComponentName, Configuration};
use crate::process::{ActivityToken, Outcome};
use crate::reply::Replier;

/// The name under which [`IWindowManager`] is registered.
pub const WINDOW_SERVICE: &str = "window";

crate::id_type! {
    /// Names one input event until it has been handled.
    InputSeq(u64)
}

/// The window manager. Apps may only open a session; the rest is for the shell.
#[hostdroid_binder::interface("android.view.IWindowManager")]
pub trait IWindowManager {
    /// Opens the calling process's one session. Its windows go when `client` dies.
    fn open_session(&self, client: &Strong<dyn IWindowClient>) -> Result<Strong<dyn IWindowSession>>;

    /// The display, and the windows on it.
    fn get_screen(&self) -> Result<Screen>;

    /// The last frame of an activity's window. Several together might not fit one transaction.
    fn get_frame(&self, activity: ActivityToken) -> Result<Option<Arc<Frame>>>;

    /// Sends a tap to the top window, and replies once it has been handled or never will be.
    fn inject_tap(&self, tap: Tap, reply: Replier<Outcome>) -> Result<()>;
}

/// One process's windows. An activity has at most one, so its token names it.
///
/// The calls are two-way: an app can't get ahead of the system, and a drained main thread has no frame in flight.
#[hostdroid_binder::interface("android.view.IWindowSession")]
pub trait IWindowSession {
    /// Adds an activity's window. It is refused unless the activity runs in the session's process.
    fn add_window(&self, activity: ActivityToken) -> Result<()>;

    /// Replaces what a window shows.
    fn finish_drawing(&self, activity: ActivityToken, frame: &Arc<Frame>) -> Result<()>;

    /// Removes a window.
    fn remove_window(&self, activity: ActivityToken) -> Result<()>;

    /// An event has been handled, and what it changed has been drawn.
    fn finish_input(&self, seq: InputSeq) -> Result<()>;
}

/// An app process, as the window manager sees it.
#[hostdroid_binder::interface("android.view.IWindow")]
pub trait IWindowClient {
    /// Delivers a tap, which the app answers with [`IWindowSession::finish_input`].
    #[oneway]
    fn dispatch_tap(&self, activity: ActivityToken, seq: InputSeq, tap: Tap) -> Result<()>;
}

/// A touch and its release, in the display's pixels.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Tap {
    /// From the left.
    pub x: i32,
    /// From the top.
    pub y: i32,
}

/// What is on the display.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Screen {
    /// Its size, density and theme.
    pub configuration: Configuration,
    /// The windows that show, top first. Each fills the display.
    pub windows: Vec<ShownWindow>,
}

/// A window that shows.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ShownWindow {
    /// The activity that it belongs to.
    pub activity: ActivityToken,
    /// That activity's name.
    pub component: ComponentName,
    /// The activity's label if this is its starting window, which has no frame.
    pub starting_label: Option<String>,
}
