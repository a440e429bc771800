//! What a build script says to Cargo, and learns from it.

use std::path::{Path, PathBuf};
use std::{env, fs};

use crate::diagnostic::{Diagnostic, Result};

/// The name of the generated file in `OUT_DIR`.
const OUTPUT: &str = "aidl.rs";

pub(crate) fn output_path() -> Result<PathBuf> {
    let unset = || Diagnostic::new("OUT_DIR is not set: outside a build script, use `Compiler::generate`");
    Ok(Path::new(&env::var_os("OUT_DIR").ok_or_else(unset)?).join(OUTPUT))
}

pub(crate) fn watch(path: &Path) {
    println!("cargo::rerun-if-changed={}", path.display());
}

pub(crate) fn warn(warning: &Diagnostic) {
    // Cargo takes one line at a time.
    warning.to_string().lines().for_each(|line| println!("cargo::warning={line}"));
}

/// Whether the crate that is being built depends on `hostdroid-app`.
pub(crate) fn is_app() -> bool {
    env::var_os("CARGO_MANIFEST_PATH")
        .and_then(|path| fs::read_to_string(path).ok())
        .is_some_and(|manifest| depends_on_app(&manifest))
}

/// Cargo doesn't tell a build script about dependencies. This knows the usual ways to write one,
/// and `Compiler::binder_path` is there for the others.
fn depends_on_app(manifest: &str) -> bool {
    let mut table = "";
    manifest.lines().map(str::trim).any(|line| {
        if line.starts_with('[') {
            table = line;
        }
        let key = line.split(['=', '.', ' ']).next();
        table.starts_with("[dependencies.hostdroid-app]")
            || (table.starts_with("[dependencies]") && key == Some("hostdroid-app"))
    })
}

#[cfg(test)]
mod tests {
    use super::depends_on_app;

    #[test]
    fn each_way_to_write_the_dependency_is_found() {
        let manifests = [
            "[dependencies]\nhostdroid-app = \"0.1\"",
            "[dependencies]\r\nhostdroid-app.workspace = true",
            "[dependencies.hostdroid-app]\npath = \"app\"",
        ];
        assert_eq!(manifests.map(depends_on_app), [true; 3]);
    }

    #[test]
    fn a_dependency_of_the_tests_does_not_count() {
        assert!(!depends_on_app(
            "[dependencies]\n# hostdroid-app\n[dev-dependencies]\nhostdroid-app = \"0.1\""
        ));
    }
}
