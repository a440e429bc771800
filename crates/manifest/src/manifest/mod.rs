//! A manifest that stands on its own, and the package that it describes.

mod activity;
mod component;
mod filter;
mod names;
mod node;
mod normalize;
mod package;
mod schema;
mod substitute;
mod theme;

use std::collections::BTreeMap;
use std::path::PathBuf;

use hostdroid_protocol::content::{PackageName, Uid};
use hostdroid_protocol::pm::PackageInfo;
use serde::{Deserialize, Serialize};

use crate::xml::{self, Element};
use crate::{Diagnostic, Resources};

/// What a Gradle build would add to a source manifest.
#[derive(Clone, Debug, Default)]
pub struct BuildOptions {
    /// The application id. It names the package, whatever the `package` attribute says.
    pub package: Option<PackageName>,
    /// The values of `${placeholders}`.
    pub placeholders: BTreeMap<String, String>,
}

/// What `pm enable` and `pm disable` have set, over what the manifest says.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct EnabledOverrides {
    /// For the package as a whole.
    pub package: Option<bool>,
    /// For components, by full class name.
    pub components: BTreeMap<String, bool>,
}

/// What a device decides about a package.
#[derive(Clone, Debug)]
pub struct Placement {
    /// The package's uid.
    pub uid: Uid,
    /// Whether it is built in.
    pub system: bool,
    /// Its private directory.
    pub data_dir: PathBuf,
    /// Its `res/`.
    pub res_dir: Option<PathBuf>,
    /// Its library.
    pub library: Option<PathBuf>,
    /// What has been enabled and disabled.
    pub enabled: EnabledOverrides,
}

impl Placement {
    /// The placement of a package that has a uid and no files.
    pub fn bare(uid: Uid) -> Self {
        let enabled = EnabledOverrides::default();
        Self { uid, system: false, data_dir: PathBuf::new(), res_dir: None, library: None, enabled }
    }
}

/// A manifest with its placeholders filled, its references resolved, its class names made full, and
/// all that has no effect left out. Its serde form is a stored format.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Manifest {
    package: PackageName,
    root: node::Node,
}

impl Manifest {
    /// Checks a source manifest and makes it stand on its own. Also returns the warnings.
    pub fn compile(
        source: &Element,
        resources: &Resources,
        options: &BuildOptions,
    ) -> Result<(Self, Vec<Diagnostic>), Diagnostic> {
        let (manifest, warnings) = normalize::normalize(source, resources, options)?;
        manifest.place(&Placement::bare(Uid::FIRST_APP))?;
        Ok((manifest, warnings))
    }

    /// Compiles a manifest that needs no resources and no options.
    pub fn parse(text: &str) -> Result<Self, Diagnostic> {
        let source = xml::parse(text.as_bytes())?;
        Ok(Self::compile(&source, &Resources::default(), &BuildOptions::default())?.0)
    }

    /// The package's name.
    pub fn package(&self) -> &PackageName {
        &self.package
    }

    /// The package as it is on a device. This fails only for a stored manifest that was damaged.
    pub fn place(&self, placement: &Placement) -> Result<PackageInfo, Diagnostic> {
        package::read(&self.package, &self.root, placement)
    }
}
