//! Building an app's crate.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use hostdroid_package_manager::{Failure, FailureCode};
use serde::Deserialize;

use crate::copy;

pub(crate) const MANIFEST: &str = "Cargo.toml";
const TARGET_DIR: &str = "CARGO_TARGET_DIR";

/// The part of cargo's `compiler-artifact` message that names what was built.
#[derive(Deserialize)]
struct Artifact {
    manifest_path: PathBuf,
    target: Target,
    filenames: Vec<PathBuf>,
}

#[derive(Deserialize)]
struct Target {
    crate_types: Vec<String>,
}

/// Builds the crate in `directory`, with cargo's progress on stderr, and returns its library.
///
/// `cargo_args` are added to `cargo build --lib`.
pub(crate) fn build(directory: &Path, cargo_args: &[String]) -> Result<PathBuf, Failure> {
    let refuse = |cause: String| {
        FailureCode::BadLibrary.because(format_args!("the crate in {} {cause}", directory.display()))
    };
    let manifest =
        directory.join(MANIFEST).canonicalize().map_err(|error| copy::unreadable(directory, error))?;
    let output = command(directory, cargo_args)
        .output()
        .map_err(|error| refuse(format!("needs cargo, which can't be run: {error}")))?;
    if !output.status.success() {
        return Err(refuse(format!("failed to build ({})", output.status)));
    }
    let artifacts = output
        .stdout
        .split(|&byte| byte == b'\n')
        .filter_map(|line| serde_json::from_slice::<Artifact>(line).ok());
    artifacts
        .filter(|artifact| artifact.target.crate_types.iter().any(|kind| kind == "cdylib"))
        .filter(|artifact| artifact.manifest_path.canonicalize().is_ok_and(|path| path == manifest))
        .flat_map(|artifact| artifact.filenames)
        .find(|file| file.extension().is_some_and(|end| end == "so"))
        .ok_or_else(|| {
            refuse("builds no shared library: add crate-type = [\"cdylib\"] under [lib]".to_owned())
        })
}

fn command(directory: &Path, cargo_args: &[String]) -> Command {
    let mut command = Command::new(std::env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    command.args(["build", "--lib", "--message-format=json-render-diagnostics"]);
    command.args(cargo_args);
    // In the crate's directory, so that its toolchain file and cargo configuration apply.
    command.current_dir(directory).stdin(Stdio::null()).stderr(Stdio::inherit());
    if let Some(Ok(target_dir)) = std::env::var_os(TARGET_DIR).map(std::path::absolute) {
        command.env(TARGET_DIR, target_dir);
    }
    command
}
