//! The binder service `package`.

use std::ffi::CStr;
use std::fmt::Display;
use std::io::Write;

use hostdroid_binder::{
    BinderFeatures, ExceptionCode, Interface, Result, SpIBinder, Status, StatusCode, ThreadState,
};
use hostdroid_manifest::Match;
use hostdroid_protocol::content::{Intent, MatchLevel, PackageName, Uid};
use hostdroid_protocol::pm::{
    BnPackageManager, ComponentInfo, ComponentKind, IPackageManager, InstallOptions, PackageInfo,
    PackageSummary, Page, Resolution, ResolveInfo,
};
use serde::Serialize;

use crate::manager::Snapshot;
use crate::{PackageManager, PackageObserver, dump};

/// A page ends with the item that takes it past this size, which leaves room in a transaction.
const PAGE_SIZE: usize = 128 << 10;

struct Service {
    manager: PackageManager,
    observer: Box<dyn PackageObserver>,
}

impl PackageManager {
    /// The binder service, which tells `observer` of every change.
    pub fn into_service(self, observer: impl PackageObserver) -> SpIBinder {
        let service = Service { manager: self, observer: Box::new(observer) };
        BnPackageManager::new_binder(service, BinderFeatures::default()).as_binder()
    }
}

impl Interface for Service {
    fn dump(&self, writer: &mut dyn Write, args: &[&CStr]) -> Result<(), StatusCode> {
        let mut words = args.iter().map(|arg| arg.to_string_lossy());
        let wanted = words.find(|word| !word.starts_with('-') && word != "packages");
        dump::write(writer, &self.manager.snapshot(), wanted.as_deref())
            .map_err(|_| StatusCode::UNKNOWN_ERROR)
    }
}

impl IPackageManager for Service {
    fn install(&self, stage: &str, options: InstallOptions) -> Result<()> {
        require("INSTALL_PACKAGES")?;
        self.manager.install(stage, options, &*self.observer).map_err(refusal)
    }

    fn uninstall(&self, package: &PackageName, keep_data: bool) -> Result<()> {
        require("DELETE_PACKAGES")?;
        self.manager.uninstall(package, keep_data, &*self.observer).map_err(refusal)
    }

    fn clear_data(&self, package: &PackageName) -> Result<()> {
        require("CLEAR_APP_USER_DATA")?;
        self.manager.clear_data(package, &*self.observer).map_err(refusal)
    }

    fn set_enabled(&self, package: &PackageName, class: Option<String>, enabled: Option<bool>) -> Result<()> {
        require("CHANGE_COMPONENT_ENABLED_STATE")?;
        self.manager.set_enabled(package, class, enabled, &*self.observer).map_err(refusal)
    }

    fn list_page(&self, skip: u32) -> Result<Page<PackageSummary>> {
        let snapshot = self.manager.snapshot();
        page(snapshot.index.packages().skip(skip as usize).map(|package| summary(&snapshot, package)))
    }

    fn query_page(&self, kind: ComponentKind, intent: &Intent, skip: u32) -> Result<Page<ResolveInfo>> {
        let (index, skip) = (self.manager.index(), skip as usize);
        match kind {
            ComponentKind::Activity => {
                page(index.query_activities(intent).iter().skip(skip).map(resolve_info))
            }
            ComponentKind::Service => page(index.query_services(intent).iter().skip(skip).map(resolve_info)),
            ComponentKind::Receiver => {
                page(index.query_receivers(intent).iter().skip(skip).map(resolve_info))
            }
        }
    }

    fn why_no_match(&self, kind: ComponentKind, intent: &Intent) -> Result<Option<String>> {
        Ok(self.manager.index().why_no_match(kind, intent).map(|error| error.to_string()))
    }

    fn resolve_activity(&self, intent: &Intent) -> Result<Resolution> {
        Ok(match self.manager.index().best_activity(intent) {
            Ok(found) => Resolution::Found(resolve_info(&found)),
            Err(error) => Resolution::Unresolved(error.to_string()),
        })
    }
}

fn require(permission: &str) -> Result<()> {
    let caller = Uid(ThreadState::get_calling_uid());
    if caller.is_privileged() {
        return Ok(());
    }
    let message =
        format!("Permission Denial: uid {} does not have android.permission.{permission}", caller.0);
    Err(Status::new_exception_str(ExceptionCode::SECURITY, Some(message)))
}

fn refusal(cause: impl Display) -> Status {
    Status::new_service_specific_error_str(1, Some(cause.to_string()))
}

fn page<T: Serialize>(mut rest: impl Iterator<Item = T>) -> Result<Page<T>> {
    let (mut items, mut size) = (Vec::new(), 0);
    while size < PAGE_SIZE
        && let Some(item) = rest.next()
    {
        size += hostdroid_binder::system::encoded_size(&item)?;
        items.push(item);
    }
    Ok(Page { items, more: rest.next().is_some() })
}

fn summary(snapshot: &Snapshot, package: &PackageInfo) -> PackageSummary {
    let installed = snapshot.installed.get(package.name()).map(|installed| installed.source.clone());
    let instrumentations = package.instrumentations.iter();
    PackageSummary {
        name: package.name().clone(),
        uid: package.application.uid,
        version_code: package.version_code,
        system: package.application.system,
        enabled: package.application.enabled,
        path: installed.or_else(|| std::env::current_exe().ok()).unwrap_or_default(),
        instrumentations: instrumentations
            .map(|found| (found.name.clone(), found.target_package.clone()))
            .collect(),
    }
}

fn resolve_info<T: AsRef<ComponentInfo>>(found: &Match<T>) -> ResolveInfo {
    let component = T::as_ref(&found.info);
    ResolveInfo {
        component: component.name.clone(),
        label: component.label.clone(),
        process_name: component.process_name.clone(),
        exported: component.exported,
        permission: component.permission.clone(),
        priority: found.priority,
        is_default: found.is_default,
        match_code: found.level.map_or(0, MatchLevel::code),
    }
}
