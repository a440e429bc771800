//! Results and new intents: handed over at once to an activity that can take them, or kept until it resumes.

use hostdroid_protocol::activity::{ActivityRequest, ActivityResult, Deliveries, StartActivityError};
use hostdroid_protocol::content::Intent;
use hostdroid_protocol::process::ActivityToken;

use super::record::{ResultLink, Stage};
use crate::{ActivityManager, LogLevel};

/// How many results, and how many intents, may wait for one activity.
pub(super) const MAX_PENDING: usize = 128;

impl ActivityManager {
    pub(super) fn cancel_result(&mut self, link: Option<ResultLink>) {
        if let Some(link) = link {
            self.send_result(link, ActivityResult::CANCELED, None);
        }
    }

    pub(super) fn send_result(&mut self, link: ResultLink, result_code: i32, data: Option<Intent>) {
        let Some(record) = self.activities.tree.get_mut(link.to).filter(|record| !record.finishing) else {
            return;
        };
        let result = ActivityResult::new(link.request_code, result_code, data);
        if record.stage() == Some(Stage::Resumed) {
            let deliveries = Deliveries { results: vec![result], intents: Vec::new() };
            self.notify(link.to, ActivityRequest::Deliver(deliveries));
        } else if record.pending.results.len() < MAX_PENDING {
            record.pending.results.push(result);
        } else {
            let message =
                format!("Dropping a result for {}: {MAX_PENDING} already wait", record.short_name());
            self.log_task(LogLevel::Warn, message);
        }
    }

    pub(super) fn deliver_intent(
        &mut self,
        token: ActivityToken,
        intent: Intent,
    ) -> Result<(), StartActivityError> {
        let Some((task, record)) = self.activities.tree.locate(token) else { return Ok(()) };
        if record.pending.intents.len() >= MAX_PENDING {
            let message = format!("{MAX_PENDING} intents already wait for {}", record.short_name());
            return Err(StartActivityError::LimitReached(message));
        }
        // An intent never overtakes one that waits.
        let at_once = matches!(record.stage(), Some(Stage::Resumed | Stage::Paused))
            && record.pending.intents.is_empty();
        self.log_intent("wm_new_intent", task.id, token, &intent);
        if at_once {
            let deliveries = Deliveries { results: Vec::new(), intents: vec![intent] };
            self.notify(token, ActivityRequest::Deliver(deliveries));
        } else if let Some(record) = self.activities.tree.get_mut(token) {
            record.pending.intents.push(intent);
        }
        Ok(())
    }

    /// Keeps what didn't reach a process for the activity's next instance.
    pub(super) fn take_back(&mut self, token: ActivityToken, mut undelivered: Deliveries) {
        let Some(record) = self.activities.tree.get_mut(token).filter(|record| !record.finishing) else {
            return;
        };
        undelivered.results.append(&mut record.pending.results);
        undelivered.intents.append(&mut record.pending.intents);
        undelivered.results.truncate(MAX_PENDING);
        undelivered.intents.truncate(MAX_PENDING);
        record.pending = undelivered;
    }
}
