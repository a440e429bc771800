//! The file service, behind `adb push`, `pull` and `ls`.

use std::ffi::OsStr;
use std::fs::{self, File, Metadata, Permissions};
use std::io::{self, BufWriter, Read, Write};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};
use std::path::{Path, PathBuf};
use std::time::{Duration, UNIX_EPOCH};

use nix::errno::Errno;
use nix::sys::stat::SFlag;

use crate::packet::malformed;
use crate::storage::Storage;
use crate::stream::Stream;

const MAX_PATH: usize = 1024;
const MAX_CHUNK: usize = 64 << 10;

type Tag = [u8; 4];

pub(crate) fn serve(stream: &Stream, storage: &Storage) -> io::Result<()> {
    let mut sync = Sync { storage, input: stream, output: BufWriter::with_capacity(4 * MAX_CHUNK, stream) };
    loop {
        let more = sync.request().or_else(|error| {
            // As on Android, a failure ends the session.
            sync.message(b"FAIL", describe(&error).as_bytes()).map(|()| false)
        })?;
        sync.output.flush()?;
        if !more {
            return Ok(());
        }
    }
}

/// adb puts this after words of its own, where "(os error 2)" would be noise.
fn describe(error: &io::Error) -> String {
    error.raw_os_error().map_or_else(|| error.to_string(), |code| Errno::from_raw(code).desc().to_owned())
}

struct Sync<'a> {
    storage: &'a Storage,
    input: &'a Stream,
    output: BufWriter<&'a Stream>,
}

impl Sync<'_> {
    /// Serves one request, and returns whether another may follow.
    fn request(&mut self) -> io::Result<bool> {
        let (tag, length) = self.header()?;
        let argument = self.bytes(length, MAX_PATH, "path")?;
        let path = Path::new(OsStr::from_bytes(&argument));
        match &tag {
            b"STAT" => self.words(b"STAT", &self.lstat(path).as_ref().map(short_status).unwrap_or_default()),
            b"LST2" => self.long_status(&tag, self.lstat(path)),
            b"STA2" => self.long_status(&tag, self.storage.confine(path).and_then(fs::metadata)),
            b"LIST" => self.list(path),
            b"RECV" => self.pull(path),
            b"SEND" => self.push(&argument),
            b"QUIT" => return Ok(false),
            _ => Err(malformed(format!("unknown request {}", tag.escape_ascii()))),
        }?;
        Ok(true)
    }

    fn header(&mut self) -> io::Result<(Tag, u32)> {
        let mut header = [[0; 4]; 2];
        self.input.read_exact(header.as_flattened_mut())?;
        Ok((header[0], u32::from_le_bytes(header[1])))
    }

    fn bytes(&mut self, length: u32, limit: usize, what: &str) -> io::Result<Vec<u8>> {
        if length as usize > limit {
            return Err(malformed(format!("{what} too long: {length} bytes, and the limit is {limit}")));
        }
        let mut bytes = vec![0; length as usize];
        self.input.read_exact(&mut bytes).map(|()| bytes)
    }

    fn words(&mut self, tag: &Tag, words: &[u32]) -> io::Result<()> {
        self.output.write_all(tag)?;
        words.iter().try_for_each(|word| self.output.write_all(&word.to_le_bytes()))
    }

    fn message(&mut self, tag: &Tag, bytes: &[u8]) -> io::Result<()> {
        self.words(tag, &[bytes.len() as u32])?;
        self.output.write_all(bytes)
    }

    /// A last slash asks for what a link leads to.
    fn lstat(&self, path: &Path) -> io::Result<Metadata> {
        let follow = path.as_os_str().as_bytes().ends_with(b"/");
        fs::symlink_metadata(if follow {
            self.storage.confine(path)
        } else {
            self.storage.confine_leaf(path)
        }?)
    }

    fn long_status(&mut self, tag: &Tag, status: io::Result<Metadata>) -> io::Result<()> {
        let halves = |value: u64| [value as u32, (value >> 32) as u32];
        let mut words = match status {
            Ok(status) => {
                let times = [status.atime(), status.mtime(), status.ctime()].map(|time| halves(time as u64));
                let owner = [status.mode(), status.nlink() as u32, status.uid(), status.gid()];
                let identity = [status.dev(), status.ino()].map(halves);
                [&[0], identity.as_flattened(), &owner, &halves(status.size()), times.as_flattened()].concat()
            }
            Err(error) => vec![error.raw_os_error().unwrap_or(Errno::EINVAL as i32) as u32],
        };
        words.resize(17, 0);
        self.words(tag, &words)
    }

    /// A directory that can't be read is listed as empty, as on Android.
    fn list(&mut self, path: &Path) -> io::Result<()> {
        for entry in self.storage.confine(path).and_then(fs::read_dir).into_iter().flatten().flatten() {
            let (Ok(status), name) = (entry.metadata(), entry.file_name()) else { continue };
            let [mode, size, modified] = short_status(&status);
            self.words(b"DENT", &[mode, size, modified, name.len() as u32])?;
            self.output.write_all(name.as_bytes())?;
        }
        self.words(b"DONE", &[0; 4])
    }

    fn pull(&mut self, path: &Path) -> io::Result<()> {
        let path = self.storage.confine(path)?;
        // Opening a named pipe would wait for ever.
        if !fs::metadata(&path)?.is_file() {
            return Err(io::Error::other("not a regular file"));
        }
        let (mut file, mut chunk) = (File::open(path)?, vec![0; MAX_CHUNK]);
        loop {
            match file.read(&mut chunk)? {
                0 => return self.words(b"DONE", &[0]),
                count => self.message(b"DATA", &chunk[..count])?,
            }
        }
    }

    fn push(&mut self, argument: &[u8]) -> io::Result<()> {
        let (path, mode) = split_mode(argument).ok_or_else(|| malformed("a push needs PATH,MODE"))?;
        let mut upload = Upload::begin(self.storage, path, mode);
        // The host reads no answer until it has sent everything, so a failure has to wait until then.
        let modified = loop {
            match self.header()? {
                (tag, modified) if &tag == b"DONE" => break modified,
                (tag, length) if &tag == b"DATA" => {
                    let chunk = self.bytes(length, MAX_CHUNK, "chunk")?;
                    upload = upload.and_then(|mut upload| upload.file.write_all(&chunk).map(|()| upload));
                }
                (tag, _) => return Err(malformed(format!("{} in the middle of a push", tag.escape_ascii()))),
            }
        };
        upload?.finish(modified)?;
        self.words(b"OKAY", &[0])
    }
}

fn short_status(status: &Metadata) -> [u32; 3] {
    [status.mode(), status.size() as u32, status.mtime() as u32]
}

/// The mode is read as C's `strtoul` would: adb writes it in decimal, and some libraries in octal.
fn split_mode(argument: &[u8]) -> Option<(&Path, u32)> {
    let comma = argument.iter().rposition(|byte| *byte == b',')?;
    let digits = str::from_utf8(&argument[comma + 1..]).ok()?;
    let mode = u32::from_str_radix(digits, if digits.starts_with('0') { 8 } else { 10 }).ok()?;
    Some((Path::new(OsStr::from_bytes(&argument[..comma])), mode))
}

/// A file on its way in. It replaces the old one only when it is whole.
struct Upload {
    file: tempfile::NamedTempFile,
    destination: PathBuf,
    mode: u32,
}

impl Upload {
    fn begin(storage: &Storage, path: &Path, mode: u32) -> io::Result<Upload> {
        let destination = storage.confine_leaf(path)?;
        if destination.is_dir() && !destination.is_symlink() {
            return Err(Errno::EISDIR.into());
        }
        let Some(directory) = destination.parent().filter(|directory| storage.is_writable(directory)) else {
            return Err(io::Error::other("Read-only file system: push to /data/local/tmp or /sdcard"));
        };
        fs::create_dir_all(directory)?;
        Ok(Upload { file: tempfile::NamedTempFile::with_prefix_in(".push", directory)?, destination, mode })
    }

    fn finish(self, modified: u32) -> io::Result<()> {
        if self.mode & SFlag::S_IFMT.bits() == SFlag::S_IFLNK.bits() {
            // What was sent is the link's target, with a NUL after it.
            let mut target = Vec::new();
            self.file.reopen()?.take(MAX_CHUNK as u64).read_to_end(&mut target)?;
            let staged = self.file.into_temp_path();
            fs::remove_file(&staged)?;
            symlink(OsStr::from_bytes(target.strip_suffix(b"\0").unwrap_or(&target)), &staged)?;
            return Ok(staged.persist(self.destination)?);
        }
        self.file.as_file().set_permissions(Permissions::from_mode(self.mode & 0o777))?;
        self.file.as_file().set_modified(UNIX_EPOCH + Duration::from_secs(modified.into()))?;
        self.file.persist(self.destination)?;
        Ok(())
    }
}
