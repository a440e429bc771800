//! Configuration changes, and giving up instances to save memory.

use hostdroid_protocol::activity::{Rotation, Setting, Settings};
use hostdroid_protocol::content::{ConfigChanges, Configuration, Orientation};
use hostdroid_protocol::process::ActivityToken;

use super::record::ActivityRecord;
use crate::{ActivityManager, Caller, LogLevel};

/// Apps older than this know nothing of screen sizes, and aren't relaunched for them.
const SCREEN_SIZE_SDK: u32 = 13;

/// What it takes to bring an instance up to date with the configuration.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Adjustment {
    None,
    Notify,
    Relaunch,
}

pub(super) fn adjustment(record: &ActivityRecord, configuration: &Configuration) -> Adjustment {
    let Some(instance) = &record.instance else { return Adjustment::None };
    let mut handled = record.info.config_changes;
    if record.info.component.application.target_sdk < SCREEN_SIZE_SDK {
        handled |= ConfigChanges::SCREEN_SIZE | ConfigChanges::SMALLEST_SCREEN_SIZE;
    }
    match instance.configuration.diff(configuration) {
        changes if changes.is_empty() => Adjustment::None,
        changes if handled.contains(changes) => Adjustment::Notify,
        _ => Adjustment::Relaunch,
    }
}

impl ActivityManager {
    /// The settings as they are now.
    pub fn settings(&self) -> Settings {
        Settings {
            configuration: self.configuration.clone(),
            rotation: self.activities.rotation,
            always_finish_activities: self.activities.always_finish,
        }
    }

    /// Changes a setting. Visible activities follow a new configuration now, and others when they next show.
    pub fn put_setting(&mut self, setting: Setting) {
        let mut configuration = self.configuration.clone();
        match setting {
            Setting::Rotation(rotation) => {
                self.activities.rotation = rotation;
                configuration.set_orientation(match rotation {
                    Rotation::Degrees0 | Rotation::Degrees180 => Orientation::Portrait,
                    Rotation::Degrees90 | Rotation::Degrees270 => Orientation::Landscape,
                });
            }
            Setting::Locale(locale) => configuration.locale = locale,
            Setting::NightMode(on) => configuration.night_mode = on,
            Setting::AlwaysFinishActivities(on) => {
                self.activities.always_finish = on;
                self.release_where(|_| on, "always-finish");
            }
        }
        let changes = self.configuration.diff(&configuration);
        if !changes.is_empty() {
            self.log_task(LogLevel::Info, format!("Config changes={:x} {configuration}", changes.bits()));
            self.set_configuration(configuration);
            self.activities.unsettled = true;
        }
    }

    /// Notes that an instance is being brought up to date, and says how.
    pub(super) fn adjust_to_configuration(&mut self, token: ActivityToken) -> Adjustment {
        let Some(record) = self.activities.tree.get_mut(token) else { return Adjustment::None };
        let adjustment = adjustment(record, &self.configuration);
        if let Some(instance) = &mut record.instance {
            instance.configuration.clone_from(&self.configuration);
        }
        adjustment
    }

    /// An app that is short of memory gives up the instances of its stopped activities.
    pub fn release_some_activities(&mut self, caller: Caller) {
        if let Some(process) = self.processes.by_pid(caller.pid).map(|process| process.id) {
            self.release_where(|record| record.process() == Some(process), "low-mem");
        }
    }

    fn release_where(&mut self, wanted: impl Fn(&ActivityRecord) -> bool, reason: &str) {
        for token in self.activities.tree.tokens_where(|record| record.is_releasable() && wanted(record)) {
            self.release_instance(token, reason);
        }
    }
}
