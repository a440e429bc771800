//! The device's shell: the host's `sh`, in which Android's command names and folders are the device's.
//!
//! A folder of links to `hostdroid` comes first on `PATH`. Run under such a name, `hostdroid` is that
//! command of the device, or else maps its path arguments and runs the host's tool.

mod rewrite;

use std::convert::Infallible;
use std::ffi::{OsStr, OsString};
use std::os::fd::IntoRawFd;
use std::os::unix::fs::symlink;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs, io};

use hostdroid_protocol::device::DeviceDir;

use crate::storage::{self, Storage};

/// The host's tools whose arguments are paths.
const FILE_TOOLS: &str = "base64 cat chmod cmp cp df diff du find head ln ls md5sum mkdir mv rm rmdir sh \
    sha1sum sha256sum stat tail tar tee touch truncate unzip wc";

/// A script means the device by these, but the host's would act on the whole machine.
const REFUSED_TOOLS: &str = "killall pkill poweroff reboot";

/// Where `PATH` leads when it isn't set.
const DEFAULT_PATH: &str = "/usr/bin:/bin";

/// Starts commands for one device.
#[derive(Debug)]
pub struct DeviceShell {
    storage: Storage,
    path: OsString,
}

impl DeviceShell {
    /// Makes the links for the device in `dir`, whose own commands are `commands`.
    pub fn prepare(dir: &Path, commands: &[&'static str]) -> io::Result<DeviceShell> {
        let storage = Storage::new(dir);
        let (links, program) = (links_in(storage.root()), env::current_exe()?);
        fs::create_dir_all(&links)?;
        for name in commands.iter().copied().chain(host_tools()).chain(["hostdroid"]) {
            if !fs::read_link(links.join(name)).is_ok_and(|target| target == program) {
                replace(&links.join(name), |staged| symlink(&program, staged))?;
            }
        }
        replace(&startup_file(storage.root()), |staged| fs::write(staged, startup_script()))?;
        let directories = [links_in(&without_colon(storage.root())?)].into_iter().chain(host_path());
        Ok(DeviceShell { storage, path: env::join_paths(directories).map_err(io::Error::other)? })
    }

    pub(crate) fn storage(&self) -> &Storage {
        &self.storage
    }

    /// Runs `script`, or if that is empty, reads commands from stdin.
    pub fn command(&self, script: &OsStr) -> Command {
        let dir = DeviceDir::new(self.storage.root());
        let mut command = Command::new("/bin/sh");
        command.arg0("sh").env("PATH", &self.path).env("HOSTDROID_DEVICE", dir.path());
        command.env("EXTERNAL_STORAGE", dir.sdcard()).env("TMPDIR", dir.local_tmp());
        command.env("ENV", startup_file(dir.path()));
        if !script.is_empty() {
            command.arg("-c").arg("--").arg(rewrite::map_paths(script));
        }
        command
    }
}

fn links_in(dir: &Path) -> PathBuf {
    DeviceDir::new(dir).system().join("bin")
}

fn startup_file(dir: &Path) -> PathBuf {
    DeviceDir::new(dir).system().join("shrc")
}

/// The directories of `PATH`, without any device's links.
fn host_path() -> Vec<PathBuf> {
    let path = env::var_os("PATH").unwrap_or_else(|| DEFAULT_PATH.into());
    let links = links_in(Path::new(""));
    env::split_paths(&path).filter(|directory| !directory.ends_with(&links)).collect()
}

/// `PATH` can't hold a colon, so a directory with one is named by a descriptor that commands inherit.
fn without_colon(dir: &Path) -> io::Result<PathBuf> {
    if !dir.as_os_str().as_encoded_bytes().contains(&b':') {
        return Ok(dir.to_owned());
    }
    let inherited = nix::unistd::dup(fs::File::open(dir)?)?.into_raw_fd();
    Ok(format!("/proc/self/fd/{inherited}").into())
}

/// Another shell may be using or replacing `path` at the same moment.
fn replace(path: &Path, create: impl FnOnce(&Path) -> io::Result<()>) -> io::Result<()> {
    let staged = path.with_file_name(format!(".{}", std::process::id()));
    let _ = fs::remove_file(&staged);
    create(&staged)?;
    fs::rename(staged, path)
}

/// For an interactive shell, whose lines aren't seen before it runs them.
fn startup_script() -> String {
    let case = |(name, place): (&str, PathBuf)| {
        format!("    {name} | {name}/*) set -- \"$HOSTDROID_DEVICE/{}${{1#{name}}}\" ;;\n", place.display())
    };
    let cases: String = storage::folders().map(case).collect();
    format!("PS1='hostdroid $ '\ncd() {{\n  case ${{1-}} in\n{cases}  esac\n  command cd \"$@\"\n}}\n")
}

fn host_tools() -> impl Iterator<Item = &'static str> {
    FILE_TOOLS.split(' ').chain(REFUSED_TOOLS.split(' '))
}

/// Whether `name` is a tool of the host's that the shell has a link for.
pub fn is_host_tool(name: &str) -> bool {
    host_tools().any(|tool| tool == name)
}

/// Becomes the host's tool `name`, with the device's paths among `arguments` mapped.
pub fn run_host_tool(
    storage: &Storage,
    name: &str,
    arguments: impl Iterator<Item = OsString>,
) -> io::Result<Infallible> {
    if REFUSED_TOOLS.split(' ').any(|tool| tool == name) {
        return Err(io::Error::other(
            "it would act on the host, not on the device: use `kill $(pidof NAME)`",
        ));
    }
    let program = host_path().into_iter().map(|directory| directory.join(name)).find(|path| path.is_file());
    let mut command =
        Command::new(program.ok_or_else(|| io::Error::other("it is not installed on the host"))?);
    for argument in arguments {
        command.arg(storage.host_path(Path::new(&argument))?);
    }
    Err(command.arg0(name).exec())
}
