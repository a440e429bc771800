//! The elements and attributes of a manifest that have an effect. All others are ignored.

/// The elements that declare a component.
pub(super) const COMPONENTS: [&str; 5] = ["activity", "activity-alias", "service", "receiver", "provider"];

pub(super) fn allows_child(parent: &str, child: &str) -> bool {
    match parent {
        "manifest" => matches!(
            child,
            "application"
                | "instrumentation"
                | "permission"
                | "uses-permission"
                | "uses-permission-sdk-23"
                | "uses-permission-sdk-m"
                | "uses-sdk"
        ),
        "application" => child == "meta-data" || COMPONENTS.contains(&child),
        "instrumentation" => child == "meta-data",
        "intent-filter" => matches!(child, "action" | "category" | "data" | "uri-relative-filter-group"),
        "uri-relative-filter-group" => child == "data",
        _ => COMPONENTS.contains(&parent) && matches!(child, "intent-filter" | "meta-data"),
    }
}

/// How an attribute is read, and what it becomes if a reference or placeholder in it is unknown.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    /// A value with a default, which then applies.
    Setting,
    /// Text that can't be left out without widening a filter or lifting a guard. The unknown name
    /// stands in for it.
    Identifier,
    /// An identifier that may be relative to the package.
    Class,
    /// Text that is only shown.
    Label,
    /// A reference to a style.
    Theme,
    /// The value of a `<meta-data>`, which has a type.
    Value,
    /// A reference that is kept as it is.
    Resource,
}

pub(super) fn kind_of(tag: &str, attribute: &str) -> Option<Kind> {
    Some(match attribute {
        "name" if matches!(tag, "application" | "instrumentation") || COMPONENTS.contains(&tag) => {
            Kind::Class
        }
        "targetActivity" | "backupAgent" | "appComponentFactory" => Kind::Class,
        "name" | "authorities" | "permission" | "readPermission" | "writePermission" | "targetPackage" => {
            Kind::Identifier
        }
        "label" | "versionName" => Kind::Label,
        "theme" => Kind::Theme,
        "value" => Kind::Value,
        "resource" => Kind::Resource,
        _ if SETTINGS.contains(&attribute) => Kind::Setting,
        _ if tag == "data" => Kind::Identifier,
        _ => return None,
    })
}

const SETTINGS: &[&str] = &[
    "allow",
    "allowBackup",
    "allowTaskReparenting",
    "alwaysRetainTaskState",
    "autoRemoveFromRecents",
    "clearTaskOnLaunch",
    "configChanges",
    "debuggable",
    "documentLaunchMode",
    "enabled",
    "excludeFromRecents",
    "exported",
    "finishOnTaskLaunch",
    "foregroundServiceType",
    "fullBackupOnly",
    "initOrder",
    "isolatedProcess",
    "killAfterRestore",
    "launchMode",
    "maxSdkVersion",
    "multiprocess",
    "noHistory",
    "persistent",
    "port",
    "priority",
    "process",
    "protectionLevel",
    "relinquishTaskIdentity",
    "restoreAnyVersion",
    "stateNotNeeded",
    "stopWithTask",
    "targetProcesses",
    "targetSdkVersion",
    "taskAffinity",
    "versionCode",
    "versionCodeMajor",
];
