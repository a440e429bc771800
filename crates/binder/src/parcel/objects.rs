//! Objects and descriptors as serde values.
//!
//! Serde has no way to pass context down, so while a parcel is encoded or decoded its tables sit in a
//! thread-local, and the bytes hold indices into them.

use std::cell::{Cell, RefCell};
use std::fmt;
use std::os::fd::{AsFd, AsRawFd, BorrowedFd, OwnedFd, RawFd};

use serde::de::{self, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer, ser};

use super::codec::StackMark;
use crate::{FromIBinder, Result, SpIBinder, Status, StatusCode, Strong};

/// The bytes that open an `Option`. A reader that wants an object accepts an optional one too, as on
/// Android, where nullability is not part of the layout.
const NONE: u8 = 0;
const SOME: u8 = 1;
/// The byte before an index.
const OBJECT: u8 = 2;

#[derive(Default)]
struct Tables {
    binders: Vec<SpIBinder>,
    fds: Vec<Option<OwnedFd>>,
    /// The status behind a serde error, which itself can only carry text.
    failure: Option<Status>,
    /// The bytes that size-prefixed values have had copied out of the parcel.
    copied: usize,
}

thread_local! {
    /// Set while the thread works on a parcel.
    static START: Cell<Option<StackMark>> = const { Cell::new(None) };
    /// That parcel's tables. Most parcels never need any.
    static TABLES: RefCell<Option<Box<Tables>>> = const { RefCell::new(None) };
}

fn swap(tables: Option<Box<Tables>>) -> Option<Box<Tables>> {
    TABLES.try_with(|current| current.replace(tables)).ok().flatten()
}

fn with_tables<T>(action: impl FnOnce(&mut Tables) -> Result<T>) -> Result<T> {
    let act = |_| TABLES.try_with(|tables| action(tables.borrow_mut().get_or_insert_default())).ok();
    START.get().and_then(act).unwrap_or_else(|| {
        Err(Status::with_cause(
            StatusCode::INVALID_OPERATION,
            "objects and descriptors travel only by binder",
        ))
    })
}

/// The time during which a parcel's tables are the thread's current ones.
pub(super) struct Scope {
    outer_start: Option<StackMark>,
    outer_tables: Option<Box<Tables>>,
}

impl Scope {
    pub(super) fn enter(binders: Vec<SpIBinder>, fds: Vec<OwnedFd>) -> Self {
        let tables = (!binders.is_empty() || !fds.is_empty()).then(|| {
            Box::new(Tables { binders, fds: fds.into_iter().map(Some).collect(), ..Tables::default() })
        });
        Self { outer_start: START.replace(Some(StackMark::here())), outer_tables: swap(tables) }
    }

    pub(super) fn leave(self) -> (Vec<SpIBinder>, Vec<OwnedFd>) {
        swap(None)
            .map(|tables| (tables.binders, tables.fds.into_iter().flatten().collect()))
            .unwrap_or_default()
    }

    /// The first failure in this scope, of which `error` is serde's account.
    pub(super) fn explain(&self, error: Status) -> Status {
        with_tables(|tables| Ok(tables.failure.take())).ok().flatten().unwrap_or(error)
    }
}

impl Drop for Scope {
    fn drop(&mut self) {
        START.replace(self.outer_start);
        swap(self.outer_tables.take());
    }
}

#[inline]
pub(super) fn stack_mark() -> StackMark {
    START.get().unwrap_or_else(StackMark::here)
}

/// Adds to the bytes copied while decoding this parcel, and returns the total.
pub(super) fn count_copy(bytes: usize) -> usize {
    let add = |tables: &mut Tables| {
        tables.copied += bytes;
        Ok(tables.copied)
    };
    with_tables(add).unwrap_or(bytes)
}

/// Keeps the first `failure` for [`Scope::explain`], and returns it.
pub(super) fn remember(failure: Status) -> Status {
    with_tables(|tables| Ok(tables.failure.get_or_insert_with(|| failure.clone()).clone())).unwrap_or(failure)
}

fn put<S: Serializer>(
    serializer: S,
    add: impl FnOnce(&mut Tables) -> Result<usize>,
) -> Result<S::Ok, S::Error> {
    let index = with_tables(add).map_err(|error| ser::Error::custom(remember(error)))?;
    (OBJECT, index as u32).serialize(serializer)
}

fn get<'de, D: Deserializer<'de>, T>(
    deserializer: D,
    take: impl FnOnce(&mut Tables, usize) -> Option<T>,
) -> Result<T, D::Error> {
    let found = match deserializer.deserialize_tuple(3, IndexVisitor)? {
        Some(index) => with_tables(|tables| Ok(take(tables, index as usize).ok_or(StatusCode::BAD_INDEX)?)),
        None => Err(StatusCode::UNEXPECTED_NULL.into()),
    };
    found.map_err(|error| de::Error::custom(remember(error)))
}

struct IndexVisitor;

impl<'de> Visitor<'de> for IndexVisitor {
    type Value = Option<u32>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a binder object or a descriptor")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Self::Value, A::Error> {
        let mut marker = items.next_element()?;
        if marker == Some(SOME) {
            marker = items.next_element()?;
        }
        match marker {
            Some(NONE) => Ok(None),
            Some(OBJECT) => items.next_element(),
            _ => Err(de::Error::invalid_type(de::Unexpected::Other("plain data"), &self)),
        }
    }
}

impl Serialize for SpIBinder {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        put(serializer, |tables| {
            tables.binders.push(self.clone());
            Ok(tables.binders.len() - 1)
        })
    }
}

impl<'de> Deserialize<'de> for SpIBinder {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        get(deserializer, |tables, index| tables.binders.get(index).cloned())
    }
}

impl<I: FromIBinder + ?Sized> Serialize for Strong<I> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.as_binder().serialize(serializer)
    }
}

impl<'de, I: FromIBinder + ?Sized> Deserialize<'de> for Strong<I> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let binder = SpIBinder::deserialize(deserializer)?;
        binder.into_interface().map_err(|code| de::Error::custom(remember(code.into())))
    }
}

/// An open file that can be sent in a call. The receiver gets a duplicate, and the sender keeps its own.
#[derive(Debug)]
pub struct ParcelFileDescriptor(OwnedFd);

impl ParcelFileDescriptor {
    /// Takes over a file, a socket, the end of a pipe or any other descriptor.
    pub fn new(fd: impl Into<OwnedFd>) -> Self {
        Self(fd.into())
    }

    /// Duplicates the descriptor.
    pub fn try_clone(&self) -> std::io::Result<Self> {
        self.0.try_clone().map(Self)
    }
}

impl AsRef<OwnedFd> for ParcelFileDescriptor {
    fn as_ref(&self) -> &OwnedFd {
        &self.0
    }
}

impl AsFd for ParcelFileDescriptor {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.0.as_fd()
    }
}

impl AsRawFd for ParcelFileDescriptor {
    fn as_raw_fd(&self) -> RawFd {
        self.0.as_raw_fd()
    }
}

impl From<ParcelFileDescriptor> for OwnedFd {
    fn from(fd: ParcelFileDescriptor) -> Self {
        fd.0
    }
}

impl From<ParcelFileDescriptor> for std::fs::File {
    fn from(fd: ParcelFileDescriptor) -> Self {
        fd.0.into()
    }
}

/// Equal only to itself, so that types that hold one can derive `PartialEq`.
impl PartialEq for ParcelFileDescriptor {
    fn eq(&self, other: &Self) -> bool {
        self.as_raw_fd() == other.as_raw_fd()
    }
}

impl Eq for ParcelFileDescriptor {}

impl Serialize for ParcelFileDescriptor {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        put(serializer, |tables| {
            let copy =
                self.0.try_clone().map_err(|e| Status::with_cause(StatusCode::FAILED_TRANSACTION, e))?;
            tables.fds.push(Some(copy));
            Ok(tables.fds.len() - 1)
        })
    }
}

impl<'de> Deserialize<'de> for ParcelFileDescriptor {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        get(deserializer, |tables, index| tables.fds.get_mut(index)?.take()).map(Self)
    }
}
