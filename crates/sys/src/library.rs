//! Loading an app's library, and handing the process over to it.

use std::ffi::{CStr, CString};
use std::io;
use std::os::fd::{FromRawFd, IntoRawFd, OwnedFd, RawFd};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

/// All that crosses into a library, in a C layout: some bytes and one descriptor.
///
/// Only [`Library::enter`] makes one, so whoever holds it may trust its fields.
#[repr(C)]
#[derive(Debug)]
pub struct Handover {
    bytes: *const u8,
    len: usize,
    fd: RawFd,
}

impl Handover {
    /// The bytes and the descriptor.
    pub fn open(self) -> (&'static [u8], OwnedFd) {
        // SAFETY: `enter` leaked both for this one value, which is not `Clone`.
        unsafe { (std::slice::from_raw_parts(self.bytes, self.len), OwnedFd::from_raw_fd(self.fd)) }
    }
}

/// A library that has been loaded for good, and its entry.
#[derive(Debug)]
pub struct Library(Entry);

type Entry = extern "C" fn(Handover) -> !;

impl Library {
    /// Loads the library at the absolute `path`, and finds `entry`, an `extern "C" fn(Handover) -> !`.
    ///
    /// This trusts the library as much as running a program would.
    pub fn load(path: &Path, entry: &str) -> io::Result<Self> {
        let (path, entry) = (CString::new(path.as_os_str().as_bytes())?, CString::new(entry)?);
        // SAFETY: `path` is terminated. The library's initialisers run, which is what the caller has asked for.
        let library = unsafe { libc::dlopen(path.as_ptr(), libc::RTLD_NOW | libc::RTLD_LOCAL) };
        if library.is_null() {
            return Err(last_error());
        }
        // SAFETY: `library` is a live handle, and `entry` is terminated.
        let symbol = unsafe { libc::dlsym(library, entry.as_ptr()) };
        if symbol.is_null() {
            return Err(last_error());
        }
        // SAFETY: the symbol's name carries the version of this signature, and the library is never unloaded.
        Ok(Self(unsafe { std::mem::transmute::<*mut libc::c_void, Entry>(symbol) }))
    }

    /// Calls the entry.
    pub fn enter(self, bytes: Vec<u8>, fd: OwnedFd) -> ! {
        let bytes = bytes.leak();
        (self.0)(Handover { bytes: bytes.as_ptr(), len: bytes.len(), fd: fd.into_raw_fd() })
    }
}

fn last_error() -> io::Error {
    // SAFETY: the result is null or a terminated string that lasts until this thread's next `dl` call.
    let text =
        unsafe { libc::dlerror().as_ref().map(|text| CStr::from_ptr(text).to_string_lossy().into_owned()) };
    io::Error::other(text.unwrap_or_default())
}
