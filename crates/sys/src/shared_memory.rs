use std::ffi::{CStr, c_void};
use std::io;
use std::num::NonZeroUsize;
use std::os::fd::{AsFd, OwnedFd};
use std::ptr::NonNull;
use std::sync::atomic::{AtomicU32, AtomicU64};

use nix::fcntl::{FcntlArg, SealFlag, fcntl};
use nix::sys::memfd::{MFdFlags, memfd_create};
use nix::sys::mman::{MapFlags, ProtFlags, mmap, munmap};
use nix::sys::stat::fstat;
use nix::unistd::ftruncate;

/// A mapping of memory that other processes map too.
///
/// The file behind it is sealed against shrinking, so no peer can make an access fault. A peer can
/// still write anything at any time: the contents are reached only through atomics or by copying, and
/// callers validate what they read. Offsets are in bytes; one out of bounds or misaligned panics.
///
/// The copies are plain ones, since Rust has no atomic `memcpy` and a loop over atomics is slower. So the
/// types do not stop two threads from copying to and from the same bytes at once, which Rust's memory
/// model counts as a data race. Give each range one user at a time, by a lock or through the atomic
/// words. A reader that cannot, as with a sequence lock, must check afterwards and discard a torn copy.
#[derive(Debug)]
pub struct SharedMemory {
    base: NonNull<c_void>,
    size: usize,
}

// SAFETY: the mapping belongs to no thread, and dropping it on any thread unmaps it.
unsafe impl Send for SharedMemory {}
// SAFETY: the words are atomic, and the copies ask of their users what is described above. One that races is
// outside the memory model, but only garbles bytes: no reference to them is made, and any value is valid.
unsafe impl Sync for SharedMemory {}

impl SharedMemory {
    /// Makes `size` zeroed bytes, and the descriptor through which others map them.
    ///
    /// Pages cost nothing until they are touched. The mapping does not need the descriptor kept open.
    pub fn create(name: &CStr, size: usize) -> io::Result<(Self, OwnedFd)> {
        let fd = memfd_create(name, MFdFlags::MFD_CLOEXEC | MFdFlags::MFD_ALLOW_SEALING)?;
        ftruncate(&fd, size.try_into().map_err(io::Error::other)?)?;
        fcntl(
            &fd,
            FcntlArg::F_ADD_SEALS(SealFlag::F_SEAL_SHRINK | SealFlag::F_SEAL_GROW | SealFlag::F_SEAL_SEAL),
        )?;
        Ok((Self::map_exactly(&fd, size)?, fd))
    }

    /// Maps all of the memory that another process made with [`create`](Self::create).
    pub fn map(fd: impl AsFd) -> io::Result<Self> {
        let seals = SealFlag::from_bits_truncate(fcntl(&fd, FcntlArg::F_GET_SEALS)?);
        if !seals.contains(SealFlag::F_SEAL_SHRINK) {
            return Err(io::Error::new(io::ErrorKind::InvalidData, "shared memory is not sealed"));
        }
        let size = fstat(&fd)?.st_size.try_into().map_err(io::Error::other)?;
        Self::map_exactly(fd, size)
    }

    fn map_exactly(fd: impl AsFd, size: usize) -> io::Result<Self> {
        let length = NonZeroUsize::new(size).ok_or(io::ErrorKind::InvalidInput)?;
        let access = ProtFlags::PROT_READ | ProtFlags::PROT_WRITE;
        // SAFETY: the kernel picks the address, so no existing mapping is replaced.
        let base = unsafe { mmap(None, length, access, MapFlags::MAP_SHARED, fd, 0) }?;
        Ok(Self { base, size })
    }

    /// The size in bytes.
    pub fn size(&self) -> usize {
        self.size
    }

    /// The 32-bit word at `offset`.
    #[inline]
    pub fn u32_at(&self, offset: usize) -> &AtomicU32 {
        // SAFETY: `span` checked bounds and alignment, any bits are a valid atomic, and the mapping
        // lives as long as `self`.
        unsafe { &*self.span::<AtomicU32>(offset, 1) }
    }

    /// The 64-bit word at `offset`.
    #[inline]
    pub fn u64_at(&self, offset: usize) -> &AtomicU64 {
        &self.u64s_at(offset, 1)[0]
    }

    /// `count` 64-bit words, starting at `offset`.
    #[inline]
    pub fn u64s_at(&self, offset: usize, count: usize) -> &[AtomicU64] {
        // SAFETY: as in `u32_at`.
        unsafe { std::slice::from_raw_parts(self.span::<AtomicU64>(offset, count), count) }
    }

    /// Copies `bytes` in at `offset`. Publish them afterwards with a release store.
    #[inline]
    pub fn write(&self, offset: usize, bytes: &[u8]) {
        let to = self.span::<u8>(offset, bytes.len());
        // SAFETY: `span` checked the bounds, and no `&[u8]` into the mapping is ever handed out, so the
        // two ranges are apart. A peer that races with the copy only garbles bytes.
        unsafe { std::ptr::copy_nonoverlapping(bytes.as_ptr(), to, bytes.len()) }
    }

    /// Fills `bytes` from `offset`.
    #[inline]
    pub fn read(&self, offset: usize, bytes: &mut [u8]) {
        let from = self.span::<u8>(offset, bytes.len());
        // SAFETY: as in `write`.
        unsafe { std::ptr::copy_nonoverlapping(from, bytes.as_mut_ptr(), bytes.len()) }
    }

    /// Appends `len` bytes from `offset` to `bytes`, without zeroing their place first.
    #[inline]
    pub fn read_append(&self, offset: usize, len: usize, bytes: &mut Vec<u8>) {
        let from = self.span::<u8>(offset, len);
        bytes.reserve(len);
        // SAFETY: as in `write`; `reserve` made room, and the copy initialises all that `set_len` adds.
        unsafe {
            std::ptr::copy_nonoverlapping(from, bytes.as_mut_ptr().add(bytes.len()), len);
            bytes.set_len(bytes.len() + len);
        }
    }

    #[inline]
    fn span<T>(&self, offset: usize, count: usize) -> *mut T {
        let fits = offset <= self.size && count <= (self.size - offset) / size_of::<T>();
        assert!(fits && offset.is_multiple_of(align_of::<T>()), "bad offset into shared memory");
        self.base.as_ptr().wrapping_byte_add(offset).cast()
    }
}

impl Drop for SharedMemory {
    fn drop(&mut self) {
        // SAFETY: the range is this value's own mapping, and every view of it borrowed `self`.
        let _ = unsafe { munmap(self.base, self.size) };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn second_mapping_sees_what_the_first_wrote() {
        let (first, fd) = SharedMemory::create(c"test", 4096).unwrap();
        first.write(10, b"hello");
        let mut seen = Vec::new();
        SharedMemory::map(fd).unwrap().read_append(10, 5, &mut seen);
        assert_eq!(seen, b"hello");
    }

    #[test]
    fn memory_that_could_shrink_is_refused() {
        let fd = memfd_create(c"test", MFdFlags::MFD_CLOEXEC).unwrap();
        ftruncate(&fd, 4096).unwrap();
        assert!(SharedMemory::map(fd).is_err());
    }

    #[test]
    #[should_panic(expected = "bad offset")]
    fn access_past_the_end_panics() {
        SharedMemory::create(c"test", 4096).unwrap().0.write(4090, b"too much");
    }
}
