//! The flags of an intent.

use serde::{Deserialize, Serialize};

bitflags::bitflags! {
    /// Android's `Intent.FLAG_*`, with the same values. Activity and receiver flags share bits.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
    #[serde(transparent)]
    pub struct IntentFlags: u32 {
        /// The recipient may read the intent's data.
        const GRANT_READ_URI_PERMISSION = 0x1;
        /// The recipient may write the intent's data.
        const GRANT_WRITE_URI_PERMISSION = 0x2;
        /// The intent does not come from the user.
        const FROM_BACKGROUND = 0x4;
        /// Asks for the intent's resolution to be logged.
        const DEBUG_LOG_RESOLUTION = 0x8;
        /// Packages in the stopped state don't match.
        const EXCLUDE_STOPPED_PACKAGES = 0x10;
        /// Packages in the stopped state match, whatever else is set.
        const INCLUDE_STOPPED_PACKAGES = 0x20;
        /// The grant may be kept across reboots.
        const GRANT_PERSISTABLE_URI_PERMISSION = 0x40;
        /// The grant covers every URI that begins with the data.
        const GRANT_PREFIX_URI_PERMISSION = 0x80;

        /// The activity is finished as soon as the user leaves it.
        const ACTIVITY_NO_HISTORY = 0x4000_0000;
        /// An instance that is on top gets the intent, instead of a new one.
        const ACTIVITY_SINGLE_TOP = 0x2000_0000;
        /// The activity goes into the task of its own affinity.
        const ACTIVITY_NEW_TASK = 0x1000_0000;
        /// No existing task is reused.
        const ACTIVITY_MULTIPLE_TASK = 0x0800_0000;
        /// The activities above an existing instance are finished.
        const ACTIVITY_CLEAR_TOP = 0x0400_0000;
        /// The new activity owes the result that the caller owed.
        const ACTIVITY_FORWARD_RESULT = 0x0200_0000;
        /// The caller is about to finish, and doesn't count as the top activity.
        const ACTIVITY_PREVIOUS_IS_TOP = 0x0100_0000;
        /// The task is left out of recents.
        const ACTIVITY_EXCLUDE_FROM_RECENTS = 0x0080_0000;
        /// Set by the system when it brought an existing task to the front.
        const ACTIVITY_BROUGHT_TO_FRONT = 0x0040_0000;
        /// The task is reset as it comes to the front, as for a launcher's icon.
        const ACTIVITY_RESET_TASK_IF_NEEDED = 0x0020_0000;
        /// Set by the system when the start came from recents.
        const ACTIVITY_LAUNCHED_FROM_HISTORY = 0x0010_0000;
        /// The activity opens a document, in a task of its own.
        const ACTIVITY_NEW_DOCUMENT = 0x0008_0000;
        /// The older meaning of the same bit: a reset clears the task from this activity up.
        const ACTIVITY_CLEAR_WHEN_TASK_RESET = 0x0008_0000;
        /// The activity that is paused gets no `onUserLeaveHint`.
        const ACTIVITY_NO_USER_ACTION = 0x0004_0000;
        /// An existing instance moves to the top of its task.
        const ACTIVITY_REORDER_TO_FRONT = 0x0002_0000;
        /// The transition is not animated.
        const ACTIVITY_NO_ANIMATION = 0x0001_0000;
        /// The task is emptied first.
        const ACTIVITY_CLEAR_TASK = 0x0000_8000;
        /// The task goes directly above home.
        const ACTIVITY_TASK_ON_HOME = 0x0000_4000;
        /// A document's task stays in recents once it is finished.
        const ACTIVITY_RETAIN_IN_RECENTS = 0x0000_2000;
        /// Asks for the other half of a split screen.
        const ACTIVITY_LAUNCH_ADJACENT = 0x0000_1000;
        /// Instant apps may match.
        const ACTIVITY_MATCH_EXTERNAL = 0x0000_0800;
        /// The start fails if only browsers match.
        const ACTIVITY_REQUIRE_NON_BROWSER = 0x0000_0400;
        /// The start fails if the user would have to choose.
        const ACTIVITY_REQUIRE_DEFAULT = 0x0000_0200;

        /// Receivers in manifests don't get the broadcast.
        const RECEIVER_REGISTERED_ONLY = 0x4000_0000;
        /// The broadcast replaces an equal one that is still queued.
        const RECEIVER_REPLACE_PENDING = 0x2000_0000;
        /// Receivers run at foreground priority, with the shorter timeout.
        const RECEIVER_FOREGROUND = 0x1000_0000;
        /// Receivers can't abort the broadcast.
        const RECEIVER_NO_ABORT = 0x0800_0000;
        /// Receivers in manifests get the broadcast even if it is implicit.
        const RECEIVER_INCLUDE_BACKGROUND = 0x0100_0000;
        /// Receivers of apps in the background never get the broadcast.
        const RECEIVER_EXCLUDE_BACKGROUND = 0x0080_0000;
        /// The broadcast was sent from the shell.
        const RECEIVER_FROM_SHELL = 0x0040_0000;

        const _ = !0;
    }
}
