//! `RESET_TASK_IF_NEEDED`: a task sheds what doesn't belong in it, and gathers what does.

use std::sync::Arc;

use hostdroid_protocol::content::IntentFlags;
use hostdroid_protocol::pm::{ActivityInfo, LaunchMode};
use hostdroid_protocol::process::{ActivityToken, TaskId};

use super::record::{ActivityRecord, share_affinity};
use super::starter::{MAX_TASK_ACTIVITIES, MAX_TASKS};
use super::task::Task;
use crate::ActivityManager;

/// An activity, last, after those directly above it that owe a result. They share its fate.
type Chain = Vec<ActivityToken>;

#[derive(Debug)]
enum Fate {
    Finish(&'static str),
    MoveOut,
    MoveIn,
}

impl ActivityManager {
    /// `forced` finishes what would otherwise stay or move in.
    pub(super) fn reset_task(&mut self, id: TaskId, forced: bool) {
        let mut downwards = self.activities.tree.tasks().skip_while(|task| task.id != id);
        let Some(target) = downwards.next() else { return };
        let mut fates = own_fates(target, forced);
        fates.extend(downwards.flat_map(|task| stray_fates(task, &target.identity.info, forced)));
        let mut landing = None;
        for (chain, fate) in fates {
            match fate {
                Fate::Finish(reason) => self.finish_each(chain, reason),
                Fate::MoveOut => self.move_out(&chain),
                Fate::MoveIn => self.move_in(&chain, id, &mut landing),
            }
        }
    }

    /// Moves activities under those of the rearmost task, or of a new one behind it.
    fn move_out(&mut self, chain: &[ActivityToken]) {
        let tree = &mut self.activities.tree;
        let Some(&leader) = chain.last() else { return };
        let Some((origin, record)) = tree.locate(leader).filter(|(_, record)| !record.finishing) else {
            return;
        };
        let rearmost = tree.tasks().next_back().filter(|task| {
            task.id != origin.id && share_affinity(&task.identity.info, &record.info) && has_room(task, chain)
        });
        let id = match rearmost {
            Some(task) => task.id,
            None if tree.task_count() >= MAX_TASKS => return,
            None => {
                let founder = ActivityRecord::new(leader, Arc::clone(&record.info), record.intent.clone());
                tree.create_task(&founder, false)
            }
        };
        for &token in chain {
            tree.reparent(token, id, Some(0));
        }
    }

    /// Chains come top first, so putting each at the same `landing` place keeps them in order.
    fn move_in(&mut self, chain: &[ActivityToken], id: TaskId, landing: &mut Option<usize>) {
        let tree = &mut self.activities.tree;
        let Some(target) = tree.task(id).filter(|task| has_room(task, chain)) else { return };
        let position = *landing.get_or_insert(target.activities.len());
        for &token in chain {
            tree.reparent(token, id, Some(position));
        }
        let Some((task, leader)) = chain.last().and_then(|&token| tree.locate(token)) else { return };
        let twin = task.below(leader.token).next().filter(|below| below.component() == leader.component());
        if let Some(twin) = twin.map(|twin| twin.token)
            && leader.info.launch_mode == LaunchMode::SingleTop
        {
            self.finish(twin, "replace");
        }
    }
}

fn has_room(task: &Task, chain: &[ActivityToken]) -> bool {
    task.activities.len() + chain.len() <= MAX_TASK_ACTIVITIES
}

/// A reset never touches the root.
fn above_root(task: &Task) -> impl Iterator<Item = &ActivityRecord> {
    task.effective_root().into_iter().flat_map(|root| task.above(root.token))
}

/// What becomes of the activities in the task that is reset.
fn own_fates(task: &Task, forced: bool) -> Vec<(Chain, Fate)> {
    let (mut fates, mut chain) = (Vec::new(), Chain::new());
    for record in above_root(task) {
        let info = &record.info;
        chain.push(record.token);
        let fate = if record.has_flags(IntentFlags::ACTIVITY_CLEAR_WHEN_TASK_RESET) {
            // Everything above goes with it, even what was to move out.
            fates.clear();
            chain = task.above(record.token).chain([record]).map(|record| record.token).collect();
            Some(Fate::Finish("clearWhenTaskReset"))
        } else if info.finish_on_task_launch {
            Some(Fate::Finish("reset-task"))
        } else if record.result_to.is_some() {
            continue;
        } else if info.allow_task_reparenting
            && info.task_affinity.is_some()
            && !share_affinity(info, &task.identity.info)
        {
            Some(Fate::MoveOut)
        } else {
            forced.then_some(Fate::Finish("reset-task"))
        };
        let chain = std::mem::take(&mut chain);
        fates.extend(fate.map(|fate| (chain, fate)));
    }
    fates
}

/// What becomes of the activities in another task that have the affinity of the one that is reset.
fn stray_fates(task: &Task, target: &ActivityInfo, forced: bool) -> Vec<(Chain, Fate)> {
    let (mut fates, mut chain) = (Vec::new(), Chain::new());
    for record in above_root(task) {
        chain.push(record.token);
        if record.result_to.is_some() {
            continue;
        }
        let chain = std::mem::take(&mut chain);
        if record.info.allow_task_reparenting && share_affinity(&record.info, target) {
            let finishes = forced || record.info.finish_on_task_launch;
            fates.push((chain, if finishes { Fate::Finish("move-affinity") } else { Fate::MoveIn }));
        }
    }
    fates
}
