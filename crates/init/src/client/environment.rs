use std::env;
use std::ffi::OsStr;
use std::path::Path;
use std::process::Command;

/// A command that runs `program` with the device in `dir` as its default.
///
/// The folder of `hostdroid` goes first on its `PATH`, unless it is there already, so that a script can use
/// the plain name.
pub fn command_for(hostdroid: &Path, dir: &Path, program: &OsStr) -> Command {
    let mut command = Command::new(program);
    command.env("HOSTDROID_DEVICE", dir);
    let folders: Vec<_> = env::var_os("PATH").iter().flat_map(env::split_paths).collect();
    if let Some(own) =
        hostdroid.parent().filter(|own| !folders.is_empty() && !folders.iter().any(|folder| folder == own))
        && let Ok(path) = env::join_paths(std::iter::once(own.to_owned()).chain(folders))
    {
        command.env("PATH", path);
    }
    command
}
