//! `dumpsys package [PACKAGE]`.

use std::io::{self, BufWriter, Write};
use std::sync::Arc;

use hostdroid_protocol::pm::{ActivityInfo, ComponentInfo, PackageInfo, ProviderInfo, ServiceInfo};

use crate::manager::Snapshot;

type Out<'a> = BufWriter<&'a mut dyn Write>;

pub(crate) fn write(writer: &mut dyn Write, snapshot: &Snapshot, wanted: Option<&str>) -> io::Result<()> {
    let out = &mut BufWriter::new(writer);
    let is_wanted = |name: &str| wanted.is_none_or(|wanted| wanted == name);
    let packages: Vec<_> =
        snapshot.index.packages().filter(|package| is_wanted(package.name().as_str())).collect();
    match wanted {
        Some(name) if packages.is_empty() => writeln!(out, "Unable to find package: {name}")?,
        _ => writeln!(out, "Packages:")?,
    }
    for package in packages {
        summary(out, snapshot, package)?;
        permissions(out, snapshot, package)?;
        components(out, "activities", &package.activities, activity_details)?;
        components(out, "services", &package.services, service_details)?;
        components(out, "receivers", &package.receivers, |_| String::new())?;
        components(out, "providers", &package.providers, provider_details)?;
        for found in &package.instrumentations {
            writeln!(out, "    instrumentation:{} (target={})", found.name.short(), found.target_package)?;
        }
    }
    for (name, cause) in snapshot.damaged.iter().filter(|(name, _)| is_wanted(name.as_str())) {
        writeln!(out, "Damaged package [{name}]: {cause}")?;
    }
    out.flush()
}

fn summary(out: &mut Out<'_>, snapshot: &Snapshot, package: &PackageInfo) -> io::Result<()> {
    let application = &package.application;
    writeln!(out, "  Package [{}]:", package.name())?;
    writeln!(out, "    appId={}", application.uid.0)?;
    if let Some(installed) = snapshot.installed.get(package.name()) {
        writeln!(out, "    codePath={}", installed.source.parent().unwrap_or(&installed.source).display())?;
        writeln!(out, "    runsOn={}", if application.library.is_some() { "library" } else { "stand-ins" })?;
    }
    writeln!(out, "    versionCode={} targetSdk={}", package.version_code, application.target_sdk)?;
    writeln!(out, "    versionName={}", package.version_name.as_deref().unwrap_or("null"))?;
    writeln!(out, "    label={}", application.label.escape_debug())?;
    let flags = set_names(&[
        ("SYSTEM", application.system),
        ("DEBUGGABLE", application.debuggable),
        ("PERSISTENT", application.persistent),
        ("ALLOW_BACKUP", application.allow_backup),
    ]);
    writeln!(out, "    flags=[{flags} ]")?;
    writeln!(out, "    dataDir={}", application.data_dir.display())?;
    writeln!(out, "    enabled={}", application.enabled)?;
    if !application.meta_data.is_empty() {
        writeln!(out, "    metaData={}", application.meta_data)?;
    }
    Ok(())
}

fn permissions(out: &mut Out<'_>, snapshot: &Snapshot, package: &PackageInfo) -> io::Result<()> {
    if !package.permissions.is_empty() {
        writeln!(out, "    declared permissions:")?;
    }
    for permission in &package.permissions {
        writeln!(
            out,
            "      {}: prot={}",
            permission.name,
            format!("{:?}", permission.protection).to_lowercase()
        )?;
    }
    if !package.requested_permissions.is_empty() {
        writeln!(out, "    requested permissions:")?;
    }
    for name in &package.requested_permissions {
        writeln!(
            out,
            "      {name}: granted={}",
            snapshot.index.holds_permission(package.application.uid, name)
        )?;
    }
    Ok(())
}

fn components<T: AsRef<ComponentInfo>>(
    out: &mut Out<'_>,
    title: &str,
    all: &[Arc<T>],
    details: fn(&T) -> String,
) -> io::Result<()> {
    if !all.is_empty() {
        writeln!(out, "    {title}:")?;
    }
    for info in all {
        let component = T::as_ref(info);
        let ComponentInfo { name, process_name, exported, enabled, permission, .. } = component;
        write!(out, "      {} exported={exported} enabled={enabled} process={process_name}", name.short())?;
        writeln!(out, "{}{}", optional("permission", permission.as_deref()), details(info))?;
        if !component.meta_data.is_empty() {
            writeln!(out, "        metaData={}", component.meta_data)?;
        }
        for (filter, number) in component.filters.iter().zip(1..) {
            writeln!(out, "        filter {number}")?;
            filter.to_string().lines().try_for_each(|line| writeln!(out, "          {line}"))?;
        }
    }
    Ok(())
}

fn activity_details(activity: &ActivityInfo) -> String {
    let flags = set_names(&[
        ("noHistory", activity.no_history),
        ("clearTaskOnLaunch", activity.clear_task_on_launch),
        ("finishOnTaskLaunch", activity.finish_on_task_launch),
        ("allowTaskReparenting", activity.allow_task_reparenting),
        ("alwaysRetainTaskState", activity.always_retain_task_state),
        ("relinquishTaskIdentity", activity.relinquish_task_identity),
        ("excludeFromRecents", activity.exclude_from_recents),
        ("autoRemoveFromRecents", activity.auto_remove_from_recents),
        ("stateNotNeeded", activity.state_not_needed),
    ]);
    format!(
        "{}\n        launchMode={:?} documentLaunchMode={:?} window={:?} configChanges={:#x}{}{flags}",
        optional("targetActivity", activity.target_activity.as_ref().map(|target| target.short_class())),
        activity.launch_mode,
        activity.document_launch_mode,
        activity.window_style,
        activity.config_changes.bits(),
        optional("taskAffinity", activity.task_affinity.as_deref()),
    )
}

fn service_details(service: &ServiceInfo) -> String {
    let flags =
        set_names(&[("isolatedProcess", service.isolated_process), ("stopWithTask", service.stop_with_task)]);
    format!(" foregroundServiceType={:#x}{flags}", service.foreground_types.bits())
}

fn provider_details(provider: &ProviderInfo) -> String {
    let read = optional("readPermission", provider.read_permission.as_deref());
    let write = optional("writePermission", provider.write_permission.as_deref());
    format!(" authority={} initOrder={}{read}{write}", provider.authorities.join(";"), provider.init_order)
}

fn optional(name: &str, value: Option<&str>) -> String {
    value.map(|value| format!(" {name}={value}")).unwrap_or_default()
}

/// The names that are set, each after a space.
fn set_names(flags: &[(&str, bool)]) -> String {
    flags.iter().filter(|(_, set)| *set).flat_map(|(name, _)| [" ", name]).collect()
}
