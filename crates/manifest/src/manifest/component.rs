//! Reading what all components have, and the components that have little else.

use std::sync::Arc;

use hostdroid_protocol::content::{Bundle, ComponentName, PackageName, Value};
use hostdroid_protocol::pm::{
    ApplicationInfo, ComponentInfo, InstrumentationInfo, ProviderInfo, ReceiverInfo, ServiceInfo,
};

use super::node::{Node, Result};
use super::{EnabledOverrides, filter, names};
use crate::Diagnostic;

/// From this target on, a component with a filter must say whether it is exported.
const EXPLICIT_EXPORT_SDK: u32 = 31;
/// Before this target, providers are exported by default.
const PRIVATE_PROVIDER_SDK: u32 = 17;

/// The application that components inherit from.
pub(super) struct Scope<'a> {
    pub application: Arc<ApplicationInfo>,
    pub application_node: &'a Node,

    pub enabled: &'a EnabledOverrides,
}

impl Scope<'_> {
    pub fn package(&self) -> &PackageName {
        &self.application.package
    }

    pub fn name(&self, node: &Node, attribute: &str) -> Result<ComponentName> {
        let class =
            names::check_class(node.required(attribute)?).map_err(|cause| node.invalid(attribute, cause))?;
        Ok(ComponentName::new(self.package().clone(), class))
    }

    pub fn component(&self, node: &Node) -> Result<ComponentInfo> {
        let name = self.name(node, "name")?;
        let filters = node.children("intent-filter").map(filter::read).collect::<Result<Vec<_>>>()?;
        let process = node.parse("process", |text| names::compound(self.package(), text))?.flatten();
        let enabled =
            self.enabled.components.get(name.class()).copied().unwrap_or(node.flag("enabled", true)?);
        let guard = if node.text("permission").is_some() { node } else { self.application_node };
        Ok(ComponentInfo {
            process_name: process.unwrap_or_else(|| self.application.process_name.clone()),
            exported: self.exported(node, !filters.is_empty())?,
            enabled: enabled && self.application.enabled,
            permission: guard.string("permission"),
            label: node.string("label").unwrap_or_else(|| self.application.label.clone()),
            meta_data: meta_data(node)?,
            application: Arc::clone(&self.application),
            name,
            filters,
        })
    }

    fn exported(&self, node: &Node, has_filters: bool) -> Result<bool> {
        if node.tag == "provider" {
            return node.flag("exported", self.application.target_sdk < PRIVATE_PROVIDER_SDK);
        }
        if has_filters
            && node.text("exported").is_none()
            && self.application.declared_target_sdk >= Some(EXPLICIT_EXPORT_SDK)
        {
            let message = format!(
                "{} has an <intent-filter>, so from targetSdkVersion {EXPLICIT_EXPORT_SDK} on it needs android:exported",
                node.required("name")?
            );
            return Err(Diagnostic::at(node.line, message));
        }
        node.flag("exported", has_filters)
    }

    pub fn receiver(&self, node: &Node) -> Result<ReceiverInfo> {
        Ok(ReceiverInfo { component: self.component(node)? })
    }

    pub fn service(&self, node: &Node) -> Result<ServiceInfo> {
        Ok(ServiceInfo {
            component: self.component(node)?,
            isolated_process: node.flag("isolatedProcess", false)?,
            stop_with_task: node.flag("stopWithTask", false)?,
            foreground_types: node.flags("foregroundServiceType", &[])?,
        })
    }

    pub fn provider(&self, node: &Node) -> Result<ProviderInfo> {
        let component = self.component(node)?;
        let listed = node.required("authorities")?.split(';').map(str::trim);
        let authorities: Vec<_> =
            listed.filter(|authority| !authority.is_empty()).map(str::to_owned).collect();
        if authorities.is_empty() {
            return Err(node.invalid("authorities", "it lists no authority"));
        }
        let guard =
            |name: &str| node.text(name).map_or_else(|| component.permission.clone(), |_| node.string(name));
        Ok(ProviderInfo {
            authorities,
            read_permission: guard("readPermission"),
            write_permission: guard("writePermission"),
            init_order: node.int("initOrder")?.unwrap_or(0),
            multiprocess: node.flag("multiprocess", false)?,
            component,
        })
    }

    pub fn instrumentation(&self, node: &Node) -> Result<InstrumentationInfo> {
        let target = PackageName::new(node.required("targetPackage")?.trim());
        Ok(InstrumentationInfo {
            name: self.name(node, "name")?,
            target_package: target.map_err(|cause| node.invalid("targetPackage", &cause.to_string()))?,
            target_processes: node.string("targetProcesses"),
            meta_data: meta_data(node)?,
            application: Arc::clone(&self.application),
        })
    }
}

pub(super) fn meta_data(parent: &Node) -> Result<Bundle> {
    parent.children("meta-data").map(|node| Ok((node.required("name")?, meta_value(node)?))).collect()
}

fn meta_value(node: &Node) -> Result<Value> {
    let value = (node.text("value").map(Value::from))
        .or(node.parse("booleanValue", str::parse)?.map(Value::Bool))
        .or(node.int("intValue")?.map(Value::Int))
        .or(node.parse("floatValue", str::parse)?.map(Value::Float));
    Ok(value.unwrap_or(Value::Null))
}
