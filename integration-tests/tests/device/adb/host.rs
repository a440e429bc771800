//! An adb host that is private to one test.

use std::ffi::OsString;
use std::io::{self, BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::os::fd::AsRawFd;
use std::path::PathBuf;
use std::process::{Child, Command, Output, Stdio};
use std::{env, fs, thread};

use hostdroid_test::Device;

const FRAMEWORK_RES: &str = "/usr/share/android-framework-res/framework-res.apk";

#[derive(Clone, Copy, Debug)]
pub enum Tool {
    Adb,
    Aapt,
    Adbutils,
}

impl Tool {
    /// CI must have every tool. Anywhere else, a missing one is reported.
    pub fn is_here(self) -> bool {
        let (program, arguments) = match self {
            Tool::Adb => ("adb".into(), &["version"][..]),
            Tool::Aapt => ("aapt".into(), &["list", FRAMEWORK_RES][..]),
            Tool::Adbutils => (python(), &["-c", "import adbutils"][..]),
        };
        let here = Command::new(program).args(arguments).output().is_ok_and(|output| output.status.success());
        if !here {
            assert!(env::var("CI").as_deref() != Ok("true"), "CI needs {self:?}");
            // Not by `eprintln`, whose output the test harness hides.
            io::stderr().write_all(format!("skipped: {self:?} is not installed\n").as_bytes()).unwrap();
        }
        here
    }
}

/// The interpreter that has adbutils.
pub fn python() -> OsString {
    env::var_os("ADBUTILS_PYTHON").unwrap_or_else(|| "python3".into())
}

/// An adb server with its own port, home and key, which looks for no device by itself.
pub struct Host {
    home: tempfile::TempDir,
    server_port: u16,
    _reservation: [TcpStream; 2],
}

/// A connection that outlives its listener keeps the port from other tests, yet lets adb listen on it.
fn reserve_port() -> io::Result<(u16, [TcpStream; 2])> {
    let listener = TcpListener::bind("127.0.0.1:0")?;
    let address = listener.local_addr()?;
    let connection = [TcpStream::connect(address)?, listener.accept()?.0];
    // Closing wouldn't stop it listening while a child that another test has forked still holds it.
    nix::sys::socket::shutdown(listener.as_raw_fd(), nix::sys::socket::Shutdown::Both)?;
    Ok((address.port(), connection))
}

impl Host {
    pub fn start() -> Host {
        let (server_port, _reservation) = reserve_port().unwrap();
        let host = Host { home: tempfile::tempdir().unwrap(), server_port, _reservation };
        host.run(&["start-server"]);
        host
    }

    /// A host, and a device that it has connected to.
    pub fn connected() -> (Host, Device) {
        let host = Host::start();
        let device = host.boot();
        host.connect(&device);
        (host, device)
    }

    /// Boots a device that trusts this host.
    pub fn boot(&self) -> Device {
        Device::builder().adb(self.path(".android/adbkey.pub")).boot()
    }

    pub fn connect(&self, device: &Device) {
        assert!(self.run(&["connect", &address(device)]).starts_with("connected"));
        self.run(&["wait-for-device"]);
    }

    /// A path in the home, which is also where commands run.
    pub fn path(&self, name: &str) -> PathBuf {
        self.home.path().join(name)
    }

    /// Gives `command` an environment in which any adb is this host's.
    pub fn enter(&self, mut command: Command) -> Command {
        for (name, _) in env::vars_os() {
            if ["ADB_", "ANDROID_"].iter().any(|prefix| name.to_string_lossy().starts_with(prefix)) {
                command.env_remove(name);
            }
        }
        command
            .envs(["ADB_EMU", "ADB_USB", "ADB_MDNS", "ADB_LOCAL_TRANSPORT_MAX_PORT"].map(|name| (name, "0")));
        command.envs(["HOME", "TMPDIR"].map(|name| (name, self.home.path())));
        command.env("ANDROID_ADB_SERVER_PORT", self.server_port.to_string());
        command.current_dir(self.home.path()).stdin(Stdio::null());
        command
    }

    /// `timeout` turns a hang into a failure.
    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = self.enter(Command::new("timeout"));
        command.args(["60", "adb"]).args(arguments);
        command
    }

    pub fn try_run(&self, arguments: &[&str]) -> Output {
        self.command(arguments).output().unwrap()
    }

    #[track_caller]
    pub fn run(&self, arguments: &[&str]) -> String {
        succeeded(self.try_run(arguments))
    }

    pub fn run_with_input(&self, arguments: &[&str], input: &[u8]) -> Output {
        let mut child = self.spawn(arguments);
        let mut stdin = child.stdin.take().unwrap();
        thread::scope(|scope| {
            scope.spawn(move || stdin.write_all(input));
            child.wait_with_output().unwrap()
        })
    }

    pub fn spawn(&self, arguments: &[&str]) -> Child {
        self.command(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap()
    }

    /// Starts a shell command that prints a pid first, and returns the client and that pid.
    pub fn spawn_for_pid(&self, script: &str) -> (Child, i32) {
        let mut client = self.spawn(&["shell", script]);
        let line = BufReader::new(client.stdout.as_mut().unwrap()).lines().next().unwrap().unwrap();
        (client, line.parse().unwrap())
    }

    /// Builds `notes.apk`, whose package is `org.example.notes` and whose activity is `.List`.
    pub fn build_apk(&self) {
        let manifest = r#"<manifest xmlns:android="http://schemas.android.com/apk/res/android" package="org.example.notes">
            <application><activity android:name=".List" android:exported="true" /></application></manifest>"#;
        fs::write(self.path("AndroidManifest.xml"), manifest).unwrap();
        let arguments = ["package", "-M", "AndroidManifest.xml", "-F", "notes.apk", "-I", FRAMEWORK_RES];
        succeeded(self.enter(Command::new("aapt")).args(arguments).output().unwrap());
    }
}

impl Drop for Host {
    fn drop(&mut self) {
        self.try_run(&["kill-server"]);
    }
}

pub fn address(device: &Device) -> String {
    format!("127.0.0.1:{}", device.run("getprop service.adb.tcp.port").trim())
}

#[track_caller]
pub fn succeeded(output: Output) -> String {
    let (stdout, stderr) = (String::from_utf8_lossy(&output.stdout), String::from_utf8_lossy(&output.stderr));
    assert!(output.status.success(), "{}\n{stdout}\n{stderr}", output.status);
    stdout.into_owned()
}

/// Bytes of every value, in no short cycle.
pub fn binary(length: u32) -> Vec<u8> {
    (0..length).map(|index| (index.wrapping_mul(2_654_435_761) >> 24) as u8).collect()
}
