//! Asking apps to give memory back.

use hostdroid_protocol::process::{ProcessSelector, TrimLevel};

use super::ProcessId;
use crate::oom::{Adj, Importance, ProcessState};
use crate::{ActivityManager, AppCommand};

#[derive(Debug, Default)]
pub(crate) struct TrimState {
    /// The level that the shell last sent, until the process's state changes.
    pub level: TrimLevel,
    /// Whether it has shown UI since it was last told that its UI is hidden.
    showed_ui: bool,
}

/// Why `am send-trim-memory` sent nothing. The words are Android's.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum TrimRefused {
    /// No such process is running.
    #[error("Unknown process: {0}")]
    UnknownProcess(ProcessSelector),
    /// The process is at that level or beyond.
    #[error("Unable to set a higher trim level than current level")]
    NotHigher,
    /// The level is for background processes.
    #[error("Unable to set a background trim level on a foreground process")]
    Foreground,
}

impl ActivityManager {
    /// `am send-trim-memory`.
    pub fn send_trim_memory(
        &mut self,
        target: &ProcessSelector,
        level: TrimLevel,
    ) -> Result<(), TrimRefused> {
        let record = (self.select_process(target).and_then(|id| self.processes.get_mut(id)))
            .ok_or_else(|| TrimRefused::UnknownProcess(target.clone()))?;
        if level <= record.trim.level {
            return Err(TrimRefused::NotHigher);
        }
        if level >= TrimLevel::UI_HIDDEN && record.importance.state <= ProcessState::ImportantForeground {
            return Err(TrimRefused::Foreground);
        }
        record.trim.level = level;
        let id = record.id;
        self.send(id, AppCommand::TrimMemory(level));
        Ok(())
    }

    /// Sends the two levels that Android 14 sends by itself, after a process's importance has changed.
    pub(crate) fn trim_on_demotion(&mut self, id: ProcessId, before: Importance) {
        let Some(record) = self.processes.get_mut(id) else { return };
        let Importance { adj, state, .. } = record.importance;
        if state != before.state {
            record.trim.level = TrimLevel::default();
        }
        record.trim.showed_ui |= state == ProcessState::Top;
        if state > ProcessState::ImportantForeground && std::mem::take(&mut record.trim.showed_ui) {
            self.send(id, AppCommand::TrimMemory(TrimLevel::UI_HIDDEN));
        }
        if adj >= Adj::CACHED_MIN && before.adj < Adj::CACHED_MIN {
            self.send(id, AppCommand::TrimMemory(TrimLevel::BACKGROUND));
        }
    }
}
