//! What a process may do with its windows.

use std::collections::btree_map::Entry;
use std::sync::Arc;

use hostdroid_protocol::process::{ActivityToken, Pid};
use hostdroid_protocol::window::Frame;

use super::{Session, Window};
use crate::{ActivityManager, Caller, ProcessId};

/// Why the window manager refused a call.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum WindowError {
    /// Only apps have windows.
    #[error("pid {0} is not a running app process")]
    NotAnApp(Pid),
    /// A process has one session.
    #[error("pid {0} already has a window session")]
    SecondSession(Pid),
    /// The activity doesn't exist, or runs in another process.
    #[error("Unable to add window -- token {0} is not valid; is your activity running?")]
    BadToken(ActivityToken),
    /// An activity has one window.
    #[error("Unable to add window -- the activity with token {0} already has one")]
    SecondWindow(ActivityToken),
    /// The window was never added, or has been removed.
    #[error("this session has no window for token {0}")]
    NoWindow(ActivityToken),
    /// The frame has so many bytes.
    #[error("the frame has {0} bytes, and the limit is {limit}", limit = Frame::MAX_BYTES)]
    FrameTooLarge(usize),
}

impl ActivityManager {
    /// Opens the caller's session, which is named by its process.
    pub fn open_window_session(&mut self, caller: Caller) -> Result<ProcessId, WindowError> {
        let process = self.processes.by_pid(caller.pid).ok_or(WindowError::NotAnApp(caller.pid))?.id;
        let Entry::Vacant(place) = self.windows.sessions.entry(process) else {
            return Err(WindowError::SecondSession(caller.pid));
        };
        place.insert(Session { owner: caller, windows: Default::default() });
        Ok(process)
    }

    /// The death link on a session has fired.
    pub fn window_session_died(&mut self, process: ProcessId) {
        self.windows.sessions.remove(&process);
    }

    /// Adds the window of an activity that runs in `process`.
    pub fn add_window(&mut self, process: ProcessId, token: ActivityToken) -> Result<(), WindowError> {
        let hosted = |token| self.stacked(token).is_some_and(|activity| activity.process == Some(process));
        let session = self.windows.sessions.get(&process).filter(|_| hosted(token));
        let windows = &session.ok_or(WindowError::BadToken(token))?.windows;
        if windows.contains_key(&token) {
            return Err(WindowError::SecondWindow(token));
        }
        // An app that never removes its windows mustn't pile them up.
        let orphans: Vec<_> = windows.keys().copied().filter(|&token| !hosted(token)).collect();
        self.windows.sessions.entry(process).and_modify(|session| {
            session.windows.retain(|token, _| !orphans.contains(token));
            session.windows.insert(token, Window::default());
        });
        Ok(())
    }

    /// Takes a window's new frame. The first since the activity became visible ends its launch.
    pub fn finish_drawing(
        &mut self,
        process: ProcessId,
        token: ActivityToken,
        frame: Arc<Frame>,
    ) -> Result<(), WindowError> {
        let session = self.windows.sessions.get_mut(&process);
        let window = session
            .and_then(|session| session.windows.get_mut(&token))
            .ok_or(WindowError::NoWindow(token))?;
        if frame.bytes() > Frame::MAX_BYTES {
            return Err(WindowError::FrameTooLarge(frame.bytes()));
        }
        window.frame = Some(frame);
        window.frames_drawn += 1;
        if self.stacked(token).is_some_and(|activity| activity.process == Some(process)) {
            self.activity_drawn(token);
        }
        Ok(())
    }

    /// Removes a window, if the process has it.
    pub fn remove_window(&mut self, process: ProcessId, token: ActivityToken) {
        if let Some(session) = self.windows.sessions.get_mut(&process) {
            session.windows.remove(&token);
        }
    }
}
