//! Who is calling.

use hostdroid_activity_manager::Caller;
use hostdroid_binder::{ExceptionCode, Result, Status, ThreadState};
use hostdroid_protocol::content::Uid;
use hostdroid_protocol::process::Pid;

/// The sender of the two-way call that this thread is running.
pub(crate) fn caller() -> Caller {
    Caller { pid: Pid(ThreadState::get_calling_pid()), uid: Uid(ThreadState::get_calling_uid()) }
}

/// The caller, if it is the shell or the system. An app is refused `what`.
pub(crate) fn privileged_caller(what: &str) -> Result<Caller> {
    let caller = caller();
    if caller.uid.is_privileged() {
        return Ok(caller);
    }
    let message =
        format!("Permission Denial: {what} from pid={}, uid={} is for the shell", caller.pid, caller.uid.0);
    Err(Status::new_exception_str(ExceptionCode::SECURITY, Some(message)))
}
