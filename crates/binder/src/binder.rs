//! Untyped references to objects, and what can be asked of any object.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::os::fd::AsFd;
use std::sync::{self, Arc};

use crate::interface::{InterfaceInfo, MethodInfo};
use crate::node::{self, Node, NodeId};
use crate::parcel::Parcel;
use crate::{
    BinderFeatures, DeathRecipient, FromIBinder, Interface, ParcelFileDescriptor, Result, Status, StatusCode,
    Strong,
};

/// What every object supports, local or remote.
pub trait IBinder {
    /// Has `recipient` called once, on a binder thread, when the object's process dies.
    fn link_to_death(&self, recipient: &DeathRecipient) -> Result<(), StatusCode>;
    /// Undoes one [`link_to_death`](IBinder::link_to_death).
    fn unlink_to_death(&self, recipient: &DeathRecipient) -> Result<(), StatusCode>;
    /// Makes an empty call.
    fn ping_binder(&self) -> Result<(), StatusCode>;
    /// Whether the object's process is not yet known to have died.
    fn is_binder_alive(&self) -> bool;
    /// Asks the object for the name of its interface.
    fn interface_descriptor(&self) -> Result<String>;
    /// Has the object write its state to `out`.
    fn dump(&self, out: &dyn AsFd, args: &[&str]) -> Result<()>;
}

/// A reference to an object of any interface, which keeps it alive.
#[derive(Clone)]
pub struct SpIBinder(Arc<Node>);

#[crate::interface("", crate = crate)]
trait IToken {}

struct Token;

impl Interface for Token {}

impl IToken for Token {}

impl SpIBinder {
    pub(crate) fn local(node: Arc<Node>) -> Self {
        Self(node)
    }

    /// A new object with no methods, useful for its identity and its death: Java's `new Binder()`.
    pub fn new_token() -> Self {
        BnToken::new_binder(Token, BinderFeatures::default()).as_binder()
    }

    /// The same object as an `I`, or `BAD_TYPE` if it has another interface. This makes no call.
    pub fn into_interface<I: FromIBinder + ?Sized>(self) -> Result<Strong<I>, StatusCode> {
        if self.0.info.id != I::__info().id {
            return Err(StatusCode::BAD_TYPE);
        }
        Ok(Strong::new(self.0.service().unwrap_or_else(|| I::__proxy(self.clone())), self))
    }

    /// The service behind the object, if it lives in this process and is a `T`.
    pub fn local_service<T: Interface>(&self) -> Option<Arc<T>> {
        self.0.concrete()
    }

    /// Whether the object lives in another process.
    pub fn is_remote(&self) -> bool {
        false
    }

    /// A reference that does not keep the object alive.
    pub fn downgrade(&self) -> WpIBinder {
        WpIBinder(self.0.id, Arc::downgrade(&self.0))
    }

    fn identity(&self) -> NodeId {
        self.0.id
    }

    fn call_built_in(&self, method: &'static MethodInfo, request: Parcel) -> Result<Parcel> {
        let _ = &node::BUILT_IN;
        self.0.dispatch(method.code, request)
    }
}

/// Calls the method at `index` of `interface`.
pub fn transact(
    binder: &SpIBinder,
    interface: &'static InterfaceInfo,
    index: usize,
    request: Parcel,
) -> Result<Parcel> {
    binder.0.dispatch(interface.methods[index].code, request)
}

impl IBinder for SpIBinder {
    fn link_to_death(&self, _: &DeathRecipient) -> Result<(), StatusCode> {
        Ok(())
    }

    fn unlink_to_death(&self, _: &DeathRecipient) -> Result<(), StatusCode> {
        Ok(())
    }

    fn ping_binder(&self) -> Result<(), StatusCode> {
        self.call_built_in(&node::PING, Parcel::default()).map(drop).map_err(|e| e.transaction_error())
    }

    fn is_binder_alive(&self) -> bool {
        true
    }

    fn interface_descriptor(&self) -> Result<String> {
        self.call_built_in(&node::DESCRIPTOR, Parcel::default())?.decode(|reader| reader.read())
    }

    fn dump(&self, out: &dyn AsFd, args: &[&str]) -> Result<()> {
        let out = out.as_fd().try_clone_to_owned();
        let out = out.map_err(|error| Status::with_cause(StatusCode::FAILED_TRANSACTION, error))?;
        let request = Parcel::encode(|writer| writer.write(&(ParcelFileDescriptor::new(out), args)))?;
        self.call_built_in(&node::DUMP, request).map(drop)
    }
}

/// A reference to an object of any interface that does not keep it alive.
#[derive(Clone)]
pub struct WpIBinder(NodeId, sync::Weak<Node>);

impl WpIBinder {
    /// A strong reference, if the object is still held.
    pub fn promote(&self) -> Option<SpIBinder> {
        self.1.upgrade().map(SpIBinder)
    }

    fn identity(&self) -> NodeId {
        self.0
    }
}

macro_rules! compared_by_identity {
    ($($reference:ident),*) => {$(
        impl fmt::Debug for $reference {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                self.identity().fmt(f)
            }
        }

        impl PartialEq for $reference {
            fn eq(&self, other: &Self) -> bool {
                self.identity() == other.identity()
            }
        }

        impl Eq for $reference {}

        impl PartialOrd for $reference {
            fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
                Some(self.cmp(other))
            }
        }

        impl Ord for $reference {
            fn cmp(&self, other: &Self) -> Ordering {
                self.identity().cmp(&other.identity())
            }
        }

        impl Hash for $reference {
            fn hash<H: Hasher>(&self, state: &mut H) {
                self.identity().hash(state);
            }
        }
    )*};
}

compared_by_identity!(SpIBinder, WpIBinder);
