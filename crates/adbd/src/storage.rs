//! Where the paths that Android scripts use are on the host.

use std::ffi::OsString;
use std::path::{Component, Path, PathBuf};
use std::{fs, io};

use hostdroid_protocol::device::DeviceDir;

type Folder = fn(&DeviceDir) -> PathBuf;

const FOLDERS: [(&str, Folder); 5] = [
    ("/data/local/tmp", DeviceDir::local_tmp),
    ("/sdcard", DeviceDir::sdcard),
    ("/mnt/sdcard", DeviceDir::sdcard),
    ("/storage/emulated/0", DeviceDir::sdcard),
    ("/storage/self/primary", DeviceDir::sdcard),
];

/// The writable folders by their names on Android, each with its place in a device's directory.
pub(crate) fn folders() -> impl Iterator<Item = (&'static str, PathBuf)> {
    FOLDERS.into_iter().map(|(name, folder)| (name, folder(&DeviceDir::new(""))))
}

/// Linux's own limit on the links in one path.
const MAX_LINKS: usize = 40;

/// A device's directory, seen as the root of its file system.
#[derive(Clone, Debug)]
pub struct Storage {
    root: PathBuf,
}

impl Storage {
    /// The storage of the device in `directory`.
    pub fn new(directory: &Path) -> Storage {
        Storage { root: directory.canonicalize().unwrap_or_else(|_| directory.to_owned()) }
    }

    pub(crate) fn root(&self) -> &Path {
        &self.root
    }

    /// The host's path for a command's argument. Only one in `/sdcard` or `/data/local/tmp` changes.
    pub fn host_path(&self, path: &Path) -> io::Result<PathBuf> {
        if !folders().any(|(name, _)| path.starts_with(name)) {
            return Ok(path.to_owned());
        }
        let mut mapped = self.confine_leaf(path)?;
        // To `cp` and its like, these endings mean a directory and its contents.
        match path.as_os_str().as_encoded_bytes() {
            [.., b'/'] => mapped.push(""),
            [.., b'/', b'.'] => mapped.push("."),
            _ => {}
        }
        Ok(mapped)
    }

    /// Whether `confined`, which one of the methods below returned, is in a writable folder.
    pub(crate) fn is_writable(&self, confined: &Path) -> bool {
        folders().any(|(_, place)| confined.starts_with(self.root.join(place)))
    }

    /// Resolves `path` as if the device's directory were the root, so that neither `..` nor a
    /// symbolic link leads out of it. The file needn't exist.
    pub(crate) fn confine(&self, path: &Path) -> io::Result<PathBuf> {
        let mut resolved = self.root.clone();
        let mut pending = self.parts_from_last(path);
        let mut links = 0;
        while let Some(part) = pending.pop() {
            if part == ".." {
                if resolved != self.root {
                    resolved.pop();
                }
                continue;
            }
            resolved.push(part);
            let Ok(target) = fs::read_link(&resolved) else { continue };
            links += 1;
            if links > MAX_LINKS {
                return Err(nix::errno::Errno::ELOOP.into());
            }
            resolved.pop();
            if target.is_absolute() {
                resolved.clone_from(&self.root);
            }
            pending.extend(self.parts_from_last(&target));
        }
        Ok(resolved)
    }

    /// Like [`confine`](Self::confine), but a link at the end is meant itself and isn't followed.
    pub(crate) fn confine_leaf(&self, path: &Path) -> io::Result<PathBuf> {
        let path = self.relative(path);
        match (path.parent(), path.file_name()) {
            (Some(parent), Some(name)) => Ok(self.confine(parent)?.join(name)),
            _ => self.confine(&path),
        }
    }

    /// Commands such as `pm path` print the host's paths, so those are understood too.
    fn relative(&self, path: &Path) -> PathBuf {
        let in_folder = |(name, place): (&str, PathBuf)| Some(place.join(path.strip_prefix(name).ok()?));
        let in_root = path.strip_prefix(&self.root).ok().map(Path::to_owned);
        in_root.or_else(|| folders().find_map(in_folder)).unwrap_or_else(|| path.to_owned())
    }

    fn parts_from_last(&self, path: &Path) -> Vec<OsString> {
        let named = |part: &Component| matches!(part, Component::Normal(_) | Component::ParentDir);
        self.relative(path).components().rev().filter(named).map(|part| part.as_os_str().to_owned()).collect()
    }
}

#[cfg(test)]
mod tests {
    use std::os::unix::fs::symlink;

    use super::*;

    fn storage() -> (tempfile::TempDir, Storage) {
        let directory = tempfile::tempdir().unwrap();
        let storage = Storage::new(directory.path());
        fs::create_dir(directory.path().join("sdcard")).unwrap();
        (directory, storage)
    }

    #[test]
    fn dots_stop_at_the_root() {
        let (_guard, storage) = storage();
        assert_eq!(storage.confine("/sdcard/../../../a".as_ref()).unwrap(), storage.root.join("a"));
    }

    #[test]
    fn an_absolute_link_starts_again_at_the_root() {
        let (_guard, storage) = storage();
        symlink("/a", storage.root.join("sdcard/link")).unwrap();
        assert_eq!(storage.confine("/sdcard/link/b".as_ref()).unwrap(), storage.root.join("a/b"));
    }

    #[test]
    fn a_loop_of_links_is_an_error() {
        let (_guard, storage) = storage();
        symlink("loop", storage.root.join("sdcard/loop")).unwrap();
        assert!(storage.confine("/sdcard/loop".as_ref()).is_err());
    }

    #[test]
    fn another_name_for_the_card_is_the_same_folder() {
        let (_guard, storage) = storage();
        assert_eq!(
            storage.host_path("/storage/emulated/0/a".as_ref()).unwrap(),
            storage.root.join("sdcard/a")
        );
    }

    #[test]
    fn a_path_that_only_begins_alike_is_the_hosts() {
        let (_guard, storage) = storage();
        assert_eq!(storage.host_path("/sdcard2/a".as_ref()).unwrap(), Path::new("/sdcard2/a"));
    }
}
