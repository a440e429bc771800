//! Copying a user's files into a stage, within limits.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, ErrorKind, Read, Write};
use std::os::unix::fs::OpenOptionsExt;
use std::path::Path;

use hostdroid_manifest::xml;
use hostdroid_package_manager::{Failure, FailureCode, Source, Stage};
use nix::fcntl::{FcntlArg, OFlag, fcntl};

/// The size of an APK, of a library, and of all of `res/`.
pub(crate) const MAX_SIZE: u64 = 1 << 30;
const BUFFER_SIZE: usize = 256 << 10;

/// What an input turned out to be.
pub(crate) enum Format {
    /// A source manifest, with its bytes.
    Text(Vec<u8>),
    Archive,
}

/// A stream that must hold `left` more bytes, and that is not read past them.
pub(crate) struct Exactly<'a> {
    pub stream: &'a mut dyn Read,
    pub left: Option<u64>,
}

impl Read for Exactly<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let Some(left) = &mut self.left else { return self.stream.read(buffer) };
        let count = (&mut self.stream).take(*left).read(buffer)?;
        if count == 0 && *left > 0 && !buffer.is_empty() {
            return Err(io::Error::other(format!("it ended {left} bytes short of the size given")));
        }
        *left -= count as u64;
        Ok(count)
    }
}

pub(crate) fn unreadable(path: &Path, cause: impl std::fmt::Display) -> Failure {
    FailureCode::InvalidPath.because(format_args!("can't read {}: {cause}", path.display()))
}

/// Opens a file or a pipe. A FIFO that nobody writes to reads as empty instead of waiting.
pub(crate) fn open(path: &Path) -> Result<File, Failure> {
    let open = || {
        let file = File::options().read(true).custom_flags(OFlag::O_NONBLOCK.bits()).open(path)?;
        fcntl(&file, FcntlArg::F_SETFL(OFlag::empty()))?;
        Ok(file)
    };
    open().map_err(|error: io::Error| unreadable(path, error))
}

/// Copies a manifest or an APK into the stage, telling them apart by their first bytes.
pub(crate) fn source(stage: &Stage, input: &mut dyn Read, name: &Path) -> Result<Format, Failure> {
    let mut bytes = Vec::new();
    let mut read = |count: u64, bytes: &mut Vec<u8>| {
        input.take(count).read_to_end(bytes).map_err(|error| unreadable(name, error))
    };
    read(4, &mut bytes)?;
    let refuse =
        |what: &str| Err(FailureCode::InvalidPackage.because(format_args!("{} {what}", name.display())));
    match bytes[..] {
        [] => refuse("is empty"),
        [b'P', b'K', ..] => stream(&mut bytes.chain(input), name, &stage.source_path(Source::Apk), MAX_SIZE)
            .map(|_| Format::Archive),
        _ if name.extension().is_some_and(|end| end.eq_ignore_ascii_case("apk")) => {
            Err(FailureCode::NotApk.because(format_args!("{} is not a zip archive", name.display())))
        }
        [0x7f, b'E', b'L', b'F'] => {
            refuse("is a library: install its manifest, and name the library with --library")
        }
        [3, 0, 8, 0] => refuse("is a compiled manifest: install the APK that it came from"),
        _ => {
            // One byte too many lets the parser report the limit.
            read(xml::MAX_FILE_SIZE as u64 + 1 - bytes.len() as u64, &mut bytes)?;
            let path = stage.source_path(Source::Manifest);
            fs::write(&path, &bytes).map_err(|error| Failure::writing(&path, &error))?;
            Ok(Format::Text(bytes))
        }
    }
}

/// Copies the files of `res/`, which has one level of directories.
pub(crate) fn res(from: &Path, to: &Path) -> Result<(), Failure> {
    let list = |directory: &Path| {
        let names =
            directory.read_dir().and_then(|entries| entries.map(|entry| Ok(entry?.file_name())).collect());
        let names: Vec<_> = names.map_err(|error| unreadable(directory, error))?;
        Ok::<_, Failure>(
            names.into_iter().filter(|name: &std::ffi::OsString| !name.as_encoded_bytes().starts_with(b".")),
        )
    };
    let mut room = MAX_SIZE;
    for kind in list(from)?.filter(|kind| from.join(kind).is_dir()) {
        let (from, to) = (from.join(&kind), to.join(&kind));
        fs::create_dir_all(&to).map_err(|error| Failure::writing(&to, &error))?;
        for name in list(&from)?.filter(|name| from.join(name).is_file()) {
            room -= file(&from.join(&name), &to.join(&name), room)?;
        }
    }
    Ok(())
}

/// Copies a regular file of at most `limit` bytes, and returns its size.
pub(crate) fn file(from: &Path, to: &Path, limit: u64) -> Result<u64, Failure> {
    let input = open(from)?;
    if input.metadata().map_err(|error| unreadable(from, error))?.len() > limit {
        return Err(too_large(from));
    }
    // Between two files, this copies inside the kernel.
    let copied = File::create(to).and_then(|mut output| io::copy(&mut input.take(limit), &mut output));
    copied.map_err(|error| Failure::writing(to, &error))
}

fn stream(input: &mut dyn Read, name: &Path, to: &Path, mut room: u64) -> Result<(), Failure> {
    let mut input = BufReader::with_capacity(BUFFER_SIZE, input);
    let mut output = File::create(to).map_err(|error| Failure::writing(to, &error))?;
    loop {
        let chunk = match input.fill_buf() {
            Ok([]) => return Ok(()),
            Ok(chunk) => chunk,
            Err(error) if error.kind() == ErrorKind::Interrupted => continue,
            Err(error) => return Err(unreadable(name, error)),
        };
        let count = chunk.len();
        room = room.checked_sub(count as u64).ok_or_else(|| too_large(name))?;
        output.write_all(chunk).map_err(|error| Failure::writing(to, &error))?;
        input.consume(count);
    }
}

fn too_large(name: &Path) -> Failure {
    let cause =
        format!("{} takes the package past {} GiB, which is the limit", name.display(), MAX_SIZE >> 30);
    FailureCode::InvalidPackage.because(cause)
}
