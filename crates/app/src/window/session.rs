//! The process's one session with the window manager, opened for its first window.

use std::sync::OnceLock;

use hostdroid_binder::{BinderFeatures, Interface, Result, StatusCode, Strong};
use hostdroid_protocol::process::ActivityToken;
use hostdroid_protocol::window::{
    BnWindowClient, IWindowClient, IWindowManager, IWindowSession, InputSeq, Tap, WINDOW_SERVICE,
};

use super::view_root;
use crate::activity_thread::post;
use crate::loaded_apk::LoadedApk;

static SESSION: OnceLock<Result<Strong<dyn IWindowSession>>> = OnceLock::new();

/// Makes a call, and logs a refusal. That means the system has given the activity up, so its end will follow.
pub(super) fn with_session(call: impl FnOnce(&dyn IWindowSession) -> Result<()>) -> Option<()> {
    let session = SESSION.get_or_init(|| {
        let client = BnWindowClient::new_binder(WindowClient, BinderFeatures::default());
        LoadedApk::get().system_service::<dyn IWindowManager>(WINDOW_SERVICE).open_session(&client)
    });
    let result = session.clone().and_then(|session| call(&*session));
    if let Err(status) = &result
        && status.transaction_error() != StatusCode::DEAD_OBJECT
    {
        tracing::error!(tag = "ViewRootImpl", "{status}");
    }
    result.ok()
}

struct WindowClient;

impl Interface for WindowClient {}

impl IWindowClient for WindowClient {
    fn dispatch_tap(&self, activity: ActivityToken, seq: InputSeq, tap: Tap) -> Result<()> {
        post("DISPATCH_INPUT_EVENT", move || {
            view_root::deliver_tap(activity, tap);
            // This goes behind the traversal that the click has asked for.
            post("FINISH_INPUT_EVENT", move || _ = with_session(|session| session.finish_input(seq)));
        });
        Ok(())
    }
}
