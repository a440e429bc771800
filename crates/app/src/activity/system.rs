//! This process's calls to the system about its activities.

use std::cmp::Reverse;
use std::fmt::Write;

use hostdroid_binder::system::encoded_size;
use hostdroid_binder::{Result, StatusCode, Strong};
use hostdroid_protocol::activity::{ACTIVITY_TASK_SERVICE, ActivityReport, IActivityTaskManager, RequestSeq};
use hostdroid_protocol::process::ActivityToken;

use crate::loaded_apk::LoadedApk;
use crate::{Bundle, ComponentName, Intent, crash};

const TOO_LARGE: &str = "android.os.TransactionTooLargeException";

/// Saved state returns with the activity's intent in a oneway call, which may fill half of the process's buffer of about 1 MiB.
const MAX_STATE_BYTES: usize = 500 * 1024;
const KEYS_NAMED: usize = 5;

pub(super) fn task_manager() -> Strong<dyn IActivityTaskManager> {
    LoadedApk::get().system_service(ACTIVITY_TASK_SERVICE)
}

/// The answer to a call that can't be done without, so any failure but the system's own death is a crash.
#[track_caller]
pub(super) fn expect<T>(answer: Result<T>) -> Option<T> {
    match answer {
        Ok(answer) => Some(answer),
        // Init is about to end this process too.
        Err(status) if status.transaction_error() == StatusCode::DEAD_OBJECT => None,
        Err(status) if status.size_error().is_some() => crash::throw(TOO_LARGE, &status.to_string()),
        Err(status) => crash::throw("android.os.RemoteException", &status.to_string()),
    }
}

pub(super) fn report(token: ActivityToken, seq: RequestSeq, report: ActivityReport) {
    let manager = task_manager();
    expect(match report {
        ActivityReport::Resumed => manager.activity_resumed(token, seq),
        ActivityReport::Idle => manager.activity_idle(token, seq),
        ActivityReport::Paused => manager.activity_paused(token, seq),
        ActivityReport::Stopped(state) => manager.activity_stopped(token, seq, state),
        ActivityReport::Destroyed => manager.activity_destroyed(token, seq),
        ActivityReport::BackHandled => manager.back_key_handled(token, seq),
    });
}

/// Crashes if the state could not come back, and names the keys that weigh most.
pub(super) fn check_state_size(activity: &ComponentName, intent: &Intent, state: &Bundle) {
    let size = encoded_size(state).unwrap_or_default();
    let room = MAX_STATE_BYTES.saturating_sub(encoded_size(intent).unwrap_or_default());
    if size <= room || state.is_empty() {
        return;
    }
    let mut keys: Vec<_> =
        state.iter().map(|(key, value)| (key, encoded_size(value).unwrap_or_default())).collect();
    keys.sort_by_key(|&(_, size)| Reverse(size));
    let mut message = format!(
        "data parcel size {size} bytes: the saved state of {} may have {room} at most\nBundle stats:",
        activity.short(),
    );
    for (key, size) in keys.into_iter().take(KEYS_NAMED) {
        let _ = write!(message, "\n  {key} [size={size}]");
    }
    crash::throw(TOO_LARGE, &message)
}
