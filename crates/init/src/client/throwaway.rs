use std::fs::File;
use std::path::{Path, PathBuf};

use nix::sys::statvfs::{FsFlags, statvfs};
use tempfile::TempDir;

use super::boot::Init;
use super::{BootOptions, Error, shutdown};
use crate::messages::LOCK;

/// A device in a temporary directory. Both go when this is dropped, and when this process is killed.
#[derive(Debug)]
pub struct Throwaway {
    program: PathBuf,
    options: BootOptions,
    init: Option<Init>,
    dir: TempDir,
}

impl Throwaway {
    /// Boots one with `program`, which is `hostdroid`.
    pub fn boot(program: &Path, options: &BootOptions) -> Result<Self, Error> {
        let make_in = |parent: &Path| tempfile::Builder::new().prefix("hostdroid-").tempdir_in(parent);
        let in_memory = roomy_memory_folder().and_then(|folder| make_in(folder).ok());
        let dir = in_memory.map_or_else(|| make_in(&std::env::temp_dir()), Ok);
        let dir = dir.map_err(Error::io("can't make a temporary directory"))?;
        let mut device = Self { program: program.to_owned(), options: options.clone(), init: None, dir };
        device.reboot()?;
        Ok(device)
    }

    /// The device's directory.
    pub fn dir(&self) -> &Path {
        self.dir.path()
    }

    /// Shuts the device down, if it is running, and boots it again with what it has stored.
    pub fn reboot(&mut self) -> Result<(), Error> {
        self.stop();
        self.init = Init::launch(&self.program, self.dir.path(), &self.options, true)?;
        Ok(())
    }

    fn stop(&mut self) {
        let Some(mut init) = self.init.take() else { return };
        // By the directory, since the device's user may have stopped it and booted it again.
        let stuck = matches!(shutdown(self.dir()), Err(Error::Stuck(_)));
        let _ = init.process.kill();
        let _ = init.process.wait();
        if !stuck && let Ok(lock) = File::open(self.dir().join(LOCK)) {
            // After a SIGKILL to init, the zygote holds this until it has ended the rest.
            let _ = lock.lock();
        }
    }
}

impl Drop for Throwaway {
    fn drop(&mut self) {
        self.stop();
    }
}

/// `/dev/shm`, unless the user has chosen a place, or it is small or can't hold libraries, as in a container.
///
/// On a disk, removing a device's folders can take longer than all the rest of its life.
fn roomy_memory_folder() -> Option<&'static Path> {
    const ROOM: u128 = 1 << 30;
    let folder = Path::new("/dev/shm");
    let info = statvfs(folder).ok().filter(|_| std::env::var_os("TMPDIR").is_none())?;
    let free = u128::from(info.blocks_available()) * u128::from(info.fragment_size());
    (free >= ROOM && !info.flags().contains(FsFlags::ST_NOEXEC)).then_some(folder)
}
