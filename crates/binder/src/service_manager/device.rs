//! A device's `binder` file, which names its service manager and lists its processes' uids.
//!
//! Uids are listed by pid and birth, and stay listed after a process's death. So a oneway call that is
//! read long after its sender was reaped still has the right uid, whoever has the pid by then.

use std::fs::{self, File};
use std::io;
use std::os::unix::fs::{FileExt, MetadataExt, OpenOptionsExt};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};

use hostdroid_sys::open_with_birth;
use parking_lot::Mutex;
use serde::{Deserialize, Serialize};

use crate::transport::wire::{self, ProcessId, Reference};

/// system_server's uid.
pub const SYSTEM_UID: u32 = 1000;
/// The uid of every process that has not been assigned one.
pub const SHELL_UID: u32 = 2000;
/// The first app's uid.
pub const FIRST_APPLICATION_UID: u32 = 10_000;

const FILE_NAME: &str = "binder";
const MAGIC: [u8; 8] = *b"HDBINDER";
const HEADER_SIZE: usize = 256;

const BUCKETS: u32 = 1024;
const ENTRIES_PER_BUCKET: usize = 16;
const ENTRY_SIZE: usize = 16;

#[derive(Serialize, Deserialize)]
struct Header {
    magic: [u8; 8],
    version: u32,
    /// The directory's device and inode numbers. A copy of a running device's directory is not that device.
    directory: (u64, u64),
    manager: Reference,
}

fn identify(dir: &Path) -> io::Result<(u64, u64)> {
    fs::metadata(dir).map(|metadata| (metadata.dev(), metadata.ino()))
}

/// Replaces the file with one that names `manager` and lists no process.
pub(super) fn write_manager(dir: &Path, manager: Reference) -> io::Result<()> {
    let bytes =
        wire::encoded(&Header { magic: MAGIC, version: wire::VERSION, directory: identify(dir)?, manager })?;
    let draft = dir.join(FILE_NAME).with_extension("new");
    File::options()
        .write(true)
        .create(true)
        .truncate(true)
        .mode(0o600)
        .open(&draft)?
        .write_all_at(&bytes, 0)?;
    fs::rename(draft, dir.join(FILE_NAME))
}

/// The service manager that last ran in `dir`, or `NotFound`.
pub(super) fn read_manager(dir: &Path) -> io::Result<Reference> {
    let mut bytes = [0; HEADER_SIZE];
    let length = File::open(dir.join(FILE_NAME))?.read_at(&mut bytes, 0)?;
    match wire::decode(&mut &bytes[..length]) {
        Ok(Header { magic: MAGIC, version: wire::VERSION, directory, manager })
            if directory == identify(dir)? =>
        {
            Ok(manager)
        }
        Ok(Header { magic: MAGIC, version, .. }) if version != wire::VERSION => {
            Err(io::Error::other(format!("it speaks binder version {version}, not {}", wire::VERSION)))
        }
        _ => Err(io::ErrorKind::NotFound.into()),
    }
}

/// One process in the table. An unused entry is all zeros.
#[derive(Clone, Copy)]
struct Entry {
    birth: u64,
    pid: i32,
    uid: u32,
}

impl Entry {
    fn from_bytes(bytes: [u8; ENTRY_SIZE]) -> Self {
        let bits = u128::from_le_bytes(bytes);
        Self { birth: bits as u64, pid: (bits >> 64) as i32, uid: (bits >> 96) as u32 }
    }

    fn to_bytes(self) -> [u8; ENTRY_SIZE] {
        let pid = u128::from(self.pid.cast_unsigned());
        (u128::from(self.birth) | pid << 64 | u128::from(self.uid) << 96).to_le_bytes()
    }

    fn is_free(&self) -> bool {
        match open_with_birth(self.pid) {
            Ok((_, birth)) => birth != self.birth,
            Err(error) => !crate::transport::means_exhausted(&error),
        }
    }
}

/// The entries among which `pid` is listed, each with its offset in the file.
fn read_bucket(file: &File, pid: i32) -> io::Result<[(u64, Entry); ENTRIES_PER_BUCKET]> {
    let mut bytes = [[0; ENTRY_SIZE]; ENTRIES_PER_BUCKET];
    let start = HEADER_SIZE + (pid.cast_unsigned() % BUCKETS) as usize * size_of_val(&bytes);
    file.read_at(bytes.as_flattened_mut(), start as u64)?;
    Ok(std::array::from_fn(|index| ((start + index * ENTRY_SIZE) as u64, Entry::from_bytes(bytes[index]))))
}

/// The writing side of a device's table of uids. It starts no thread and sets up no binder state.
#[derive(Debug)]
pub struct UidTable(File);

impl UidTable {
    /// Opens the table of the device in `dir`, whose service manager must have started.
    pub fn open(dir: &Path) -> io::Result<Self> {
        File::options().read(true).write(true).open(dir.join(FILE_NAME)).map(Self)
    }

    /// Gives the process `pid` its uid. It must not have used binder yet, nor have been reaped.
    pub fn assign(&self, pid: i32, uid: u32) -> io::Result<()> {
        self.insert(Entry { birth: open_with_birth(pid)?.1, pid, uid })
    }

    /// The uid of the running process `pid`, if it has been assigned one.
    pub fn uid_of(&self, pid: i32) -> io::Result<Option<u32>> {
        find(&self.0, pid, open_with_birth(pid)?.1)
    }

    /// Takes the process's own entry, or an unused one, or that of the oldest process that has gone.
    fn insert(&self, new: Entry) -> io::Result<()> {
        let mut bucket = read_bucket(&self.0, new.pid)?;
        bucket.sort_by_key(|(_, entry)| entry.birth);
        let own = bucket.iter().find(|(_, entry)| (entry.pid, entry.birth) == (new.pid, new.birth));
        let place = own.or_else(|| bucket.iter().find(|(_, entry)| entry.pid == 0 || entry.is_free()));
        self.0
            .write_all_at(&new.to_bytes(), place.ok_or_else(|| io::Error::other("the uid table is full"))?.0)
    }
}

fn look_up(dir: &Path, pid: i32, birth: u64) -> io::Result<Option<u32>> {
    find(&File::open(dir.join(FILE_NAME))?, pid, birth)
}

fn find(file: &File, pid: i32, birth: u64) -> io::Result<Option<u32>> {
    let bucket = read_bucket(file, pid)?;
    Ok(bucket.iter().find(|(_, entry)| (entry.pid, entry.birth) == (pid, birth)).map(|(_, entry)| entry.uid))
}

static DEFAULT_DEVICE: Mutex<Option<PathBuf>> = Mutex::new(None);

/// A device that this process has hosted or connected to.
struct KnownDevice {
    manager: ProcessId,
    dir: PathBuf,
    /// Kept open for the callers that arrive when descriptors have run out.
    table: Option<File>,
}

static KNOWN_DEVICES: Mutex<Vec<KnownDevice>> = Mutex::new(Vec::new());

/// Makes `dir` this process's device, whatever the environment says. This opens and starts nothing.
pub fn set_default_device(dir: &Path) {
    *DEFAULT_DEVICE.lock() = Some(absolute(dir));
}

/// The directory of this process's device.
///
/// That is `$HOSTDROID_DEVICE`, or else `hostdroid/device` in `$XDG_STATE_HOME` or `~/.local/state`.
/// For a user with no home directory it is `hostdroid-UID` in the temporary directory.
pub fn default_device_dir() -> PathBuf {
    let variable = |name| std::env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
    DEFAULT_DEVICE.lock().clone().or_else(|| variable("HOSTDROID_DEVICE")).unwrap_or_else(|| {
        let home = || variable("HOME").filter(|home| home.is_dir()).map(|home| home.join(".local/state"));
        match variable("XDG_STATE_HOME").filter(|dir| dir.is_absolute()).or_else(home) {
            Some(state) => state.join("hostdroid/device"),
            None => std::env::temp_dir().join(format!("hostdroid-{}", nix::unistd::geteuid())),
        }
    })
}

fn absolute(dir: &Path) -> PathBuf {
    std::path::absolute(dir).unwrap_or_else(|_| dir.to_owned())
}

/// Has callers' uids looked up in `dir` too, until that device stops.
pub(super) fn remember(dir: &Path, manager: ProcessId) {
    let (dir, mut devices) = (absolute(dir), KNOWN_DEVICES.lock());
    if !devices.iter().any(|known| (known.manager, &known.dir) == (manager, &dir)) {
        devices.retain(|KnownDevice { manager, .. }| {
            !Entry { birth: manager.birth, pid: manager.pid, uid: 0 }.is_free()
        });
        devices.push(KnownDevice { manager, table: File::open(dir.join(FILE_NAME)).ok(), dir });
    }
}

/// The uid that one of this process's devices has assigned. No two processes share a pid and a birth,
/// so any table that lists the process is right.
fn assigned_uid(pid: i32, birth: u64) -> io::Result<Option<u32>> {
    let mut dirs = vec![default_device_dir()];
    let devices = KNOWN_DEVICES.lock();
    dirs.extend(devices.iter().map(|known| known.dir.clone()));
    dirs.dedup();
    let mut unlisted = Ok(None);
    for dir in dirs {
        let found = look_up(&dir, pid, birth).or_else(|error| {
            let kept = devices.iter().rfind(|known| known.dir == dir).and_then(|known| known.table.as_ref());
            find(kept.ok_or(error)?, pid, birth)
        });
        match found {
            Ok(Some(uid)) => return Ok(Some(uid)),
            Err(error) if crate::transport::means_exhausted(&error) && dir.join(FILE_NAME).exists() => {
                unlisted = Err(error);
            }
            Ok(None) | Err(_) => {}
        }
    }
    unlisted
}

/// Fails only if a table cannot be opened for lack of descriptors: an app must not pass for the shell then.
pub(crate) fn uid_of(pid: i32, birth: u64) -> io::Result<u32> {
    Ok(assigned_uid(pid, birth)?.unwrap_or(SHELL_UID))
}

pub(crate) fn own_uid() -> u32 {
    /// The pid and its uid. The pid tells a fork that this is not about it.
    static ASSIGNED: AtomicU64 = AtomicU64::new(0);
    let (pid, cached) = (std::process::id(), ASSIGNED.load(Ordering::Relaxed));
    if cached >> 32 == u64::from(pid) {
        return cached as u32;
    }
    let found =
        open_with_birth(pid.cast_signed()).and_then(|(_, birth)| assigned_uid(pid.cast_signed(), birth));
    let Ok(Some(uid)) = found else { return SHELL_UID };
    ASSIGNED.store(u64::from(pid) << 32 | u64::from(uid), Ordering::Relaxed);
    uid
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Beyond any `pid_max`, so never a live process.
    const GONE: i32 = 1 << 30;

    fn table() -> (tempfile::TempDir, UidTable) {
        let dir = tempfile::tempdir().unwrap();
        File::create(dir.path().join(FILE_NAME)).unwrap();
        let table = UidTable::open(dir.path()).unwrap();
        (dir, table)
    }

    #[test]
    fn each_process_that_had_a_pid_keeps_its_own_uid() {
        let (dir, table) = table();
        table.insert(Entry { birth: 1, pid: GONE, uid: 10_001 }).unwrap();
        table.insert(Entry { birth: 2, pid: GONE, uid: 10_002 }).unwrap();
        let uids = [1, 2, 3].map(|birth| look_up(dir.path(), GONE, birth).unwrap());
        assert_eq!(uids, [Some(10_001), Some(10_002), None]);
    }

    #[test]
    fn live_process_is_never_evicted() {
        let (dir, table) = table();
        let pid = std::process::id().cast_signed();
        let birth = open_with_birth(pid).unwrap().1;
        table.assign(pid, 10_001).unwrap();
        (1..100).for_each(|n| table.insert(Entry { birth: birth + n, pid: GONE + pid, uid: 1 }).unwrap());
        assert_eq!(look_up(dir.path(), pid, birth).unwrap(), Some(10_001));
    }
}
