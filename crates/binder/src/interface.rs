//! Typed references to objects.

use std::any::Any;
use std::cmp::Ordering;
use std::ffi::CStr;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::io::Write;
use std::marker::PhantomData;
use std::ops::Deref;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::node::Node;
use crate::parcel::Parcel;
use crate::{Result, SpIBinder, StatusCode, WpIBinder};

/// What every service implements besides its own interface. `impl Interface for MyService {}` is enough.
pub trait Interface: Send + Sync + 'static {
    /// Describes the service's state, for [`IBinder::dump`](crate::IBinder::dump). Writes nothing by default.
    fn dump(&self, _writer: &mut dyn Write, _args: &[&CStr]) -> Result<(), StatusCode> {
        Ok(())
    }
}

/// Implemented by [`interface`](macro@crate::interface) for `dyn IFoo`. Use it only as a bound.
pub trait FromIBinder: Interface {
    #[doc(hidden)]
    fn __info() -> &'static InterfaceInfo;

    #[doc(hidden)]
    fn __proxy(binder: SpIBinder) -> Arc<Self>;

    #[doc(hidden)]
    fn __dispatch(&self, code: u32, request: Parcel) -> Result<Parcel>;
}

/// Options for a new binder object. There are none so far: pass `BinderFeatures::default()`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct BinderFeatures {}

/// A hash of an interface's descriptor, which stands for it on the wire.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(crate) struct InterfaceId(pub(crate) u64);

/// An interface's name and methods.
#[derive(Debug)]
pub struct InterfaceInfo {
    pub(crate) descriptor: &'static str,
    pub(crate) id: InterfaceId,
    pub(crate) methods: &'static [MethodInfo],
}

impl InterfaceInfo {
    /// Describes an interface.
    pub const fn new(descriptor: &'static str, methods: &'static [MethodInfo]) -> Self {
        // FNV-1a.
        let (mut hash, mut rest) = (0xcbf2_9ce4_8422_2325_u64, descriptor.as_bytes());
        while let [byte, tail @ ..] = rest {
            hash = (hash ^ *byte as u64).wrapping_mul(0x0100_0000_01b3);
            rest = tail;
        }
        Self { descriptor, id: InterfaceId(hash), methods }
    }
}

/// One method of an interface.
#[derive(Debug)]
pub struct MethodInfo {
    /// Its name in traces and kill points.
    pub name: &'static str,
    /// Its transaction code.
    pub code: u32,
    /// Whether callers go on without a reply.
    pub oneway: bool,
}

/// Makes a local object. `service` and `concrete` are one value, seen as its interface and as its own type.
pub fn new_binder<I: FromIBinder + ?Sized>(
    service: Arc<I>,
    concrete: Arc<dyn Any + Send + Sync>,
) -> Strong<I> {
    Strong { binder: SpIBinder::local(Node::new(service.clone(), concrete)), object: service }
}

/// A reference to an object with the interface `I`, which keeps it alive, in whichever process it lives.
///
/// Calls on an object of this process are plain calls, oneway ones too. References compare by identity.
pub struct Strong<I: FromIBinder + ?Sized> {
    object: Arc<I>,
    binder: SpIBinder,
}

impl<I: FromIBinder + ?Sized> Strong<I> {
    pub(crate) fn new(object: Arc<I>, binder: SpIBinder) -> Self {
        Self { object, binder }
    }

    /// The same object without its type.
    pub fn as_binder(&self) -> SpIBinder {
        self.binder.clone()
    }

    /// A reference that does not keep the object alive.
    pub fn downgrade(this: &Self) -> Weak<I> {
        Weak { binder: this.binder.downgrade(), interface: PhantomData }
    }
}

impl<I: FromIBinder + ?Sized> Deref for Strong<I> {
    type Target = I;

    fn deref(&self) -> &I {
        &self.object
    }
}

impl<I: FromIBinder + ?Sized> AsRef<I> for Strong<I> {
    fn as_ref(&self) -> &I {
        self
    }
}

impl<I: FromIBinder + ?Sized> Clone for Strong<I> {
    fn clone(&self) -> Self {
        Self::new(self.object.clone(), self.binder.clone())
    }
}

/// A reference to an object with the interface `I` that does not keep it alive.
pub struct Weak<I: FromIBinder + ?Sized> {
    binder: WpIBinder,
    interface: PhantomData<fn(&I)>,
}

impl<I: FromIBinder + ?Sized> Weak<I> {
    /// A strong reference, or `DEAD_OBJECT` where [`WpIBinder::promote`] gives none.
    pub fn upgrade(&self) -> Result<Strong<I>, StatusCode> {
        self.binder.promote().ok_or(StatusCode::DEAD_OBJECT)?.into_interface()
    }
}

impl<I: FromIBinder + ?Sized> Clone for Weak<I> {
    fn clone(&self) -> Self {
        Self { binder: self.binder.clone(), interface: PhantomData }
    }
}

/// Implements what a derive would, without asking the same of `I`.
macro_rules! identified_by_binder {
    ($($reference:ident),*) => {$(
        impl<I: FromIBinder + ?Sized> fmt::Debug for $reference<I> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                write!(f, "{}@{:?}", I::__info().descriptor, self.binder)
            }
        }

        impl<I: FromIBinder + ?Sized> PartialEq for $reference<I> {
            fn eq(&self, other: &Self) -> bool {
                self.binder == other.binder
            }
        }

        impl<I: FromIBinder + ?Sized> Eq for $reference<I> {}

        impl<I: FromIBinder + ?Sized> PartialOrd for $reference<I> {
            fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
                Some(self.cmp(other))
            }
        }

        impl<I: FromIBinder + ?Sized> Ord for $reference<I> {
            fn cmp(&self, other: &Self) -> Ordering {
                self.binder.cmp(&other.binder)
            }
        }

        impl<I: FromIBinder + ?Sized> Hash for $reference<I> {
            fn hash<H: Hasher>(&self, state: &mut H) {
                self.binder.hash(state);
            }
        }
    )*};
}

identified_by_binder!(Strong, Weak);
