use std::path::PathBuf;
use std::time::Duration;

use hostdroid_init::BootOptions;
use hostdroid_protocol::device::{AdbOptions, ClockMode};

use crate::error::{Result, or_fail};
use crate::{App, Device, program};

const DEFAULT_TIMEOUT: Duration = Duration::from_secs(30);

/// How to prepare a [`Device`].
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct DeviceBuilder {
    options: BootOptions,
    apps: Vec<App>,
    timeout: Option<Duration>,
    program: Option<PathBuf>,
}

impl DeviceBuilder {
    /// Lets only [`Device::advance_clock`] move the system's timers.
    pub fn manual_clock(mut self) -> Self {
        self.options.clock = ClockMode::Manual;
        self
    }

    /// Serves adb to the owners of the public keys in `key_file`, on a free port of 127.0.0.1.
    ///
    /// `device.run("getprop service.adb.tcp.port")` tells which.
    pub fn adb(mut self, key_file: impl Into<PathBuf>) -> Self {
        let key_file = key_file.into();
        let key_files = vec![std::path::absolute(&key_file).unwrap_or(key_file).into()];
        self.options.adb = Some(AdbOptions { port: 0, key_files });
        self
    }

    /// Installs `app` after booting.
    pub fn install(mut self, app: App) -> Self {
        self.apps.push(app);
        self
    }

    /// Sets how long a command or a wait may take before it fails the test. The default is 30 s.
    pub fn timeout(mut self, timeout: Duration) -> Self {
        self.timeout = Some(timeout);
        self
    }

    /// Uses this `hostdroid` program, with these options, as `hostdroid explore` does.
    #[doc(hidden)]
    pub fn boot_with(self, program: PathBuf, options: BootOptions) -> Self {
        Self { program: Some(program), options, ..self }
    }

    /// Boots a device and installs the apps.
    #[track_caller]
    pub fn boot(&self) -> Device {
        or_fail(self.try_boot())
    }

    pub(crate) fn try_boot(&self) -> Result<Device> {
        let program = self.program.clone().map_or_else(program::hostdroid, Ok)?;
        self.apps.iter().try_for_each(|app| app.build().map(drop))?;
        let device = Device::start(program, &self.options, self.timeout.unwrap_or(DEFAULT_TIMEOUT))?;
        self.apps.iter().try_for_each(|app| app.install(&device))?;
        Ok(device)
    }
}
