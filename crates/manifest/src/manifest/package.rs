//! Reading `<manifest>` and `<application>`.

use std::sync::Arc;

use hostdroid_protocol::content::PackageName;
use hostdroid_protocol::pm::{ApplicationInfo, PackageInfo, PermissionInfo, ProtectionLevel};

use super::component::{Scope, meta_data};
use super::node::{Node, Result, parse_int};
use super::{Placement, names};
use crate::SDK_VERSION;

/// The bits of a numeric `protectionLevel` that hold its base.
const PROTECTION_BASE: i32 = 0xf;

pub(super) fn read(package: &PackageName, root: &Node, placement: &Placement) -> Result<PackageInfo> {
    let absent = Node::default();
    let node = root.children("application").next().unwrap_or(&absent);
    // A preview's code name stands for a level that is not known here.
    let declared_target_sdk =
        root.children("uses-sdk").find_map(|sdk| sdk.text("targetSdkVersion")?.parse().ok());
    let application = Arc::new(application(package, node, declared_target_sdk, placement)?);
    let scope = Scope { application, application_node: node, enabled: &placement.enabled };
    let version_part = |name: &str| root.int(name).map(|part| i64::from(part.unwrap_or(0).cast_unsigned()));
    Ok(PackageInfo {
        version_code: version_part("versionCodeMajor")? << 32 | version_part("versionCode")?,
        version_name: root.string("versionName"),
        activities: scope.activities()?,
        services: read_all(node, "service", |node| scope.service(node))?,
        receivers: read_all(node, "receiver", |node| scope.receiver(node))?,
        providers: read_all(node, "provider", |node| scope.provider(node))?,
        instrumentations: read_all(root, "instrumentation", |node| scope.instrumentation(node))?,
        permissions: root.children("permission").map(permission).collect::<Result<_>>()?,
        requested_permissions: requested_permissions(root)?,
        application: scope.application,
    })
}

fn read_all<T>(parent: &Node, tag: &'static str, read: impl Fn(&Node) -> Result<T>) -> Result<Vec<Arc<T>>> {
    parent.children(tag).map(|node| read(node).map(Arc::new)).collect()
}

fn application(
    package: &PackageName,
    node: &Node,
    declared_target_sdk: Option<u32>,
    placement: &Placement,
) -> Result<ApplicationInfo> {
    let class = |name: &str| {
        node.parse(name, |text| (!text.is_empty()).then(|| names::check_class(text)).transpose())
    };
    let process = node.parse("process", |text| names::compound(package, text))?.flatten();
    Ok(ApplicationInfo {
        package: package.clone(),
        uid: placement.uid,
        class_name: class("name")?.flatten(),
        process_name: process.unwrap_or_else(|| package.to_string()),
        label: node.string("label").unwrap_or_else(|| package.to_string()),
        enabled: placement.enabled.package.unwrap_or(node.flag("enabled", true)?),
        component_factory: class("appComponentFactory")?.flatten(),
        backup_agent: class("backupAgent")?.flatten(),
        allow_backup: node.flag("allowBackup", true)?,
        full_backup_only: node.flag("fullBackupOnly", false)?,
        kill_after_restore: node.flag("killAfterRestore", true)?,
        restore_any_version: node.flag("restoreAnyVersion", false)?,
        persistent: node.flag("persistent", false)?,
        system: placement.system,
        debuggable: node.flag("debuggable", false)?,
        target_sdk: declared_target_sdk.unwrap_or(SDK_VERSION),
        declared_target_sdk,
        meta_data: meta_data(node)?,
        data_dir: placement.data_dir.clone(),
        res_dir: placement.res_dir.clone(),
        library: placement.library.clone(),
    })
}

fn permission(node: &Node) -> Result<PermissionInfo> {
    let base = |word: &str| match word.trim() {
        "dangerous" => 1,
        "signature" | "signatureOrSystem" | "internal" => 2,
        other => parse_int(other).unwrap_or(0) & PROTECTION_BASE,
    };
    let protection = match node.text("protectionLevel").unwrap_or_default().split('|').map(base).max() {
        None | Some(0) => ProtectionLevel::Normal,
        Some(1) => ProtectionLevel::Dangerous,
        Some(_) => ProtectionLevel::Signature,
    };
    Ok(PermissionInfo { name: node.required("name")?.to_owned(), protection })
}

/// Sorted, and without repeats.
fn requested_permissions(root: &Node) -> Result<Vec<String>> {
    let mut names = Vec::new();
    for node in root.children.iter().filter(|node| node.tag.starts_with("uses-permission")) {
        if node.int("maxSdkVersion")?.is_none_or(|max| max == 0 || max >= SDK_VERSION.cast_signed()) {
            names.extend(node.string("name"));
        }
    }
    names.sort();
    names.dedup();
    Ok(names)
}
