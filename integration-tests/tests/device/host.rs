//! Running `hostdroid` as a user would, outside any `Device`.

use std::ffi::OsStr;
use std::io::{BufRead, BufReader};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Output, Stdio};
use std::sync::LazyLock;

use hostdroid_sys::procfs;
use hostdroid_test::{CommandLine, Device};
use tempfile::TempDir;

pub const NOTES: &str = "org.example.notes";
const NOTES_MANIFEST: &str = r#"
    <manifest xmlns:android="http://schemas.android.com/apk/res/android" package="org.example.notes">
      <application><activity android:name=".Main" android:exported="true" /></application>
    </manifest>"#;

pub fn program() -> &'static Path {
    static PROGRAM: LazyLock<PathBuf> = LazyLock::new(|| Device::boot().command("").get_program().into());
    &PROGRAM
}

/// A folder for one test: the working and temporary directory of its commands, with `notes.xml` in it.
pub struct Host {
    folder: TempDir,
    pub device: PathBuf,
}

impl Host {
    pub fn new() -> Self {
        Self::with_device("device")
    }

    pub fn with_device(name: impl AsRef<Path>) -> Self {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("notes.xml"), NOTES_MANIFEST).unwrap();
        std::fs::create_dir(folder.path().join("tmp")).unwrap();
        Self { device: folder.path().join(name), folder }
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn command(&self, line: impl CommandLine) -> Command {
        let mut command = self.prepare(program());
        command.args(line.into_words());
        command
    }

    /// Runs a script in which `$0` is `hostdroid`.
    pub fn script(&self, script: &str) -> Output {
        self.prepare("sh").args(["-c", script]).arg(program()).output().unwrap()
    }

    /// Like `script`, as a user who is not root. The script must shut its devices down itself.
    pub fn script_without_root(&self, script: &str) -> Output {
        const NOBODY: u32 = 65534;
        let copy = self.copy_programs(&["hostdroid", "zygote", "system_server"]);
        let mut shell = self.prepare("sh");
        if nix::unistd::geteuid().is_root() {
            std::os::unix::fs::chown(self.folder.path(), Some(NOBODY), None).unwrap();
            shell.uid(NOBODY).gid(NOBODY);
        }
        shell.args(["-c", script]).arg(copy).output().unwrap()
    }

    /// Copies some of the three programs into the folder, and returns the copy of `hostdroid`.
    pub fn copy_programs(&self, names: &[&str]) -> PathBuf {
        // By another process: a copy that this one had open for writing could not be run while a test forks.
        let originals = names.iter().map(|name| program().with_file_name(name));
        succeeded(Command::new("cp").args(originals).arg(self.folder.path()).output().unwrap());
        self.path("hostdroid")
    }

    pub fn prepare(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.folder.path()).stdin(Stdio::null());
        command.env("HOSTDROID_DEVICE", &self.device).env("TMPDIR", self.path("tmp"));
        command
    }

    pub fn try_run(&self, line: impl CommandLine) -> Output {
        self.command(line).output().unwrap()
    }

    #[track_caller]
    pub fn run(&self, line: impl CommandLine) -> String {
        succeeded(self.try_run(line))
    }

    #[track_caller]
    pub fn pid(&self, process: &str) -> i32 {
        self.run(["pidof", process]).trim().parse().unwrap()
    }

    /// Every process of the device.
    pub fn pids(&self) -> Vec<i32> {
        procfs::tree(self.pid("init"))
    }

    /// What commands have left in the temporary directory.
    pub fn litter(&self) -> Vec<PathBuf> {
        std::fs::read_dir(self.path("tmp")).unwrap().map(|entry| entry.unwrap().path()).collect()
    }
}

impl Drop for Host {
    fn drop(&mut self) {
        self.try_run("shutdown");
    }
}

#[track_caller]
pub fn succeeded(output: Output) -> String {
    assert!(output.status.success(), "{}: {}{}", output.status, text(&output.stdout), text(&output.stderr));
    text(&output.stdout)
}

#[track_caller]
pub fn failed(output: Output) -> String {
    assert!(!output.status.success(), "it succeeded: {}", text(&output.stdout));
    text(&output.stderr)
}

pub fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).into_owned()
}

/// Starts `command`, and returns it with the lines of its stdout.
pub fn spawn_reading(mut command: Command) -> (Child, impl Iterator<Item = String>) {
    let mut child = command.stdout(Stdio::piped()).spawn().unwrap();
    let lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
    (child, lines)
}

pub fn is_running(pid: i32) -> bool {
    procfs::Stat::of(pid).is_ok_and(|stat| stat.state() != 'Z')
}

pub fn send(pid: i32, signal: nix::sys::signal::Signal) {
    nix::sys::signal::kill(nix::unistd::Pid::from_raw(pid), signal).unwrap();
}
