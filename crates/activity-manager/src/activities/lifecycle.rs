//! Brings the instances in line with the tasks: pause the old, show the new, then retire what is hidden.

use hostdroid_protocol::activity::{ActivityRequest, Arrival};
use hostdroid_protocol::process::ActivityToken;

use super::record::Stage;
use super::requests::Position;
use super::settings::Adjustment;
use super::{Activities, Focus};
use crate::ActivityManager;

/// With more hidden activities than this, stopping them doesn't wait for the one in front.
const MAX_LINGERING: usize = 3;

impl ActivityManager {
    pub(super) fn settle_lifecycles(&mut self) {
        while std::mem::take(&mut self.activities.unsettled) {
            if self.activities.tree.front().is_none() {
                self.restore_home();
            }
            self.pause_if_displaced();
            if !matches!(self.activities.focus, Focus::Pausing(_)) {
                self.update_visibility();
                self.show_visible();
            }
            self.retire();
            self.dispatch_back_key();
        }
        self.activities.user_leaving = false;
    }

    fn pause_if_displaced(&mut self) {
        if let Focus::Resumed(token) = self.activities.focus
            && self.activities.tree.front().is_none_or(|front| front.token != token)
        {
            self.request_pause(token);
        }
    }

    fn update_visibility(&mut self) {
        let Activities { tree, visible, retiring, .. } = &mut self.activities;
        let before = std::mem::replace(visible, tree.uncovered());
        for (tokens, shows) in [(&before, false), (&*visible, true)] {
            for &token in tokens {
                if let Some(record) = tree.get_mut(token) {
                    record.visible = shows;
                }
            }
        }
        for token in before {
            if let Some(record) = tree.get_mut(token).filter(|record| !record.visible) {
                record.awaited = None;
                retiring.push(token);
            }
        }
        self.supersede_hidden_launches();
    }

    /// What shows behind the front comes first, since a launch takes it through a resume of its own.
    fn show_visible(&mut self) {
        let visible = self.activities.visible.clone();
        let Some((&front, behind)) = visible.split_first() else { return };
        for &token in behind {
            self.show(token, Position::Behind);
        }
        self.show(front, Position::Front);
    }

    fn show(&mut self, token: ActivityToken, position: Position) {
        let Some(instance) = self.activities.tree.instance(token) else {
            return self.launch(token, position);
        };
        let (stage, arriving) = (instance.stage, instance.arriving);
        if self.processes.get(instance.process).is_none_or(|process| process.crashing) {
            return;
        }
        match self.adjust_to_configuration(token) {
            Adjustment::Relaunch => return self.request_relaunch(token, position),
            Adjustment::Notify => {
                self.notify(token, ActivityRequest::ConfigurationChanged(self.configuration.clone()));
            }
            Adjustment::None => {}
        }
        match (position, stage) {
            (Position::Front, Stage::Resumed) => {}
            (Position::Front, _) => self.request_resume(token),
            (Position::Behind, Stage::Stopping | Stage::Stopped) => {
                self.request(token, Stage::Started, ActivityRequest::Start);
            }
            (Position::Behind, _) => {}
        }
        // It was covered again before it could resume, so no frame is due that would end its launch.
        if position == Position::Behind && !arriving {
            self.supersede_launch(token);
        }
    }

    /// What an instance that is being made is to do once it exists, and the stage that this leaves it in.
    pub(super) fn arrival(&mut self, token: ActivityToken, position: Position) -> (Stage, Arrival) {
        match position {
            Position::Front => (Stage::Resumed, Arrival::Resumed(self.take_focus(token))),
            Position::Behind => (Stage::Paused, Arrival::Paused),
        }
    }

    /// Whether the activity in front has yet to come to rest.
    pub(super) fn front_is_arriving(&self) -> bool {
        matches!(self.activities.focus, Focus::Pausing(_))
            || self.activities.tree.front().is_some_and(|front| {
                front.awaited.is_some() || front.instance.as_ref().is_some_and(|instance| instance.arriving)
            })
    }

    /// Stops what is hidden and destroys what is finishing. One that was on screen waits for its successor.
    fn retire(&mut self) {
        let mut lingering = Vec::new();
        for token in std::mem::take(&mut self.activities.retiring) {
            let Some(record) = self.activities.tree.get(token) else { continue };
            match (record.stage(), record.finishing) {
                (None, true) => self.remove_activity(token),
                (Some(Stage::Stopping | Stage::Stopped), true) => self.request_destroy(token),
                (None | Some(Stage::Stopping | Stage::Stopped | Stage::Destroying), _) => {}
                (Some(_), false) if record.visible => {}
                (Some(_), _) if lingering.contains(&token) => {}
                (Some(_), _) => lingering.push(token),
            }
        }
        let waits = self.front_is_arriving() && lingering.len() <= MAX_LINGERING;
        for token in lingering {
            let Some(record) = self.activities.tree.get(token) else { continue };
            if waits || matches!(record.stage(), Some(Stage::Resumed | Stage::Pausing)) {
                self.activities.retiring.push(token);
            } else if record.finishing {
                self.request_destroy(token);
            } else if record.is_no_history() {
                self.finish(token, "stop-no-history");
            } else {
                self.request_stop(token);
            }
        }
    }
}
