//! Activities as the window manager sees them.

use std::fmt;

use hostdroid_protocol::pm::{ActivityInfo, WindowStyle};
use hostdroid_protocol::process::{ActivityToken, TaskId};

use super::Focus;
use super::record::ActivityRecord;
use crate::{ActivityManager, ProcessId};

/// An activity in its task. It displays as Android's `ActivityRecord`.
pub(crate) struct Stacked<'a> {
    pub token: ActivityToken,
    pub info: &'a ActivityInfo,
    pub task: TaskId,
    /// Where its instance runs.
    pub process: Option<ProcessId>,
    pub resumed: bool,
    record: &'a ActivityRecord,
}

impl Stacked<'_> {
    pub fn is_opaque(&self) -> bool {
        self.record.is_opaque()
    }
}

impl fmt::Display for Stacked<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.record.describe(self.task).fmt(f)
    }
}

impl ActivityManager {
    pub(crate) fn stacked(&self, token: ActivityToken) -> Option<Stacked<'_>> {
        let (task, record) = self.activities.tree.locate(token)?;
        let resumed = self.activities.focus == Focus::Resumed(token);
        Some(Stacked { token, info: &record.info, task: task.id, process: record.process(), resumed, record })
    }

    /// Every activity, top first.
    pub(crate) fn stacked_activities(&self) -> impl Iterator<Item = Stacked<'_>> {
        self.activities.tree.records().filter_map(|record| self.stacked(record.token))
    }

    /// The activities that should be on the screen, top first, from the moment that they are started.
    pub(crate) fn shown_activities(&self) -> impl Iterator<Item = Stacked<'_>> {
        let uncovered = self.activities.tree.uncovered().into_iter().filter_map(|token| self.stacked(token));
        uncovered.filter(|activity| activity.info.window_style != WindowStyle::NoDisplay)
    }
}
