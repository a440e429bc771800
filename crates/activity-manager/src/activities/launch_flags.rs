//! What the manifest and the caller add to an intent's flags, and take from them.

use hostdroid_protocol::content::IntentFlags;
use hostdroid_protocol::pm::{ActivityInfo, DocumentLaunchMode, LaunchMode};

const NEW_TASK: IntentFlags = IntentFlags::ACTIVITY_NEW_TASK;
const NEW_DOCUMENT: IntentFlags = IntentFlags::ACTIVITY_NEW_DOCUMENT;
const MULTIPLE_TASK: IntentFlags = IntentFlags::ACTIVITY_MULTIPLE_TASK;

/// Whether the device is meant to have one instance at most.
pub(super) fn is_unique(mode: LaunchMode) -> bool {
    matches!(mode, LaunchMode::SingleTask | LaunchMode::SingleInstance)
}

/// Whether a document goes into the task that it already has.
pub(super) fn reopens_document(flags: IntentFlags) -> bool {
    flags.contains(NEW_DOCUMENT) && !flags.contains(MULTIPLE_TASK)
}

/// The first round. If it leaves `NEW_TASK` set, the start can't return a result.
pub(super) fn apply_manifest(mut flags: IntentFlags, target: &ActivityInfo) -> IntentFlags {
    let per_task = target.launch_mode == LaunchMode::SingleInstancePerTask;
    let asks_for_document = flags.contains(NEW_DOCUMENT);
    match target.document_launch_mode {
        _ if asks_for_document && is_unique(target.launch_mode) => flags.remove(NEW_DOCUMENT | MULTIPLE_TASK),
        DocumentLaunchMode::IntoExisting | DocumentLaunchMode::Always => flags.insert(NEW_DOCUMENT),
        DocumentLaunchMode::Never if asks_for_document || !per_task => {
            flags.remove(NEW_DOCUMENT | MULTIPLE_TASK)
        }
        DocumentLaunchMode::Never | DocumentLaunchMode::None => {}
    }
    if per_task {
        flags.insert(NEW_TASK);
    }
    flags
}

/// The second round. A `NEW_TASK` that is set here yields to a result, which keeps the start in the caller's
/// task.
pub(super) fn apply_task_rules(
    mut flags: IntentFlags,
    target: &ActivityInfo,
    source: Option<LaunchMode>,
    owes_result: bool,
) -> IntentFlags {
    if flags.contains(NEW_DOCUMENT) && !owes_result {
        flags.insert(NEW_TASK);
    }
    if flags.contains(NEW_TASK) && target.document_launch_mode == DocumentLaunchMode::Always {
        flags.insert(MULTIPLE_TASK);
    }
    if matches!(source, None | Some(LaunchMode::SingleInstance)) || is_unique(target.launch_mode) {
        flags.insert(NEW_TASK);
    }
    flags
}
