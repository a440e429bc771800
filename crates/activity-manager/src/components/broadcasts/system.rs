//! The broadcasts that the system sends.

use hostdroid_protocol::component::BroadcastRequest;
use hostdroid_protocol::content::{Intent, IntentFlags, PackageName, Uid};

use crate::{ActivityManager, LogLevel, PackageChange};

const ACTION_PACKAGE_FULLY_REMOVED: &str = "android.intent.action.PACKAGE_FULLY_REMOVED";
const EXTRA_REPLACING: &str = "android.intent.extra.REPLACING";
const EXTRA_UID: &str = "android.intent.extra.UID";
const RECEIVE_BOOT_COMPLETED: &str = "android.permission.RECEIVE_BOOT_COMPLETED";

/// Whether only the system and the shell may send `action`.
pub(super) fn is_protected(action: &str) -> bool {
    [
        Intent::ACTION_BOOT_COMPLETED,
        Intent::ACTION_CONFIGURATION_CHANGED,
        Intent::ACTION_MY_PACKAGE_REPLACED,
        Intent::ACTION_PACKAGE_ADDED,
        Intent::ACTION_PACKAGE_CHANGED,
        Intent::ACTION_PACKAGE_DATA_CLEARED,
        Intent::ACTION_PACKAGE_REMOVED,
        Intent::ACTION_PACKAGE_REPLACED,
        Intent::ACTION_PACKAGE_RESTARTED,
        ACTION_PACKAGE_FULLY_REMOVED,
    ]
    .contains(&action)
}

impl ActivityManager {
    pub(in crate::components) fn announce_boot(&mut self) {
        let flags = IntentFlags::RECEIVER_INCLUDE_BACKGROUND | IntentFlags::RECEIVER_NO_ABORT;
        let request =
            BroadcastRequest::new(Intent::for_action(Intent::ACTION_BOOT_COMPLETED).with_flags(flags));
        self.announce(BroadcastRequest { permission: Some(RECEIVE_BOOT_COMPLETED.to_owned()), ..request });
    }

    pub(in crate::components) fn announce_configuration_change(&mut self) {
        let flags = IntentFlags::RECEIVER_REGISTERED_ONLY
            | IntentFlags::RECEIVER_REPLACE_PENDING
            | IntentFlags::RECEIVER_FOREGROUND;
        self.announce(BroadcastRequest::new(
            Intent::for_action(Intent::ACTION_CONFIGURATION_CHANGED).with_flags(flags),
        ));
    }

    pub(in crate::components) fn announce_force_stop(&mut self, package: &PackageName) {
        self.announce(BroadcastRequest::new(self.package_intent(Intent::ACTION_PACKAGE_RESTARTED, package)));
    }

    pub(in crate::components) fn announce_package_change(
        &mut self,
        package: &PackageName,
        change: PackageChange,
    ) {
        let about = |action| self.package_intent(action, package);
        let replacing = |action| about(action).with_extra(EXTRA_REPLACING, true);
        let exempt = |action| about(action).with_flags(IntentFlags::RECEIVER_INCLUDE_BACKGROUND);
        let intents = match change {
            PackageChange::Added => vec![about(Intent::ACTION_PACKAGE_ADDED)],
            PackageChange::Replaced => vec![
                replacing(Intent::ACTION_PACKAGE_REMOVED),
                replacing(Intent::ACTION_PACKAGE_ADDED),
                replacing(Intent::ACTION_PACKAGE_REPLACED),
                Intent::for_action(Intent::ACTION_MY_PACKAGE_REPLACED).with_package(package.clone()),
            ],
            PackageChange::Removed => {
                vec![about(Intent::ACTION_PACKAGE_REMOVED), exempt(ACTION_PACKAGE_FULLY_REMOVED)]
            }
            PackageChange::DataCleared => vec![exempt(Intent::ACTION_PACKAGE_DATA_CLEARED)],
            PackageChange::Changed => vec![about(Intent::ACTION_PACKAGE_CHANGED)],
        };
        for intent in intents {
            self.announce(BroadcastRequest::new(intent));
        }
    }

    fn package_intent(&self, action: &str, package: &PackageName) -> Intent {
        let intent = Intent::for_action(action).with_data(format!("package:{package}"));
        match self.packages.package(package) {
            Some(info) => intent.with_extra(EXTRA_UID, info.application.uid.0.cast_signed()),
            None => intent,
        }
    }

    fn announce(&mut self, request: BroadcastRequest) {
        if let Err(refusal) = self.enqueue_broadcast(Uid::SYSTEM, None, request) {
            self.log(LogLevel::Error, format!("Dropping a system broadcast: {refusal}"));
        }
    }
}
