//! Copies of this program, as the other end of what is measured.

use std::io::{Read, Write};
use std::path::Path;
use std::process::{Child, Command, Stdio};

use anyhow::{Context, Result};

const ROLE_VARIABLE: &str = "HOSTDROID_BENCH_ROLE";

/// Something for a helper to do. `start` gets a scratch directory, and returns once its threads are serving.
pub struct Role {
    pub name: &'static str,
    pub start: fn(&Path) -> Result<()>,
}

/// A running helper. Dropping it kills it.
pub struct Helper(Child);

impl Helper {
    /// Starts a helper, and waits until it is ready.
    pub fn start(role: &Role, dir: &Path) -> Result<Self> {
        let mut command = Command::new(std::env::current_exe()?);
        command.env(ROLE_VARIABLE, role.name).arg(dir).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut helper = Self(command.spawn()?);
        let mut output = helper.0.stdout.take().context("the helper has no output")?;
        output.read_exact(&mut [0]).with_context(|| format!("the {} helper did not start", role.name))?;
        Ok(helper)
    }

    /// Sends SIGKILL, and does not wait.
    pub fn kill(&mut self) -> Result<()> {
        Ok(self.0.kill()?)
    }
}

impl Drop for Helper {
    fn drop(&mut self) {
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

/// If this process is a helper, plays its role until the benchmark goes away, and exits.
pub fn play_role<'a>(mut roles: impl Iterator<Item = &'a Role>) -> Result<()> {
    let Ok(name) = std::env::var(ROLE_VARIABLE) else { return Ok(()) };
    let role = roles.find(|role| role.name == name).with_context(|| format!("no role is named {name}"))?;
    (role.start)(std::env::args_os().nth(1).context("no directory given")?.as_ref())?;
    std::io::stdout().write_all(b"\n")?;
    std::io::stdin().read_to_end(&mut Vec::new())?;
    std::process::exit(0)
}
