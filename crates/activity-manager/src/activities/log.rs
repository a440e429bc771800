//! Log lines about activities, in Android's formats.

use std::fmt::Display;

use hostdroid_protocol::activity::StartResult;
use hostdroid_protocol::content::{ComponentName, Intent, Uid, Uri};
use hostdroid_protocol::pm::LaunchMode;
use hostdroid_protocol::process::{ActivityToken, TaskId};

use crate::manager::USER;
use crate::{ActivityManager, Effect, LogLevel};

pub(super) fn launch_mode_name(mode: LaunchMode) -> &'static str {
    match mode {
        LaunchMode::Standard => "LAUNCH_MULTIPLE",
        LaunchMode::SingleTop => "LAUNCH_SINGLE_TOP",
        LaunchMode::SingleTask => "LAUNCH_SINGLE_TASK",
        LaunchMode::SingleInstance => "LAUNCH_SINGLE_INSTANCE",
        LaunchMode::SingleInstancePerTask => "LAUNCH_SINGLE_INSTANCE_PER_TASK",
    }
}

impl ActivityManager {
    pub(super) fn log_task(&mut self, level: LogLevel, message: String) {
        self.emit(Effect::Log { level, tag: "ActivityTaskManager", message });
    }

    /// Logs a warning in which an activity's record appears.
    pub(super) fn log_about(&mut self, token: ActivityToken, message: impl FnOnce(&dyn Display) -> String) {
        if let Some((task, record)) = self.activities.tree.locate(token) {
            let message = message(&record.describe(task.id));
            self.log_task(LogLevel::Warn, message);
        }
    }

    pub(super) fn log_start(&mut self, intent: &str, mode: LaunchMode, uid: Uid, result: StartResult) {
        let allowance = if uid.is_privileged() { "BAL_ALLOW_PERMISSION" } else { "BAL_ALLOW_DEFAULT" };
        let (mode, uid, code) = (launch_mode_name(mode), uid.0, result as i32);
        let message =
            format!("START u{USER} {{{intent}}} with {mode} from uid {uid} ({allowance}) result code={code}");
        self.log_task(LogLevel::Info, message);
    }

    /// Writes an event whose fields are the user, token, task and name, and perhaps a reason.
    pub(super) fn log_activity(&mut self, tag: &'static str, token: ActivityToken, reason: Option<&str>) {
        let Some((task, record)) = self.activities.tree.locate(token) else { return };
        let (id, name) = (task.id, record.short_name());
        match reason {
            Some(reason) => self.event(tag, None, &[&USER, &token, &id, &name, &reason]),
            None => self.event(tag, None, &[&USER, &token, &id, &name]),
        }
    }

    pub(super) fn log_intent(
        &mut self,
        tag: &'static str,
        task: TaskId,
        token: ActivityToken,
        intent: &Intent,
    ) {
        let name = intent.component().map(ComponentName::short).unwrap_or_default();
        let data = intent.data().map_or_else(|| "NULL".to_owned(), Uri::to_safe_string);
        let (action, mime_type) = (intent.action().unwrap_or("NULL"), intent.mime_type().unwrap_or("NULL"));
        let flags = intent.flags().bits().cast_signed();
        self.event(tag, None, &[&USER, &token, &task, &name, &action, &mime_type, &data, &flags]);
    }
}
