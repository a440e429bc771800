//! Finds the `hostdroid` program.

use std::env;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use crate::cargo;
use crate::error::{Error, Result};

pub(crate) fn hostdroid() -> Result<PathBuf> {
    static PROGRAM: LazyLock<Result<PathBuf>> = LazyLock::new(find);
    PROGRAM.clone()
}

fn find() -> Result<PathBuf> {
    if let Some(named) = env::var_os("HOSTDROID").filter(|named| !named.is_empty()) {
        return Path::new(&named)
            .canonicalize()
            .map_err(Error::context(format!("HOSTDROID names {}", named.display())));
    }
    let sources = cargo::hostdroid_sources();
    // hostdroid's own tests must never run an installed copy.
    let is_own_test = sources
        .zip(env::var_os("CARGO_MANIFEST_DIR"))
        .is_some_and(|(sources, test)| Path::new(&test).starts_with(sources));
    match (installed().filter(|_| !is_own_test), sources) {
        (Some(program), _) => Ok(program),
        (None, Some(sources)) => cargo::build_programs(sources),
        (None, None) => {
            Err(Error::new("hostdroid is not on PATH: install it, or name it in the variable HOSTDROID"))
        }
    }
}

fn installed() -> Option<PathBuf> {
    env::split_paths(&env::var_os("PATH")?)
        .find_map(|dir| dir.join("hostdroid").canonicalize().ok().filter(|path| path.is_file()))
}
