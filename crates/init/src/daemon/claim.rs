//! Taking a directory for one device, however many boots race for it.

use std::fs::{self, DirBuilder, File, Permissions};
use std::io::{self, ErrorKind};
use std::os::unix::fs::{DirBuilderExt, MetadataExt, OpenOptionsExt, PermissionsExt};
use std::os::unix::net::UnixListener;
use std::path::Path;

use hostdroid_protocol::device::DeviceDir;
use hostdroid_sys::{packet, signals};

use crate::messages::{LOCK, SOCKET};

/// The service manager replaces this file.
const BINDER_FILE: &str = "binder";
const PRIVATE: u32 = 0o700;

/// The sole right to run a device in a directory.
pub(super) struct Claim {
    pub dir: DeviceDir,
    pub lock: File,
    pub listener: UnixListener,
    socket_inode: u64,
    /// Open so that removals from it are signalled.
    _watched: File,
}

impl Claim {
    /// Makes the directory ready and takes it, or returns None if a device is running there.
    pub fn take(path: &Path) -> io::Result<Option<Self>> {
        make_private(path)?;
        let dir = DeviceDir::new(path.canonicalize()?);
        // Held until the socket is listening, so that the loser of a race finds the winner.
        let turn = File::open(dir.path())?;
        turn.lock()?;
        if packet::connect(dir.path(), SOCKET).is_ok() {
            return Ok(None);
        }
        adopt(&dir)?;
        let lock = File::options().create(true).append(true).mode(0o600).open(dir.path().join(LOCK))?;
        // This waits only for the last processes of a device whose init has just died.
        lock.lock()?;
        dir.folders().iter().try_for_each(|folder| make_private(folder))?;
        match fs::remove_file(dir.path().join(SOCKET)) {
            Err(error) if error.kind() != ErrorKind::NotFound => return Err(error),
            _ => {}
        }
        let listener = packet::listen(dir.path(), SOCKET)?;
        let socket_inode = fs::metadata(dir.path().join(SOCKET))?.ino();
        turn.unlock()?;
        // A kernel may lack this, and then only a device whose directory is removed lingers.
        let _ = signals::notify_of_removals(&turn);
        Ok(Some(Self { dir, lock, listener, socket_inode, _watched: turn }))
    }

    /// False once the socket has been removed, after which no command can reach the device, not even `shutdown`.
    pub fn is_reachable(&self) -> bool {
        fs::metadata(self.dir.path().join(SOCKET)).is_ok_and(|socket| socket.ino() == self.socket_inode)
    }
}

impl Drop for Claim {
    fn drop(&mut self) {
        if self.is_reachable() {
            let _ = fs::remove_file(self.dir.path().join(SOCKET));
        }
    }
}

fn make_private(path: &Path) -> io::Result<()> {
    DirBuilder::new().recursive(true).mode(PRIVATE).create(path).map_err(|error| match error.kind() {
        ErrorKind::AlreadyExists => io::Error::new(ErrorKind::NotADirectory, "it is not a directory"),
        _ => error,
    })
}

/// Checks that a directory can be a device without harm to what else is in it.
fn adopt(dir: &DeviceDir) -> io::Result<()> {
    let path = dir.path();
    if fs::metadata(path)?.uid() != nix::unistd::geteuid().as_raw() {
        return Err(io::Error::other("it belongs to another user"));
    }
    if fs::read_dir(path)?.next().is_none() {
        return fs::set_permissions(path, Permissions::from_mode(PRIVATE));
    }
    // The system tidies its folders, which must never happen to somebody's own files.
    match dir.folders().into_iter().chain([path.join(BINDER_FILE)]).find(|folder| folder.exists()) {
        Some(folder) if !path.join(LOCK).exists() => {
            Err(io::Error::other(format!("it is not a device, and has a {} of its own", folder.display())))
        }
        _ => Ok(()),
    }
}
