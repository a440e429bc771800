//! Checking that a library is one that the zygote can enter, without running any of it.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use elf::ElfStream;
use elf::abi::ET_DYN;
use elf::endian::AnyEndian;
use hostdroid_package_manager::{Failure, FailureCode};
use hostdroid_protocol::device::{ENTRY_PREFIX, ENTRY_SYMBOL};

use crate::copy;

/// Where an ELF header has its machine, in either class.
const MACHINE: std::ops::Range<usize> = 18..20;

/// Copies `library` to `staged` and checks the copy, which can no longer change.
pub(crate) fn stage(library: &Path, staged: &Path) -> Result<(), Failure> {
    let refuse = |cause: String| {
        FailureCode::BadLibrary.because(format_args!("the library {} {cause}", library.display()))
    };
    match library.metadata() {
        Err(error) => return Err(refuse(format!("can't be read: {error}"))),
        Ok(metadata) if !metadata.is_file() => return Err(refuse("is not a regular file".to_owned())),
        Ok(_) => copy::file(library, staged, copy::MAX_SIZE)?,
    };
    check(staged).map_err(refuse)
}

/// The error continues a sentence about the library.
fn check(path: &Path) -> Result<(), String> {
    let damaged = |cause: elf::ParseError| format!("is not a whole ELF shared library ({cause})");
    let file = File::open(path).map_err(|error| format!("can't be read: {error}"))?;
    let mut elf = ElfStream::<AnyEndian, _>::open_stream(file).map_err(damaged)?;
    if elf.ehdr.e_type != ET_DYN {
        return Err("is not a shared library: build it with crate-type = [\"cdylib\"]".to_owned());
    }
    if own_machine().is_some_and(|machine| machine != elf.ehdr.e_machine) {
        return Err(format!("was built for another processor: rebuild it for {}", std::env::consts::ARCH));
    }
    let entries: Vec<_> = match elf.dynamic_symbol_table().map_err(damaged)? {
        Some((symbols, names)) => (symbols.iter().filter(|symbol| !symbol.is_undefined()))
            .filter_map(|symbol| names.get(symbol.st_name as usize).ok())
            .filter(|name| name.starts_with(ENTRY_PREFIX))
            .collect(),
        None => Vec::new(),
    };
    match entries.first() {
        _ if entries.contains(&ENTRY_SYMBOL) => Ok(()),
        Some(other) => Err(format!(
            "was built for another version of hostdroid (it has {other}, not {ENTRY_SYMBOL}): rebuild it against this one"
        )),
        None => Err(format!(
            "is not a hostdroid app (it has no {ENTRY_SYMBOL}): register its classes with hostdroid-app, and rebuild it"
        )),
    }
}

fn own_machine() -> Option<u16> {
    let mut header = [0; MACHINE.end];
    File::open("/proc/self/exe").ok()?.read_exact(&mut header).ok()?;
    Some(u16::from_ne_bytes(header[MACHINE].try_into().ok()?))
}
