//! The Home and Back keys.

use std::collections::VecDeque;

use hostdroid_protocol::activity::{ActivityRequest, Key};
use hostdroid_protocol::content::{Intent, IntentFlags};
use hostdroid_protocol::process::{ActivityToken, Outcome};
use hostdroid_protocol::reply::Replier;

use super::home::is_plain_main;
use super::{ActivityEffect, ActivityTimer, Focus};
use crate::{ActivityManager, Caller, Effect};

const MAX_QUEUED_PRESSES: usize = 64;

/// Presses of Back go out one at a time, since each may change which activity gets the next.
#[derive(Debug, Default)]
pub(super) struct BackKey {
    queued: VecDeque<Replier<Outcome>>,
    delivered: Option<(ActivityToken, Replier<Outcome>)>,
}

impl BackKey {
    pub fn is_pending(&self) -> bool {
        self.delivered.is_some() || !self.queued.is_empty()
    }
}

impl ActivityManager {
    /// Presses a key. Home never waits for an app.
    pub fn press_key(&mut self, key: Key, reply: Replier<Outcome>) {
        match key {
            Key::Home => {
                self.activities.home.forgive();
                let outcome = self.go_home(IntentFlags::ACTIVITY_RESET_TASK_IF_NEEDED);
                self.answer_key(reply, outcome);
            }
            Key::Back if self.activities.back_key.queued.len() >= MAX_QUEUED_PRESSES => {
                self.answer_key(reply, Err(format!("{MAX_QUEUED_PRESSES} presses of Back already wait")));
            }
            Key::Back => {
                self.activities.back_key.queued.push_back(reply);
                self.activities.unsettled = true;
            }
        }
    }

    pub(super) fn dispatch_back_key(&mut self) {
        let front = self.activities.tree.front().map(|front| front.token);
        match self.activities.focus {
            _ if self.activities.back_key.delivered.is_some() || self.activities.unsettled => {}
            Focus::Resumed(token) if Some(token) == front => {
                let Some(reply) = self.activities.back_key.queued.pop_front() else { return };
                self.activities.back_key.delivered = Some((token, reply));
                self.timers.set(ActivityTimer::BackKey, self.now + self.input_timeout(token));
                self.notify(token, ActivityRequest::BackPressed);
            }
            _ if self.front_is_arriving() => {}
            _ => {
                for reply in std::mem::take(&mut self.activities.back_key.queued) {
                    self.answer_key(reply, Err("no activity is in front to take the key".to_owned()));
                }
            }
        }
    }

    pub(super) fn back_key_handled(&mut self, token: ActivityToken) {
        if let Some((_, reply)) = self.activities.back_key.delivered.take_if(|(target, _)| *target == token) {
            self.timers.cancel(ActivityTimer::BackKey);
            self.activities.unsettled = true;
            self.answer_key(reply, Ok(()));
        }
    }

    pub(super) fn back_key_timed_out(&mut self) {
        let Some((token, reply)) = self.activities.back_key.delivered.take() else { return };
        self.activities.unsettled = true;
        let reason = self.input_timed_out(token, Some("KeyEvent"));
        self.answer_key(reply, Err(reason));
    }

    fn answer_key(&mut self, reply: Replier<Outcome>, outcome: Outcome) {
        self.emit(Effect::Activity(ActivityEffect::KeyHandled(reply, outcome)));
    }

    /// An activity leaves Back to the system. Returns whether it is to finish.
    ///
    /// An app that was opened from its icon is kept warm instead, and home stays where it is.
    pub fn back_pressed(&mut self, caller: Caller, token: ActivityToken) -> bool {
        let Some((task, record)) = self.activities.tree.locate(token).filter(|_| self.hosts(caller, token))
        else {
            return false;
        };
        let alone = task.running().all(|other| other.token == token);
        let from_icon = record.launched_from_home && is_plain_main(&record.intent, Intent::CATEGORY_LAUNCHER);
        let stays = alone && (task.home || from_icon);
        if stays {
            self.move_task_to_back(caller, token);
        }
        !stays
    }

    /// Puts an activity's task behind all others, unless it is home's.
    pub fn move_task_to_back(&mut self, caller: Caller, token: ActivityToken) {
        if let Some(task) =
            self.activities.tree.task_of(token).filter(|task| !task.home && self.hosts(caller, token))
        {
            self.activities.tree.move_to_back(task.id);
            self.activities.unsettled = true;
        }
    }
}
