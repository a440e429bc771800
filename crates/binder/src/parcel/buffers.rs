//! Copying into large buffers, and reusing them.
//!
//! The allocator hands large blocks back to the kernel when they are freed, and faulting them in again
//! costs several times as much as the rest of a large call.

use parking_lot::Mutex;

/// The size from which a buffer is worth keeping.
const LARGE: usize = 32 << 10;

/// Large copies go in pieces of this size. For more, glibc uses `rep movsb`, which on AMD processors is
/// many times slower when the target lies a few bytes past the source within a page, as a payload does
/// behind its header.
pub(crate) const PIECE: usize = 2048;

/// A call has a request and a reply.
const KEPT: usize = 2;

/// No parcel that can be sent needs more.
const LARGEST: usize = 2 << 20;

static SPARES: Mutex<Spares> = Mutex::new(Spares { leases: 0, buffers: Vec::new() });

struct Spares {
    leases: usize,
    buffers: Vec<Vec<u8>>,
}

/// Held by whatever is moving large parcels. Without one, no buffer is kept.
pub(crate) struct Lease(());

impl Lease {
    pub(crate) fn new() -> Self {
        SPARES.lock().leases += 1;
        Self(())
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        let mut spares = SPARES.lock();
        spares.leases -= 1;
        spares.buffers.clear();
    }
}

/// Appends to a buffer that is too small, or what is too long to copy at once.
#[cold]
pub(super) fn append(bytes: &mut Vec<u8>, more: &[u8]) {
    reserve(bytes, more.len());
    append_in_pieces(bytes, more);
}

/// A buffer for the caller to keep, so never a spare one.
pub(super) fn copy_of(bytes: &[u8]) -> Vec<u8> {
    let mut copy = Vec::with_capacity(bytes.len());
    append_in_pieces(&mut copy, bytes);
    copy
}

fn append_in_pieces(bytes: &mut Vec<u8>, more: &[u8]) {
    more.chunks(PIECE).for_each(|piece| bytes.extend_from_slice(piece));
}

/// Makes room in `bytes` for `additional` more.
pub(crate) fn reserve(bytes: &mut Vec<u8>, additional: usize) {
    if bytes.capacity() < LARGE
        && bytes.len() + additional >= LARGE
        && let Some(mut spare) = SPARES.lock().buffers.pop()
    {
        spare.extend_from_slice(bytes);
        *bytes = spare;
    }
    bytes.reserve(additional);
}

pub(super) fn recycle(bytes: &mut Vec<u8>) {
    if (LARGE..=LARGEST).contains(&bytes.capacity()) {
        let mut spares = SPARES.lock();
        if spares.leases > 0 && spares.buffers.len() < KEPT {
            bytes.clear();
            spares.buffers.push(std::mem::take(bytes));
        }
    }
}
