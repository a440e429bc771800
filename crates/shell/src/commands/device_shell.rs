//! `shell`, `cmd`, the adb daemon, and the plain names that commands have in the device's shell.

use std::ffi::{OsStr, OsString};
use std::os::unix::process::CommandExt;
use std::path::Path;

use clap::Args;
use hostdroid_adbd::{DeviceShell, Storage};

use super::COMMANDS;
use crate::cli::Run;
use crate::{Context, Error, Result, Shell, Words};

const SHELL_EXAMPLES: &str = "\
Examples:
  hostdroid shell 'am start -W -n org.example.notes/.List && pidof org.example.notes'
  hostdroid shell 'uiautomator dump && cat /sdcard/window_dump.xml'";

pub(super) const CMD_HELP: &str = "\
Run a system service's shell command.

Usage: hostdroid cmd SERVICE [ARGS]...
       hostdroid cmd -l

Example:
  hostdroid cmd package list packages";

/// Each service that `cmd` reaches, with the command that speaks to it.
const SERVICES: [(&str, &str); 8] = [
    ("activity", "am"),
    ("device_config", "device_config"),
    ("input", "input"),
    ("locale", "locale"),
    ("package", "pm"),
    ("settings", "settings"),
    ("uimode", "uimode"),
    ("window", "wm"),
];

/// The commands that Android has, which need no `hostdroid` before them in the device's shell.
fn plain_names() -> Vec<&'static str> {
    COMMANDS.iter().filter_map(|command| command.android_name()).collect()
}

/// Runs the program as what it was called, if that is one of the shell's links to it.
pub(crate) fn run_as_link(mut arguments: std::env::ArgsOs) -> Option<Result> {
    let program = arguments.next()?;
    let name = Path::new(&program).file_name()?.to_str()?;
    let shell = || Shell::new(hostdroid_binder::default_device_dir());
    if hostdroid_adbd::is_host_tool(name) {
        let Err(error) = hostdroid_adbd::run_host_tool(&Storage::new(shell().dir()), name, arguments);
        return Some(Err(Error::verbatim(format!("{name}: {error}")).with_code(127)));
    }
    plain_names().contains(&name).then(|| shell().run([name.into()].into_iter().chain(arguments)))
}

/// Run a command line, or an interactive shell, in which `am`, `pm`, `/sdcard` and the rest are the device's
#[derive(Args)]
#[command(after_help = SHELL_EXAMPLES)]
pub(super) struct ShellCommand {
    /// The words are joined with spaces and given to `sh -c`, as adb does
    #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
    command: Vec<OsString>,
}

impl Run for ShellCommand {
    fn run(self, shell: &Shell) -> Result {
        shell.init()?;
        let device =
            DeviceShell::prepare(shell.dir(), &plain_names()).context("can't prepare the device's shell")?;
        Err(device.command(&self.command.join(OsStr::new(" "))).exec()).context("can't run sh")
    }
}

pub(super) fn cmd(shell: &Shell, mut words: Words) -> Result {
    let mut services = SERVICES.into_iter().filter(|(_, command)| plain_names().contains(command));
    let mut name = words.word()?.ok_or_else(|| {
        Error::verbatim("cmd: No service specified; use -l to list all running services").with_code(20)
    })?;
    if name == "-l" {
        shell.init()?;
        writeln!(shell, "Currently running services:")?;
        return services.try_for_each(|(service, _)| writeln!(shell, "  {service}"));
    }
    // Every command waits for its service anyway.
    if name == "-w" {
        name = words.value()?;
    }
    let Some((_, command)) = services.find(|(service, _)| *service == name) else {
        return Err(Error::verbatim(format!("cmd: Can't find service: {name}")).with_code(20));
    };
    shell.run([command.to_owned()].into_iter().chain(words.rest()?))
}

/// The adb daemon, which init starts for `boot --adb`
#[derive(Args)]
#[command(hide = true)]
pub(super) struct Adbd {}

impl Run for Adbd {
    fn run(self, _: &Shell) -> Result {
        Ok(hostdroid_adbd::main(&plain_names())?)
    }
}
