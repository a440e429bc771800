//! One back stack, and what it is known by.

use std::sync::Arc;

use hostdroid_protocol::content::{ComponentName, Intent, IntentFlags, Uri};
use hostdroid_protocol::pm::{ActivityInfo, DocumentLaunchMode};
use hostdroid_protocol::process::{ActivityToken, TaskId};

use super::record::{ActivityRecord, share_uid};
use crate::ProcessId;

#[derive(Debug)]
pub(super) struct Task {
    pub id: TaskId,
    /// Home's task keeps its place among the others even when it is empty.
    pub home: bool,
    pub identity: Identity,
    /// The activity that it was made for. Starts match this one's affinity, whatever becomes of the identity.
    pub founder: Arc<ActivityInfo>,
    /// Bottom to top.
    pub activities: Vec<ActivityRecord>,
    /// Orders recents.
    pub last_active: u64,
    pub has_been_visible: bool,
    /// The process in which its root was last launched.
    pub root_process: Option<ProcessId>,
    pub removal: Option<Removal>,
}

/// The start that a task stands for.
#[derive(Clone, Debug)]
pub(super) struct Identity {
    pub info: Arc<ActivityInfo>,
    pub intent: Intent,
}

/// Who has asked for a task to go for good.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Removal {
    ByApp,
    /// The app's processes go too.
    ByUser,
}

impl Identity {
    pub fn of(record: &ActivityRecord) -> Self {
        Self { info: Arc::clone(&record.info), intent: record.intent.clone() }
    }

    pub fn component(&self) -> &ComponentName {
        self.info.real_activity()
    }

    /// Whether `record` was started by the same intent, give or take an alias and a package.
    pub fn has_intent_of(&self, record: &ActivityRecord) -> bool {
        let mut intent = record.intent.clone();
        intent.set_component(self.intent.component().cloned());
        intent.set_package(self.intent.package().cloned());
        intent.filter_equals(&self.intent)
    }

    /// Whether the task is listed once its last activity has finished.
    pub fn stays_in_recents(&self) -> bool {
        let flags = self.intent.flags();
        let passing_document = is_document(&self.intent)
            && !flags.contains(IntentFlags::ACTIVITY_RETAIN_IN_RECENTS)
            && self.info.document_launch_mode == DocumentLaunchMode::None;
        !(passing_document
            || self.info.auto_remove_from_recents
            || flags.contains(IntentFlags::ACTIVITY_EXCLUDE_FROM_RECENTS))
    }
}

pub(super) fn is_document(intent: &Intent) -> bool {
    intent.flags().contains(IntentFlags::ACTIVITY_NEW_DOCUMENT)
}

/// The document that an intent opens. The data of any other intent doesn't tell tasks apart.
pub(super) fn document_of(intent: &Intent) -> Option<&Uri> {
    intent.data().filter(|_| is_document(intent))
}

impl Task {
    pub fn new(id: TaskId, founder: &ActivityRecord, home: bool) -> Self {
        Self {
            id,
            home,
            identity: Identity::of(founder),
            founder: Arc::clone(&founder.info),
            activities: Vec::new(),
            last_active: 0,
            has_been_visible: false,
            root_process: None,
            removal: None,
        }
    }

    /// The activities that aren't finishing, top to bottom.
    pub fn running(&self) -> impl DoubleEndedIterator<Item = &ActivityRecord> {
        self.activities.iter().rev().filter(|record| !record.finishing)
    }

    pub fn top(&self) -> Option<&ActivityRecord> {
        self.running().next()
    }

    pub fn root(&self) -> Option<&ActivityRecord> {
        self.running().next_back()
    }

    pub fn is_root(&self, token: ActivityToken) -> bool {
        self.root().is_some_and(|root| root.token == token)
    }

    /// The lowest activity that doesn't relinquish the task to the next one of its app.
    pub fn effective_root(&self) -> Option<&ActivityRecord> {
        let mut upwards = self.running().rev();
        let mut root = upwards.next()?;
        while root.info.relinquish_task_identity
            && let Some(next) = upwards.next().filter(|next| share_uid(&next.info, &root.info))
        {
            root = next;
        }
        Some(root)
    }

    /// The running activities above `token`, top to bottom.
    pub fn above(&self, token: ActivityToken) -> impl Iterator<Item = &ActivityRecord> {
        self.activities.iter().rev().take_while(move |record| record.token != token).filter(|r| !r.finishing)
    }

    /// The running activities below `token`, top to bottom.
    pub fn below(&self, token: ActivityToken) -> impl Iterator<Item = &ActivityRecord> {
        let from_token = self.activities.iter().rev().skip_while(move |record| record.token != token);
        from_token.skip(1).filter(|record| !record.finishing)
    }

    pub fn topmost_instance(&self, component: &ComponentName) -> Option<&ActivityRecord> {
        self.running().find(|record| record.component() == component)
    }

    pub fn position(&self, token: ActivityToken) -> Option<usize> {
        self.activities.iter().rposition(|record| record.token == token)
    }

    /// Takes a new identity, if the present one's activity relinquishes it and both are of one app.
    pub fn offer_identity(&mut self, identity: Identity) {
        if self.identity.info.relinquish_task_identity && share_uid(&self.identity.info, &identity.info) {
            self.identity = identity;
        }
    }

    /// Lets a relinquished identity follow a change of the activities.
    pub fn update_identity(&mut self) {
        if self.identity.info.relinquish_task_identity
            && let Some(root) = self.effective_root()
        {
            self.offer_identity(Identity::of(root));
        }
    }
}
