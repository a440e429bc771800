//! From manifests as people write them to packages, and from intents to components.

mod access;
mod components;
mod encodings;
mod faults;
mod references;
mod resolution;

use hostdroid_manifest::{BuildOptions, Diagnostic, Manifest, Placement, Resources, xml};
use hostdroid_protocol::content::Uid;
use hostdroid_protocol::pm::PackageInfo;

const NAMESPACES: &str = r#"xmlns:android="http://schemas.android.com/apk/res/android" xmlns:tools="http://schemas.android.com/tools""#;

/// A manifest with `body` in its root, from line 2 on.
fn manifest(package: &str, body: &str) -> String {
    format!("<manifest {NAMESPACES} package=\"{package}\">\n{body}\n</manifest>")
}

/// A manifest of the package `a.b` with `body` in its application, from line 2 on.
fn application(body: &str) -> String {
    manifest("a.b", &format!("<application>{body}</application>"))
}

/// The package and the warnings.
fn compile_with(
    bytes: &[u8],
    resources: &Resources,
    options: &BuildOptions,
) -> Result<(PackageInfo, Vec<String>), Diagnostic> {
    let (manifest, warnings) = Manifest::compile(&xml::parse(bytes)?, resources, options)?;
    Ok((
        manifest.place(&Placement::bare(Uid::FIRST_APP))?,
        warnings.iter().map(ToString::to_string).collect(),
    ))
}

fn compile(bytes: impl AsRef<[u8]>) -> Result<(PackageInfo, Vec<String>), Diagnostic> {
    compile_with(bytes.as_ref(), &Resources::default(), &BuildOptions::default())
}

fn package(bytes: impl AsRef<[u8]>) -> PackageInfo {
    compile(bytes).expect("a valid manifest").0
}

fn error(bytes: impl AsRef<[u8]>) -> String {
    compile(bytes).expect_err("an invalid manifest").to_string()
}
