use std::path::Path;
use std::process::{Child, Command, Stdio};

use hostdroid_protocol::device::{AdbOptions, ClockMode, DeviceDir, Link};

use super::{Connection, Error, await_message};
use crate::daemon::INIT;
use crate::messages::{Launch, Launched};

/// A device that was running may end before it can be asked. Then this boot has another go.
const ATTEMPTS: usize = 5;

/// How to boot a device.
#[derive(Clone, Debug, Default)]
pub struct BootOptions {
    /// What moves the system's timers.
    pub clock: ClockMode,
    /// Where and to whom to serve adb, if at all.
    pub adb: Option<AdbOptions>,
}

/// What [`boot`] found.
#[derive(Debug)]
pub enum Booted {
    /// It started the device.
    Now,
    /// The device was running, or another boot won the race for the directory.
    Already(Connection),
}

/// Starts the device in `dir` with `program`, which is `hostdroid`, and returns once home is resumed.
///
/// The device outlives the caller, which is expected to exit: it does not reap init.
pub fn boot(program: &Path, dir: &Path, options: &BootOptions) -> Result<Booted, Error> {
    for _ in 0..ATTEMPTS {
        if Init::launch(program, dir, options, false)?.is_some() {
            return Ok(Booted::Now);
        }
        match Connection::open(dir).and_then(|running| running.await_framework().map(|_| running)) {
            Err(Error::NotRunning(_)) => {}
            outcome => return outcome.map(Booted::Already),
        }
    }
    Err(Error::BootFailed(format!("devices keep starting and stopping in {}", dir.display())))
}

/// An init that this process has started.
#[derive(Debug)]
pub(super) struct Init {
    pub process: Child,
    _link: Link<Launch, Launched>,
}

impl Init {
    /// Returns None if a device is running in `dir` already.
    pub fn launch(
        program: &Path,
        dir: &Path,
        options: &BootOptions,
        throwaway: bool,
    ) -> Result<Option<Self>, Error> {
        let dir = std::path::absolute(dir)
            .map_err(Error::io(format!("can't use '{}' as a device", dir.display())))?;
        let cannot_run = || Error::io(format!("can't run {}", program.display()));
        let (link, inits_end) = Link::pair().map_err(cannot_run())?;
        link.send(&Launch {
            dir: DeviceDir::new(&dir),
            clock: options.clock,
            adb: options.adb.clone(),
            throwaway,
        })
        .map_err(cannot_run())?;
        // The directory is an argument only so that `ps` tells devices apart.
        let mut process = Command::new(program)
            .args([INIT.as_ref(), dir.as_os_str()])
            .stdin(inits_end)
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn()
            .map_err(cannot_run())?;
        let answer = await_message(&link, "the device did not boot").map(|()| link.recv());
        if let Ok(Ok(Launched::Booted)) = answer {
            return Ok(Some(Self { process, _link: link }));
        }
        if answer.is_err() {
            let _ = process.kill();
        }
        let status = process.wait().map_err(cannot_run())?;
        match answer? {
            Ok(Launched::Failed(cause)) => Err(Error::BootFailed(cause)),
            Ok(_) => Ok(None),
            Err(_) => Err(Error::BootFailed(format!("init ended early ({status})"))),
        }
    }
}
