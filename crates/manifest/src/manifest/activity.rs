//! Reading `<activity>` and `<activity-alias>`.

use std::collections::HashMap;
use std::sync::Arc;

use hostdroid_protocol::content::ConfigChanges;
use hostdroid_protocol::pm::{ActivityInfo, ComponentInfo, DocumentLaunchMode, LaunchMode};

use super::component::Scope;
use super::node::{Node, Result};
use super::{names, theme};

const LAUNCH_MODES: [(&str, LaunchMode); 5] = [
    ("standard", LaunchMode::Standard),
    ("singleTop", LaunchMode::SingleTop),
    ("singleTask", LaunchMode::SingleTask),
    ("singleInstance", LaunchMode::SingleInstance),
    ("singleInstancePerTask", LaunchMode::SingleInstancePerTask),
];

const DOCUMENT_LAUNCH_MODES: [(&str, DocumentLaunchMode); 4] = [
    ("none", DocumentLaunchMode::None),
    ("intoExisting", DocumentLaunchMode::IntoExisting),
    ("always", DocumentLaunchMode::Always),
    ("never", DocumentLaunchMode::Never),
];

/// Values of `configChanges` from releases after Android 14.
const LATER_CONFIG_CHANGES: [&str; 2] = ["assetsPaths", "resourcesUnused"];

/// Before this target, the screen's size was not a configuration that could change.
const SCREEN_SIZE_SDK: u32 = 13;

impl Scope<'_> {
    /// The activities and aliases, in the manifest's order.
    pub fn activities(&self) -> Result<Vec<Arc<ActivityInfo>>> {
        let mut by_class = HashMap::new();
        for node in self.application_node.children("activity") {
            by_class.insert(node.required("name")?, Arc::new(self.activity(node)?));
        }
        let read = |node: &Node| match (node.tag.as_str(), by_class.get(node.text("name")?)) {
            ("activity", activity) => activity.cloned().map(Ok),
            ("activity-alias", Some(_)) => Some(Err(node.invalid("name", "an <activity> has that name"))),
            ("activity-alias", None) => Some(self.alias(node, &by_class).map(Arc::new)),
            _ => None,
        };
        self.application_node.children.iter().filter_map(read).collect()
    }

    fn activity(&self, node: &Node) -> Result<ActivityInfo> {
        let inherited = |name: &str| if node.text(name).is_some() { node } else { self.application_node };
        let affinity =
            inherited("taskAffinity").parse("taskAffinity", |text| names::compound(self.package(), text))?;
        let mut config_changes = match node.text("configChanges") {
            Some(names) if names.contains("allKnown") => ConfigChanges::all(),
            _ => node.flags("configChanges", &LATER_CONFIG_CHANGES)?,
        };
        if self.application.target_sdk < SCREEN_SIZE_SDK {
            config_changes |= ConfigChanges::SCREEN_SIZE | ConfigChanges::SMALLEST_SCREEN_SIZE;
        }
        Ok(ActivityInfo {
            component: self.component(node)?,
            target_activity: None,
            launch_mode: node.choice("launchMode", &LAUNCH_MODES)?,
            document_launch_mode: node.choice("documentLaunchMode", &DOCUMENT_LAUNCH_MODES)?,
            task_affinity: affinity.unwrap_or_else(|| Some(self.package().to_string())),
            config_changes,
            window_style: inherited(theme::ATTRIBUTE).choice(theme::ATTRIBUTE, &theme::STYLES)?,
            no_history: node.flag("noHistory", false)?,
            clear_task_on_launch: node.flag("clearTaskOnLaunch", false)?,
            finish_on_task_launch: node.flag("finishOnTaskLaunch", false)?,
            allow_task_reparenting: inherited("allowTaskReparenting").flag("allowTaskReparenting", false)?,
            always_retain_task_state: node.flag("alwaysRetainTaskState", false)?,
            relinquish_task_identity: node.flag("relinquishTaskIdentity", false)?,
            exclude_from_recents: node.flag("excludeFromRecents", false)?,
            auto_remove_from_recents: node.flag("autoRemoveFromRecents", false)?,
            state_not_needed: node.flag("stateNotNeeded", false)?,
        })
    }

    fn alias(&self, node: &Node, activities: &HashMap<&str, Arc<ActivityInfo>>) -> Result<ActivityInfo> {
        let target = activities
            .get(node.required("targetActivity")?)
            .ok_or_else(|| node.invalid("targetActivity", "no <activity> has that name"))?;
        let component = ComponentInfo {
            process_name: target.component.process_name.clone(),
            // An alias can open a way to an activity that is guarded, so it inherits no permission.
            permission: node.string("permission"),
            label: node.string("label").unwrap_or_else(|| target.component.label.clone()),
            ..self.component(node)?
        };
        Ok(ActivityInfo {
            component,
            target_activity: Some(target.component.name.clone()),
            ..ActivityInfo::clone(target)
        })
    }
}
