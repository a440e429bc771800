//! From a source manifest to one that stands on its own: the work of Gradle's merger and of aapt.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use hostdroid_protocol::content::PackageName;

use super::node::{Node, Result};
use super::substitute::Substitution;
use super::{BuildOptions, Manifest, schema};
use crate::xml::{Element, Namespace};
use crate::{Diagnostic, Resources};

/// As on Android.
const MAX_COMPONENTS: usize = 30_000;

pub(super) fn normalize(
    source: &Element,
    resources: &Resources,
    options: &BuildOptions,
) -> Result<(Manifest, Vec<Diagnostic>)> {
    if source.name != "manifest" {
        return Err(Diagnostic::at(
            source.line,
            format!("the root element is <{}>, not <manifest>", source.name),
        ));
    }
    let (package, class_prefix) = package_names(source, options)?;
    let mut substitution = Substitution::new(resources, options, &package, &class_prefix);
    let root = convert(source, &mut substitution)?;
    let warnings = substitution.into_warnings();
    Ok((Manifest { package, root }, warnings))
}

/// The package's name, and the name that its classes are relative to. They differ, as under
/// Gradle, when the application id is not the `package` attribute.
fn package_names(source: &Element, options: &BuildOptions) -> Result<(PackageName, PackageName)> {
    let error = |message: String| Diagnostic::at(source.line, message);
    let parse = |text: &str| PackageName::new(text.trim()).map_err(|cause| error(cause.to_string()));
    let declared = source
        .plain("package")
        .filter(|text| !text.is_empty() && !text.contains("${"))
        .map(parse)
        .transpose()?;
    let placeholder = options.placeholders.get("applicationId").map(|text| parse(text)).transpose()?;
    let package = options.package.clone().or(placeholder).or(declared.clone()).ok_or_else(|| {
        error("<manifest> has no package attribute: name the package with --package NAME".to_owned())
    })?;
    if !package.as_str().contains('.') && package != *"android" {
        return Err(error(format!("Bad package name \"{package}\": it must contain a '.'")));
    }
    Ok((package.clone(), declared.unwrap_or(package)))
}

fn convert(element: &Element, substitution: &mut Substitution<'_>) -> Result<Node> {
    let mut node = Node { tag: element.name.clone(), line: element.line, ..Node::default() };
    let removed = element.attribute(Namespace::Tools, "remove").unwrap_or_default();
    let is_removed =
        |name: &str| removed.split(',').any(|listed| listed.trim().rsplit(':').next() == Some(name));
    for attribute in &element.attributes {
        if attribute.namespace == Namespace::Android && !is_removed(&attribute.name) {
            node.attributes.extend(substitution.apply(&element.name, attribute)?);
        }
    }
    for child in element.children.iter().filter(|child| schema::allows_child(&element.name, &child.name)) {
        if matches!(child.attribute(Namespace::Tools, "node").map(str::trim), Some("remove" | "removeAll")) {
            continue;
        }
        match why_ignored(child, &node) {
            Some(reason) => substitution.warn(child.line, format!("<{}> is ignored: {reason}", child.name)),
            None => node.children.push(convert(child, substitution)?),
        }
    }
    if node.tag == "application" {
        node.children = merge_repeats(node.children, substitution)?;
    }
    Ok(node)
}

fn why_ignored(element: &Element, parent: &Node) -> Option<&'static str> {
    let amends_library = || {
        element.attributes.iter().any(|found| found.namespace == Namespace::Tools && found.name != "ignore")
    };
    match element.name.as_str() {
        "application" if parent.children("application").next().is_some() => Some("only the first one counts"),
        "intent-filter"
            if parent.tag != "service" && !element.children.iter().any(|child| child.name == "action") =>
        {
            Some("it has no <action>")
        }
        "provider" if element.android("authorities").is_none() && amends_library() => {
            Some("it amends a library's provider, and has no android:authorities of its own")
        }
        "activity-alias" if element.android("targetActivity").is_none() && amends_library() => {
            Some("it amends a library's alias, and has no android:targetActivity of its own")
        }
        _ => None,
    }
}

/// Folds a component that is declared twice into its first declaration.
fn merge_repeats(children: Vec<Node>, substitution: &mut Substitution<'_>) -> Result<Vec<Node>> {
    let mut merged: Vec<Node> = Vec::with_capacity(children.len());
    let mut positions = HashMap::with_capacity(children.len());
    for child in children {
        if child.tag == "meta-data" {
            merged.push(child);
            continue;
        }
        if positions.len() == MAX_COMPONENTS {
            return Err(Diagnostic::at(
                child.line,
                format!("more than {MAX_COMPONENTS} components, which is the limit"),
            ));
        }
        match positions.entry((child.tag.clone(), child.required("name")?.to_owned())) {
            Entry::Vacant(entry) => {
                entry.insert(merged.len());
                merged.push(child);
            }
            Entry::Occupied(entry) => {
                let first = &mut merged[*entry.get()];
                let message =
                    format!("{} is also declared on line {}; the two are merged", entry.key().1, first.line);
                substitution.warn(child.line, message);
                first.attributes.extend(child.attributes);
                first.children.extend(child.children);
            }
        }
    }
    Ok(merged)
}
