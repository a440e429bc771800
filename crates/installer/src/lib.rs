//! Turns a manifest, a directory, a crate or an APK into a package on a hostdroid device.
//!
//! This runs in the process that asks for the install. Whatever is slow, malformed or endless in a
//! user's files therefore costs only that process, and system_server gets a finished [`Stage`].
//!
//! This crate is internal.

mod apk;
mod cargo;
mod copy;
mod directory;
mod library;

use std::io::Read;
use std::path::{Path, PathBuf};

pub use hostdroid_manifest::BuildOptions;
use hostdroid_manifest::{Diagnostic, Manifest, Resources, xml};
pub use hostdroid_package_manager::Failure;
use hostdroid_package_manager::{FailureCode, Source, Stage};
use hostdroid_protocol::content::{Configuration, PackageName};
use hostdroid_protocol::device::DeviceDir;

use crate::copy::Format;

/// How to read what is to be installed.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// The package's name and the values of placeholders.
    pub build: BuildOptions,
    /// The app's library, in place of one that would be found or built.
    pub library: Option<PathBuf>,
    /// More arguments for cargo, if a crate is built.
    pub cargo_args: Vec<String>,
}

/// What a package's components run on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Code {
    /// Its library.
    Library,
    /// Stand-ins, because it has no code.
    None,
    /// Stand-ins, because it is an APK, whose dex code is not run.
    Dex,
}

/// A package that is ready for the package manager. Dropping it removes what was not installed.
#[derive(Debug)]
pub struct Prepared {
    /// Its files. The package manager's `install` takes the stage's name.
    pub stage: Stage,
    /// Its name.
    pub package: PackageName,
    /// What its components run on.
    pub code: Code,
    /// What was missing from its manifest or was left out.
    pub warnings: Vec<Diagnostic>,
}

/// Prepares the manifest, APK, package directory or crate directory at `path`.
pub fn prepare(device: &DeviceDir, path: &Path, options: &Options) -> Result<Prepared, Failure> {
    let (file, is_directory) = match path.is_dir() {
        true => (directory::find_manifest(path)?, true),
        false => (path.to_owned(), false),
    };
    let stage = Stage::create(device)?;
    let res_dir = Some(file.with_file_name("res")).filter(|res_dir| res_dir.is_dir());
    let read = read(&stage, &mut copy::open(&file)?, &file, res_dir.as_deref(), options)?;
    let library = match &options.library {
        None if is_directory && path.join(cargo::MANIFEST).exists() => {
            Some(cargo::build(path, &options.cargo_args)?)
        }
        None if is_directory => directory::find_library(path, &read.manifest)?,
        given => given.clone(),
    };
    finish(stage, read, library.as_deref())
}

/// Prepares a manifest or an APK that arrives as a stream, of exactly `size` bytes if that is given.
pub fn prepare_stream(
    device: &DeviceDir,
    stream: &mut dyn Read,
    size: Option<u64>,
    options: &Options,
) -> Result<Prepared, Failure> {
    let stage = Stage::create(device)?;
    let read = read(&stage, &mut copy::Exactly { stream, left: size }, Path::new("<stdin>"), None, options)?;
    finish(stage, read, options.library.as_deref())
}

struct Compiled {
    source: Source,
    manifest: Manifest,
    warnings: Vec<Diagnostic>,
}

/// Copies the input and `res_dir` into the stage, and compiles the manifest. Messages call the input `name`.
fn read(
    stage: &Stage,
    input: &mut dyn Read,
    name: &Path,
    res_dir: Option<&Path>,
    options: &Options,
) -> Result<Compiled, Failure> {
    let malformed = |error: Diagnostic| FailureCode::ManifestMalformed.because(error.in_file(name));
    let (source, root, resources) = match copy::source(stage, input, name)? {
        Format::Text(bytes) => {
            let root = xml::parse(&bytes).map_err(malformed)?;
            let resources = res_dir.map(|res_dir| Resources::load(res_dir, &Configuration::default()));
            (Source::Manifest, root, resources.transpose().map_err(malformed)?.unwrap_or_default())
        }
        Format::Archive => {
            let refused = |cause| FailureCode::NotApk.because(format_args!("{}: {cause}", name.display()));
            let (root, resources) = apk::read(&stage.source_path(Source::Apk)).map_err(refused)?;
            (Source::Apk, root, resources)
        }
    };
    let (manifest, warnings) = Manifest::compile(&root, &resources, &options.build).map_err(malformed)?;
    if let Some(res_dir) = res_dir.filter(|_| source == Source::Manifest) {
        copy::res(res_dir, &stage.res_path())?;
    }
    let warnings = warnings.into_iter().map(|warning| warning.in_file(name)).collect();
    Ok(Compiled { source, manifest, warnings })
}

fn finish(stage: Stage, compiled: Compiled, library: Option<&Path>) -> Result<Prepared, Failure> {
    let Compiled { source, manifest, warnings } = compiled;
    let code = match (library, source) {
        (Some(library), _) => library::stage(library, &stage.library_path()).map(|()| Code::Library)?,
        (None, Source::Apk) => Code::Dex,
        (None, Source::Manifest) => Code::None,
    };
    let package = manifest.package().clone();
    stage.seal(source, manifest)?;
    Ok(Prepared { stage, package, code, warnings })
}
