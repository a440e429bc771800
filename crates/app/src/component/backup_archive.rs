//! What a backup holds, and its form as a tar archive.

use std::collections::BTreeMap;
use std::fmt;
use std::fs::{self, File};
use std::io::{self, BufReader, BufWriter, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use crate::Uri;

/// Android's quota for a key/value backup, all of which is held in memory.
const MAX_VALUE_BYTES: u64 = 5 << 20;

/// Keeps a key such as `..` from being a path.
const KEY_PREFIX: &str = "key-";

/// The folders of an app's directory that a full backup leaves out.
const NOT_BACKED_UP: [&str; 3] = ["cache", "code_cache", "no_backup"];

/// A key/value backup. Keys and values together may take 5 MiB.
pub type BackupData = BTreeMap<String, Vec<u8>>;

pub(super) fn write_values(data: &BackupData, out: File) -> io::Result<()> {
    let bytes = data.iter().map(|(key, value)| (key.len() + value.len()) as u64).sum::<u64>();
    if bytes > MAX_VALUE_BYTES {
        return Err(io::Error::other(format!(
            "Size quota exceeded: {bytes} bytes, of {MAX_VALUE_BYTES} allowed"
        )));
    }
    let mut archive = tar::Builder::new(BufWriter::new(out));
    for (key, value) in data {
        let mut header = tar::Header::new_gnu();
        header.set_size(value.len() as u64);
        header.set_mode(0o600);
        archive.append_data(&mut header, format!("{KEY_PREFIX}{}", Uri::encode(key)), value.as_slice())?;
    }
    archive.into_inner()?.flush()
}

pub(super) fn read_values(backup: &File) -> io::Result<BackupData> {
    let (mut data, mut room) = (BackupData::new(), MAX_VALUE_BYTES);
    for entry in tar::Archive::new(BufReader::new(backup)).entries()? {
        let mut entry = entry?;
        let key = entry.path()?.to_str().and_then(|path| path.strip_prefix(KEY_PREFIX)).map(Uri::decode);
        let key = key.ok_or_else(|| damaged("an entry is no key"))?;
        room = room.checked_sub(entry.size()).ok_or_else(|| damaged("it is over the quota"))?;
        entry.read_to_end(data.entry(key).or_default())?;
    }
    Ok(data)
}

fn damaged(cause: impl fmt::Display) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, format!("the backup is damaged: {cause}"))
}

/// Reads a backup through and goes back to its start, so that a damaged one changes nothing.
pub(super) fn check(mut backup: &File) -> io::Result<()> {
    const BLOCK: usize = 512;
    let start = backup.stream_position()?;
    let mut archive = tar::Archive::new(BufReader::new(backup));
    archive.entries()?.try_for_each(|entry| entry.map(drop)).map_err(damaged)?;
    // An archive ends with two empty blocks. The reader has taken the first, unless it met the end of the file.
    archive.into_inner().read_exact(&mut [0; BLOCK]).map_err(|_| damaged("it is cut short"))?;
    backup.seek(SeekFrom::Start(start)).map(drop)
}

/// A full backup that is being written.
pub struct FullBackup {
    data_dir: PathBuf,
    archive: tar::Builder<BufWriter<File>>,
}

impl FullBackup {
    pub(super) fn new(data_dir: &Path, out: File) -> Self {
        Self { data_dir: data_dir.to_owned(), archive: tar::Builder::new(BufWriter::new(out)) }
    }

    /// Adds all of the app's directory, except the folders `cache`, `code_cache` and `no_backup`.
    pub fn add_data_dir(&mut self) -> io::Result<()> {
        let mut entries = sorted_entries(&self.data_dir)?;
        entries.retain(|path| !NOT_BACKED_UP.iter().any(|name| path.ends_with(name)));
        entries.iter().try_for_each(|path| self.add(path))
    }

    /// Adds a file, or a folder with all that it holds. It must lie in the app's directory, to which a relative
    /// path is relative. As on Android, links, pipes and sockets are left out.
    pub fn add(&mut self, path: impl AsRef<Path>) -> io::Result<()> {
        let mut paths = vec![self.data_dir.join(path)];
        while let Some(path) = paths.pop() {
            let about =
                |error: io::Error| io::Error::new(error.kind(), format!("{}: {error}", path.display()));
            let outside = |_| about(io::Error::other("it is outside the app's directory"));
            let name = path.strip_prefix(&self.data_dir).map_err(outside)?;
            let kind = fs::symlink_metadata(&path).map_err(about)?.file_type();
            if (kind.is_file() || kind.is_dir()) && name != Path::new("") {
                self.archive.append_path_with_name(&path, name).map_err(about)?;
            }
            if kind.is_dir() {
                paths.extend(sorted_entries(&path).map_err(about)?.into_iter().rev());
            }
        }
        Ok(())
    }

    pub(super) fn finish(self) -> io::Result<()> {
        self.archive.into_inner()?.flush()
    }
}

impl fmt::Debug for FullBackup {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("FullBackup").field("data_dir", &self.data_dir).finish_non_exhaustive()
    }
}

fn sorted_entries(dir: &Path) -> io::Result<Vec<PathBuf>> {
    let mut paths = fs::read_dir(dir)?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
    paths.sort();
    Ok(paths)
}

/// Removes all that a folder holds.
pub(super) fn empty(dir: &Path) -> io::Result<()> {
    sorted_entries(dir)?.iter().try_for_each(|path| match fs::symlink_metadata(path)?.is_dir() {
        true => fs::remove_dir_all(path),
        false => fs::remove_file(path),
    })
}

/// One file or folder of a full backup. Read it, unpack it, or drop it to leave it out.
pub struct RestoredFile<'a> {
    data_dir: &'a Path,
    path: PathBuf,
    entry: tar::Entry<'a, BufReader<&'a File>>,
}

impl RestoredFile<'_> {
    /// Where it was, relative to the app's directory.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Whether it is a folder. What it holds comes next.
    pub fn is_dir(&self) -> bool {
        self.entry.header().entry_type().is_dir()
    }

    /// Puts it back where it was.
    pub fn unpack(mut self) -> io::Result<()> {
        self.entry.unpack_in(self.data_dir).map(drop)
    }
}

impl Read for RestoredFile<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.entry.read(buffer)
    }
}

impl fmt::Debug for RestoredFile<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("RestoredFile").field("path", &self.path).finish_non_exhaustive()
    }
}

pub(super) fn read_files(
    backup: &File,
    data_dir: &Path,
    mut restore: impl FnMut(RestoredFile<'_>) -> io::Result<()>,
) -> io::Result<()> {
    let mut archive = tar::Archive::new(BufReader::new(backup));
    for entry in archive.entries()? {
        let entry = entry?;
        restore(RestoredFile { data_dir, path: entry.path()?.into_owned(), entry })?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn written(data: &BackupData) -> File {
        let mut file = tempfile::tempfile().unwrap();
        write_values(data, file.try_clone().unwrap()).unwrap();
        file.rewind().unwrap();
        file
    }

    #[test]
    fn keys_of_any_spelling_come_back() {
        let keys = ["", "..", "a/b", "%41 é\n", &"long".repeat(100)].map(str::to_owned);
        let data: BackupData = std::iter::zip(keys, (0..).map(|n| vec![n; 700])).collect();
        let file = written(&data);
        check(&file).unwrap();
        assert_eq!(read_values(&file).unwrap(), data);
    }

    #[test]
    fn archive_cut_between_two_entries_is_damaged() {
        let file =
            written(&[("a", vec![1]), ("b", vec![2])].map(|(key, value)| (key.to_owned(), value)).into());
        file.set_len(1024).unwrap();
        assert_eq!(check(&file).unwrap_err().to_string(), "the backup is damaged: it is cut short");
    }

    #[test]
    fn values_over_the_quota_are_refused() {
        let data = BackupData::from([("big".to_owned(), vec![0; 6 << 20])]);
        let refusal = write_values(&data, tempfile::tempfile().unwrap()).unwrap_err();
        assert!(refusal.to_string().starts_with("Size quota exceeded"), "{refusal}");
    }

    #[test]
    fn file_outside_the_apps_directory_is_refused() {
        let (dir, other) = (tempfile::tempdir().unwrap(), tempfile::NamedTempFile::new().unwrap());
        let refusal =
            FullBackup::new(dir.path(), tempfile::tempfile().unwrap()).add(other.path()).unwrap_err();
        assert!(refusal.to_string().ends_with("it is outside the app's directory"), "{refusal}");
    }
}
