//! A transaction's payload: encoded values, and beside them the objects and descriptors that they name.

pub(crate) mod buffers;
mod codec;
mod objects;

use std::mem;
use std::os::fd::OwnedFd;

use hostdroid_sys::MAX_PACKET_FDS;
use serde::Serialize;

pub use self::codec::{Reader, Writer, read_sized, write_sized};
pub use self::objects::ParcelFileDescriptor;
use self::objects::Scope;
use crate::{Result, SizeError, SpIBinder, Status, StatusCode};

/// What an object or descriptor adds to a parcel's size: a `flat_binder_object` and its offset.
const OBJECT_SIZE: usize = 32;

/// The arguments or the result of one call.
#[derive(Debug, Default)]
pub struct Parcel {
    pub(crate) data: Vec<u8>,
    pub(crate) binders: Vec<SpIBinder>,
    pub(crate) fds: Vec<OwnedFd>,
}

impl Parcel {
    /// The parcel that `write` fills.
    pub fn encode(write: impl FnOnce(&mut Writer) -> Result<()>) -> Result<Self> {
        let scope = Scope::enter(Vec::new(), Vec::new());
        let mut writer = Writer::new();
        write(&mut writer).map_err(|error| scope.explain(error))?;
        let (binders, fds) = scope.leave();
        Ok(Self { data: writer.into_bytes(), binders, fds })
    }

    /// Reads values from the start. Objects and descriptors that `read` does not take are released.
    pub fn decode<T>(mut self, read: impl FnOnce(&mut Reader<'_>) -> Result<T>) -> Result<T> {
        self.decode_in_place(read)
    }

    /// [`Parcel::decode`] for values that borrow the parcel's bytes.
    pub fn decode_in_place<'a, T>(
        &'a mut self,
        read: impl FnOnce(&mut Reader<'a>) -> Result<T>,
    ) -> Result<T> {
        let scope = Scope::enter(mem::take(&mut self.binders), mem::take(&mut self.fds));
        read(&mut Reader::new(&self.data)).map_err(|error| scope.explain(error))
    }

    /// How much of the receiver's buffer the parcel takes.
    pub(crate) fn size(&self) -> usize {
        size_of_parcel(self.data.len(), self.binders.len() + self.fds.len())
    }

    /// Checks that the parcel can be sent into a buffer of `limit` bytes.
    pub(crate) fn check(&self, limit: usize) -> Result<()> {
        if self.size() > limit {
            return Err(SizeError::TooLarge { size: self.size(), limit }.into());
        }
        if self.fds.len() > MAX_PACKET_FDS {
            let cause = format_args!("{} descriptors in one parcel, limit {MAX_PACKET_FDS}", self.fds.len());
            return Err(Status::with_cause(StatusCode::BAD_VALUE, cause));
        }
        Ok(())
    }
}

impl Drop for Parcel {
    fn drop(&mut self) {
        buffers::recycle(&mut self.data);
    }
}

/// The size of a parcel with so many bytes of data, and so many objects and descriptors.
pub(crate) fn size_of_parcel(data: usize, objects: usize) -> usize {
    data + OBJECT_SIZE * objects
}

/// The number of bytes that `value` adds to a transaction.
pub fn encoded_size<T: Serialize + ?Sized>(value: &T) -> Result<usize> {
    Parcel::encode(|writer| writer.write(value)).map(|parcel| parcel.size())
}
