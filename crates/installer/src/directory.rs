//! Finding the manifest and the library in a package's directory.

use std::path::{Path, PathBuf};

use hostdroid_manifest::{Manifest, Placement};
use hostdroid_package_manager::{Failure, FailureCode};
use hostdroid_protocol::content::Uid;

/// A package's or a crate's own, then those of a Gradle module and of a Gradle project.
const MANIFESTS: [&str; 3] =
    ["AndroidManifest.xml", "src/main/AndroidManifest.xml", "app/src/main/AndroidManifest.xml"];

/// The `<meta-data>` with which Android's native apps name their library.
const LIB_NAME: &str = "android.app.lib_name";

pub(crate) fn find_manifest(directory: &Path) -> Result<PathBuf, Failure> {
    let found =
        MANIFESTS.iter().map(|name| directory.join(name)).find(|path| path.symlink_metadata().is_ok());
    found.ok_or_else(|| {
        FailureCode::InvalidPackage
            .because(format_args!("{} has no AndroidManifest.xml", directory.display()))
    })
}

/// The one `.so` in `directory` or its `lib/`, or the one that the application's meta-data names.
pub(crate) fn find_library(directory: &Path, manifest: &Manifest) -> Result<Option<PathBuf>, Failure> {
    let places = [directory.to_owned(), directory.join("lib")];
    let entries = places.iter().flat_map(|place| place.read_dir().into_iter().flatten().flatten());
    let mut found: Vec<_> = entries
        .map(|entry| entry.path())
        .filter(|path| path.extension().is_some_and(|end| end == "so"))
        .collect();
    found.sort();
    let refuse =
        |cause: String| Err(FailureCode::BadLibrary.because(format_args!("{} {cause}", directory.display())));
    match declared_library(manifest) {
        Some(name) => match found.into_iter().find(|path| path.ends_with(&name)) {
            None => refuse(format!("has no {name}, the library that its manifest names in {LIB_NAME}")),
            library => Ok(library),
        },
        None if found.len() > 1 => {
            let names: Vec<_> = found.iter().map(|path| path.display().to_string()).collect();
            refuse(format!("has several libraries ({}): choose one with --library", names.join(", ")))
        }
        None => Ok(found.pop()),
    }
}

fn declared_library(manifest: &Manifest) -> Option<String> {
    let package = manifest.place(&Placement::bare(Uid::FIRST_APP)).ok()?;
    package.application.meta_data.get_string(LIB_NAME).map(|name| format!("lib{name}.so"))
}
