//! The name that `ps` shows for this process.

use std::ffi::CString;
use std::ops::Range;
use std::sync::OnceLock;

use nix::sys::prctl;

use crate::procfs::Stat;

const ROOM: usize = 1024;
const COMM_LEN: usize = 15;

/// An `argv[0]` that leaves a program, started with no other argument, room for any title that it may [`set`].
pub fn with_room(name: &str) -> String {
    format!("{name:ROOM$}")
}

/// Overwrites the command line with `title`, cut to fit, and names the main thread after its end, as Android does.
pub fn set(title: &str) {
    let tail = &title[title.ceil_char_boundary(title.len().saturating_sub(COMM_LEN))..];
    if nix::unistd::gettid() == nix::unistd::getpid() {
        let _ = CString::new(tail).map(|tail| prctl::set_name(&tail));
    }
    let area = arguments();
    let Some(room) = area.len().checked_sub(2) else { return };
    let mut bytes = title.as_bytes()[..title.floor_char_boundary(room)].to_vec();
    bytes.resize(room + 1, 0);
    // When the last byte isn't a terminator, the kernel shows only the text before the first one.
    bytes.push(b' ');
    let start = std::ptr::with_exposed_provenance_mut::<u8>(area.start);
    // SAFETY: the kernel put the arguments in this writable range of the first stack, and nothing holds a
    // reference into it: `std::env::args` copies. The first argument stays terminated throughout.
    unsafe { std::ptr::copy_nonoverlapping(bytes.as_ptr(), start, area.len()) };
}

fn arguments() -> Range<usize> {
    static AREA: OnceLock<Range<usize>> = OnceLock::new();
    let find = || Stat::read("/proc/self/stat").map_or(0..0, |stat| stat.field(48)..stat.field(49));
    AREA.get_or_init(find).clone()
}
