//! Has cargo build what a test needs, next to the test itself, so that none of it is ever stale.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::Value;

use crate::error::{Error, Result};

/// Replaces the arguments that select what to build. With the packages that `cargo test` was given, cargo
/// picks the same features, and so compiles nothing twice.
const SELECTION_VARIABLE: &str = "HOSTDROID_TEST_CARGO_ARGS";

/// The workspace that this crate was compiled in, which holds hostdroid's programs too.
pub(crate) fn hostdroid_sources() -> Option<&'static Path> {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .ancestors()
        .nth(2)
        .filter(|root| root.join("bin/Cargo.toml").exists())
}

/// Builds hostdroid's three programs, and returns the path of `hostdroid`.
pub(crate) fn build_programs(sources: &Path) -> Result<PathBuf> {
    let artifacts = build(&sources.join("bin"), &["--bins"])?;
    let program = artifacts.into_iter().find(|path| path.ends_with("hostdroid"));
    program.ok_or_else(|| Error::new("cargo built no hostdroid program"))
}

/// Builds the app in `dir`, and returns the path of its library.
pub(crate) fn build_app(dir: &Path) -> Result<PathBuf> {
    let artifacts = if is_in_hostdroid_workspace(dir) {
        // Selected together they get the same features, and so share every dependency.
        let id = run(cargo("pkgid", dir))?;
        build(dir, &["--lib", "--package", "hostdroid", "--package", id.trim()])?
    } else {
        // Asking for examples brings in the features of the dev-dependencies, as `cargo test` has done.
        build(dir, &["--lib", "--examples"])?
    };
    let library =
        artifacts.into_iter().find(|path| path.extension().is_some_and(|extension| extension == "so"));
    library.ok_or_else(|| {
        Error::new(format!("{} is no app: its [lib] needs crate-type = [\"cdylib\"]", dir.display()))
    })
}

fn is_in_hostdroid_workspace(dir: &Path) -> bool {
    let Some(sources) = hostdroid_sources().filter(|sources| dir.starts_with(sources)) else { return false };
    let mut locate = cargo("locate-project", dir);
    locate.args(["--workspace", "--message-format=plain"]);
    run(locate).is_ok_and(|root| Path::new(root.trim_end()) == sources.join("Cargo.toml"))
}

/// Returns the files made for the package in `dir`.
fn build(dir: &Path, selection: &[&str]) -> Result<Vec<PathBuf>> {
    let mut command = cargo("build", dir);
    match std::env::var(SELECTION_VARIABLE) {
        Ok(words) => command.args(words.split_whitespace()),
        Err(_) => command.args(selection),
    };
    command.arg("--message-format=json-render-diagnostics");
    command.args((!cfg!(debug_assertions)).then_some("--release"));
    if let Some(target_dir) = own_target_dir() {
        command.arg("--target-dir").arg(target_dir);
    }
    let manifest = dir.join("Cargo.toml");
    let messages = run(command)?;
    let messages = messages.lines().filter_map(|line| serde_json::from_str::<Value>(line).ok());
    let ours = messages.filter(|message| message["manifest_path"].as_str().map(Path::new) == Some(&manifest));
    let files =
        ours.filter_map(|message| serde_json::from_value::<Vec<PathBuf>>(message["filenames"].clone()).ok());
    Ok(files.flatten().collect())
}

fn cargo(subcommand: &str, dir: &Path) -> Command {
    let mut command = Command::new(std::env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    command.arg(subcommand).arg("--manifest-path").arg(dir.join("Cargo.toml")).stdin(Stdio::null());
    // Cargo gave these to the test. Build scripts that watch them would run again.
    let describes_test = |name: &OsString| {
        name.to_str()
            .is_some_and(|name| name.starts_with("CARGO_PKG_") || name.starts_with("CARGO_MANIFEST_"))
    };
    for name in std::env::vars_os().map(|(name, _)| name).filter(describes_test) {
        command.env_remove(name);
    }
    command
}

fn run(mut command: Command) -> Result<String> {
    let output = command.output().map_err(Error::context("can't run cargo"))?;
    if !output.status.success() {
        return Err(Error::new(format!("cargo failed:\n{}", String::from_utf8_lossy(&output.stderr))));
    }
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}

/// A test program lies in `TARGET_DIR/PROFILE/deps`.
fn own_target_dir() -> Option<PathBuf> {
    let program = std::env::current_exe().ok()?;
    let deps = program.parent().filter(|dir| dir.ends_with("deps"))?;
    deps.ancestors().nth(2).map(Path::to_owned)
}
