//! Turning the files of `res/layout` into views.

mod apply;
mod attributes;
#[cfg(test)]
mod tests;
mod tree;
mod values;

use std::fmt;
use std::path::Path;

use hostdroid_manifest::resources::Reference;
use hostdroid_manifest::{Diagnostic, Resources};
use hostdroid_protocol::content::Configuration;

use self::attributes::Scope;
use crate::theme::Theme;
use crate::view::View;

/// Why a layout couldn't be inflated. It displays as `file:line: cause`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct InflateError(Diagnostic);

impl fmt::Display for InflateError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl std::error::Error for InflateError {}

/// A layout's views, and what had to be left out of them.
#[derive(Debug)]
pub struct Inflated {
    /// The root. A `<merge>` becomes a `FrameLayout`.
    pub view: View,
    /// Each names its file and line.
    pub warnings: Vec<Diagnostic>,
}

/// Inflates the layouts of one package, in one configuration.
#[derive(Debug)]
pub struct LayoutInflater {
    resources: Resources,
    theme: Theme,
}

impl LayoutInflater {
    /// Reads the values of `res_dir`, if the package has one.
    pub fn new(res_dir: Option<&Path>, configuration: &Configuration) -> Result<Self, InflateError> {
        let resources = res_dir.map(|dir| Resources::load(dir, configuration)).transpose();
        Ok(Self {
            resources: resources.map_err(InflateError)?.unwrap_or_default(),
            theme: Theme::of(configuration),
        })
    }

    /// Inflates `res/layout/NAME.xml`, or the variant of it that fits the configuration best.
    pub fn inflate(&self, name: &str) -> Result<Inflated, InflateError> {
        let scope = Scope { resources: &self.resources, theme: self.theme, warnings: Vec::new().into() };
        let file = tree::find(&self.resources, Reference { platform: false, kind: "layout", name })
            .ok_or_else(|| {
                InflateError(Diagnostic::new(format!("the package has no res/layout/{name}.xml")))
            })?;
        let view = tree::inflate(&scope, file).map_err(InflateError)?;
        Ok(Inflated { view, warnings: scope.warnings.take() })
    }
}
