//! Values to bytes and back. No other module knows that bincode does it.

use bincode::config::{Configuration, Fixint, Limit, LittleEndian};
use bincode::error::{DecodeError, EncodeError};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{buffers, objects};
use crate::{Result, Status, StatusCode};

/// The most that a length read from a parcel may make the decoder allocate.
const ALLOCATION_LIMIT: usize = 2 << 20;

const CONFIG: Configuration<LittleEndian, Fixint, Limit<ALLOCATION_LIMIT>> =
    bincode::config::standard().with_fixed_int_encoding().with_limit();

/// How much stack one value may use. Serde recurses once for each level of nesting and cannot be told
/// to stop, but every level moves at least one byte, so the depth is checked there.
const STACK_LIMIT: usize = 512 << 10;

/// How many bytes size-prefixed values may have copied, each level of nesting again, in one parcel.
const COPY_LIMIT: usize = 32 << 20;

const TOO_DEEP: &str = "the value is nested too deeply";

/// Where the stack stood when the work on a parcel began.
#[derive(Clone, Copy)]
pub(super) struct StackMark(usize);

impl StackMark {
    #[inline]
    pub(super) fn here() -> Self {
        let local = 0u8;
        Self((&raw const local).addr())
    }

    #[inline]
    fn is_far(self) -> bool {
        self.0.abs_diff(Self::here().0) > STACK_LIMIT
    }
}

/// Appends values to a parcel.
pub struct Writer {
    bytes: Vec<u8>,
    start: StackMark,
}

struct Sink<'a>(&'a mut Writer);

impl bincode::enc::write::Writer for Sink<'_> {
    #[inline]
    fn write(&mut self, bytes: &[u8]) -> Result<(), EncodeError> {
        if self.0.start.is_far() {
            return Err(EncodeError::Other(TOO_DEEP));
        }
        if bytes.len() <= self.0.bytes.spare_capacity_mut().len().min(buffers::PIECE) {
            self.0.bytes.extend_from_slice(bytes);
        } else {
            buffers::append(&mut self.0.bytes, bytes);
        }
        Ok(())
    }
}

impl Writer {
    pub(crate) fn new() -> Self {
        Self::appending_to(Vec::with_capacity(128))
    }

    pub(crate) fn appending_to(bytes: Vec<u8>) -> Self {
        Self { bytes, start: objects::stack_mark() }
    }

    pub(crate) fn into_bytes(self) -> Vec<u8> {
        self.bytes
    }

    /// Writes any serde value.
    pub fn write<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<()> {
        bincode::serde::encode_into_writer(value, Sink(self), CONFIG).map_err(encode_failure)
    }

    /// Writes a byte vector in one copy.
    pub fn write_bytes(&mut self, bytes: &[u8]) -> Result<()> {
        self.write(serde_bytes::Bytes::new(bytes))
    }

    /// Writes whether there is a value, and then the value.
    pub fn write_option<T>(
        &mut self,
        value: Option<T>,
        write: impl FnOnce(&mut Self, T) -> Result<()>,
    ) -> Result<()> {
        self.write(&value.is_some())?;
        value.map_or(Ok(()), |value| write(self, value))
    }

    /// Writes the number of items, and then the items.
    pub fn write_sequence<T>(
        &mut self,
        items: &[T],
        write: impl Fn(&mut Self, &T) -> Result<()>,
    ) -> Result<()> {
        self.write(&items.len())?;
        self.write_array(items, write)
    }

    /// Writes items whose number the reader knows.
    pub fn write_array<T>(&mut self, items: &[T], write: impl Fn(&mut Self, &T) -> Result<()>) -> Result<()> {
        items.iter().try_for_each(|item| write(self, item))
    }
}

/// Takes values from a parcel.
pub struct Reader<'a> {
    rest: &'a [u8],
    start: StackMark,
}

struct Source<'r, 'a>(&'r mut Reader<'a>);

impl bincode::de::read::Reader for Source<'_, '_> {
    #[inline]
    fn read(&mut self, bytes: &mut [u8]) -> Result<(), DecodeError> {
        if self.0.start.is_far() {
            return Err(DecodeError::Other(TOO_DEEP));
        }
        match self.0.rest.split_off(..bytes.len()) {
            Some(next) => bytes.copy_from_slice(next),
            None => return Err(DecodeError::UnexpectedEnd { additional: bytes.len() - self.0.rest.len() }),
        }
        Ok(())
    }
}

impl<'a> Reader<'a> {
    pub(crate) fn new(bytes: &'a [u8]) -> Self {
        Self { rest: bytes, start: objects::stack_mark() }
    }

    pub(crate) fn into_rest(self) -> &'a [u8] {
        self.rest
    }

    /// Whether any byte is left.
    pub fn has_more(&self) -> bool {
        !self.rest.is_empty()
    }

    /// Reads any serde value.
    pub fn read<T: DeserializeOwned>(&mut self) -> Result<T> {
        bincode::serde::decode_from_reader(Source(self), CONFIG).map_err(decode_failure)
    }

    /// Reads a byte vector in one copy.
    pub fn read_bytes(&mut self) -> Result<Vec<u8>> {
        self.borrow_bytes().map(buffers::copy_of)
    }

    /// Reads a byte vector without a copy.
    pub fn borrow_bytes(&mut self) -> Result<&'a [u8]> {
        let length: usize = self.read()?;
        Ok(self.rest.split_off(..length).ok_or(StatusCode::NOT_ENOUGH_DATA)?)
    }

    /// Reads what [`Writer::write_option`] wrote.
    pub fn read_option<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<Option<T>> {
        self.read::<bool>()?.then(|| read(self)).transpose()
    }

    /// Reads what [`Writer::write_sequence`] wrote.
    pub fn read_sequence<T>(&mut self, read: impl Fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        (0..self.read_length(1)?).map(|_| read(self)).collect()
    }

    /// Reads what [`Writer::write_array`] wrote.
    pub fn read_array<T, const N: usize>(&mut self, read: impl Fn(&mut Self) -> Result<T>) -> Result<[T; N]> {
        let items = (0..N).map(|_| read(self)).collect::<Result<Vec<T>>>()?;
        items.try_into().map_err(|_| StatusCode::NOT_ENOUGH_DATA.into())
    }

    /// Reads a length, and makes that many blank items for a handler to fill.
    pub fn read_blanks<T>(&mut self, blank: impl Fn() -> T) -> Result<Vec<T>> {
        Ok(std::iter::repeat_with(blank).take(self.read_length(size_of::<T>().max(1))?).collect())
    }

    fn read_length(&mut self, item_size: usize) -> Result<usize> {
        let length: usize = self.read()?;
        if length > ALLOCATION_LIMIT / item_size {
            return Err(Status::with_cause(
                StatusCode::BAD_VALUE,
                format_args!("{length} items are too many"),
            ));
        }
        Ok(length)
    }
}

/// Serializes the fields that `write` writes behind their total size, so that a reader can stop early.
pub fn write_sized<S: Serializer>(
    serializer: S,
    write: impl FnOnce(&mut Writer) -> Result<()>,
) -> Result<S::Ok, S::Error> {
    let mut writer = Writer::new();
    // The size comes after the fields here, so no byte has yet been moved at this depth.
    let written = if writer.start.is_far() { Err(bad_value(TOO_DEEP)) } else { write(&mut writer) };
    written.map_err(|error| serde::ser::Error::custom(objects::remember(error)))?;
    serializer.serialize_bytes(&writer.bytes)
}

/// Deserializes what [`write_sized`] wrote. Whatever `read` leaves is skipped.
pub fn read_sized<'de, D: Deserializer<'de>, T>(
    deserializer: D,
    read: impl FnOnce(&mut Reader<'_>) -> Result<T>,
) -> Result<T, D::Error> {
    let bytes = serde_bytes::ByteBuf::deserialize(deserializer)?;
    let is_affordable = objects::count_copy(bytes.len()) <= COPY_LIMIT;
    let value = if is_affordable { read(&mut Reader::new(&bytes)) } else { Err(bad_value(TOO_DEEP)) };
    value.map_err(|error| serde::de::Error::custom(objects::remember(error)))
}

fn bad_value(cause: impl std::fmt::Display) -> Status {
    Status::with_cause(StatusCode::BAD_VALUE, cause)
}

#[cold]
fn encode_failure(error: EncodeError) -> Status {
    match error {
        EncodeError::Other(cause) => bad_value(cause),
        EncodeError::OtherString(cause) => bad_value(cause),
        error => bad_value(error),
    }
}

#[cold]
fn decode_failure(error: DecodeError) -> Status {
    match error {
        DecodeError::UnexpectedEnd { .. } => StatusCode::NOT_ENOUGH_DATA.into(),
        DecodeError::Other(cause) => bad_value(cause),
        DecodeError::OtherString(cause) => bad_value(cause),
        error => bad_value(error),
    }
}
