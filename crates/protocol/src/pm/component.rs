//! The components that a manifest declares, with every default and inheritance applied.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::ApplicationInfo;
use crate::content::{Bundle, ComponentName, ConfigChanges, IntentFilter, PackageName};

/// What activities, services, receivers and providers have in common.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ComponentInfo {
    /// The component's name.
    pub name: ComponentName,
    /// The full name of its process.
    pub process_name: String,
    /// Whether other apps may use it.
    pub exported: bool,
    /// Whether both it and its package are enabled, by the manifest or by `pm enable` and `pm disable`.
    pub enabled: bool,
    /// The permission that other apps need.
    pub permission: Option<String>,
    /// Its label, or else the application's.
    pub label: String,
    /// Its `<meta-data>`.
    pub meta_data: Bundle,
    /// Its `<intent-filter>`s.
    pub filters: Vec<IntentFilter>,
    /// The application that it belongs to.
    pub application: Arc<ApplicationInfo>,
}

/// An `<activity>`, or an `<activity-alias>` with what it takes over from its target.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ActivityInfo {
    /// What all components have. An alias has its own name here.
    pub component: ComponentInfo,
    /// The activity that an alias stands for.
    pub target_activity: Option<ComponentName>,
    /// `android:launchMode`.
    pub launch_mode: LaunchMode,
    /// `android:documentLaunchMode`.
    pub document_launch_mode: DocumentLaunchMode,
    /// The affinity, without a uid; `None` if it was declared empty.
    pub task_affinity: Option<String>,
    /// The changes that it handles without being relaunched.
    pub config_changes: ConfigChanges,
    /// What its theme says about its window.
    pub window_style: WindowStyle,
    /// `android:noHistory`.
    pub no_history: bool,
    /// `android:clearTaskOnLaunch`.
    pub clear_task_on_launch: bool,
    /// `android:finishOnTaskLaunch`.
    pub finish_on_task_launch: bool,
    /// `android:allowTaskReparenting`.
    pub allow_task_reparenting: bool,
    /// `android:alwaysRetainTaskState`.
    pub always_retain_task_state: bool,
    /// `android:relinquishTaskIdentity`.
    pub relinquish_task_identity: bool,
    /// `android:excludeFromRecents`.
    pub exclude_from_recents: bool,
    /// `android:autoRemoveFromRecents`.
    pub auto_remove_from_recents: bool,
    /// `android:stateNotNeeded`.
    pub state_not_needed: bool,
}

impl ActivityInfo {
    /// The activity whose class runs: an alias's target, or else this one.
    pub fn real_activity(&self) -> &ComponentName {
        self.target_activity.as_ref().unwrap_or(&self.component.name)
    }
}

/// `android:launchMode`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum LaunchMode {
    /// Every start makes an instance.
    #[default]
    Standard,
    /// An instance on top gets the intent.
    SingleTop,
    /// There is one instance, in the task of its affinity.
    SingleTask,
    /// There is one instance, alone in its task.
    SingleInstance,
    /// Each instance is the root of a task.
    SingleInstancePerTask,
}

/// `android:documentLaunchMode`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum DocumentLaunchMode {
    /// The intent's flags decide.
    #[default]
    None,
    /// A document reuses its task.
    IntoExisting,
    /// Every start makes a task.
    Always,
    /// It is never a document, whatever the flags.
    Never,
}

/// What an activity's theme says about its window.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum WindowStyle {
    /// It hides what is behind it.
    #[default]
    Opaque,
    /// It is translucent or floating, so what is behind it stays visible.
    Translucent,
    /// It has no window.
    NoDisplay,
}

/// A `<service>`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ServiceInfo {
    /// What all components have.
    pub component: ComponentInfo,
    /// `android:isolatedProcess`.
    pub isolated_process: bool,
    /// `android:stopWithTask`.
    pub stop_with_task: bool,
    /// `android:foregroundServiceType`.
    pub foreground_types: ForegroundServiceTypes,
}

bitflags::bitflags! {
    /// Android's `ServiceInfo.FOREGROUND_SERVICE_TYPE_*`.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
    #[serde(transparent)]
    pub struct ForegroundServiceTypes: u32 {
        /// Transfers data.
        const DATA_SYNC = 1;
        /// Plays audio or video.
        const MEDIA_PLAYBACK = 1 << 1;
        /// Holds a call.
        const PHONE_CALL = 1 << 2;
        /// Follows the location.
        const LOCATION = 1 << 3;
        /// Talks to another device.
        const CONNECTED_DEVICE = 1 << 4;
        /// Captures the screen.
        const MEDIA_PROJECTION = 1 << 5;
        /// Uses the camera.
        const CAMERA = 1 << 6;
        /// Uses the microphone.
        const MICROPHONE = 1 << 7;
        /// Tracks fitness.
        const HEALTH = 1 << 8;
        /// Relays messages between devices.
        const REMOTE_MESSAGING = 1 << 9;
        /// Is exempted by the system.
        const SYSTEM_EXEMPTED = 1 << 10;
        /// Finishes within minutes.
        const SHORT_SERVICE = 1 << 11;
        /// Works on files.
        const FILE_MANAGEMENT = 1 << 12;
        /// Converts media.
        const MEDIA_PROCESSING = 1 << 13;
        /// Does anything else.
        const SPECIAL_USE = 1 << 30;
    }
}

/// A `<receiver>`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ReceiverInfo {
    /// What all components have.
    pub component: ComponentInfo,
}

/// A `<provider>`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ProviderInfo {
    /// What all components have.
    pub component: ComponentInfo,
    /// Its authorities; there is at least one.
    pub authorities: Vec<String>,
    /// `android:readPermission`, or else the component's permission.
    pub read_permission: Option<String>,
    /// `android:writePermission`, or else the component's permission.
    pub write_permission: Option<String>,
    /// `android:initOrder`: in one process, higher ones are created first.
    pub init_order: i32,
    /// `android:multiprocess`.
    pub multiprocess: bool,
}

/// An `<instrumentation>`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct InstrumentationInfo {
    /// The instrumentation's name.
    pub name: ComponentName,
    /// The package in whose process it runs.
    pub target_package: PackageName,
    /// `android:targetProcesses`: a list with commas, or `*`.
    pub target_processes: Option<String>,
    /// Its `<meta-data>`.
    pub meta_data: Bundle,
    /// The application that declares it.
    pub application: Arc<ApplicationInfo>,
}

macro_rules! as_component {
    ($($info:ty),*) => {$(
        impl AsRef<ComponentInfo> for $info {
            fn as_ref(&self) -> &ComponentInfo {
                &self.component
            }
        }
    )*};
}

as_component!(ActivityInfo, ServiceInfo, ReceiverInfo, ProviderInfo);
