//! Reuse of large buffers.

pub(crate) fn with_capacity(capacity: usize) -> Vec<u8> {
    Vec::with_capacity(capacity)
}
