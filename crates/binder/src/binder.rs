//! Untyped references to objects, and what can be asked of any object.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::os::fd::AsFd;
use std::sync::{self, Arc};

use crate::interface::{InterfaceInfo, MethodInfo};
use crate::node::{self, Node, NodeId};
use crate::parcel::Parcel;
use crate::transport::wire::Reference;
use crate::transport::{Process, Proxy};
use crate::{
    BinderFeatures, DeathRecipient, FromIBinder, Interface, ParcelFileDescriptor, Result, Status, StatusCode,
    Strong,
};

/// What every object supports, local or remote.
pub trait IBinder {
    /// Has `recipient` called once, on a binder thread, when the object's process dies.
    ///
    /// Fails with `DEAD_OBJECT` if the death has been reported through this object already, by a notice or
    /// a failed call. For a death not yet reported it succeeds, and the notice follows. The link ends when
    /// the recipient or this process's last reference to the object is dropped. On an object of this
    /// process it does nothing.
    fn link_to_death(&self, recipient: &DeathRecipient) -> Result<(), StatusCode>;

    /// Undoes one [`link_to_death`](IBinder::link_to_death). After `Ok`, that link never fires.
    ///
    /// With no link left to undo, it fails with `DEAD_OBJECT` if the death has been reported, and otherwise
    /// with `NAME_NOT_FOUND`. After `DEAD_OBJECT` the recipient's call may be running or about to start.
    /// Unlinking does not wait for it, and so is safe under a lock that the recipient takes.
    fn unlink_to_death(&self, recipient: &DeathRecipient) -> Result<(), StatusCode>;

    /// Makes an empty call.
    fn ping_binder(&self) -> Result<(), StatusCode>;

    /// False once a death notice or a failed call has reported the object dead. This makes no call.
    fn is_binder_alive(&self) -> bool;

    /// Asks the object for the name of its interface.
    fn interface_descriptor(&self) -> Result<String>;

    /// Has the object write its state to `out`: see [`Interface::dump`].
    fn dump(&self, out: &dyn AsFd, args: &[&str]) -> Result<()>;
}

/// A reference to an object of any interface, which keeps it alive. References compare by identity.
#[derive(Clone)]
pub struct SpIBinder(pub(crate) Object);

#[derive(Clone)]
pub(crate) enum Object {
    Local(Arc<Node>),
    Remote(Arc<Proxy>),
}

#[derive(PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Identity<'a> {
    Local(NodeId),
    Remote(&'a Reference),
}

impl fmt::Debug for Identity<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Local(node) => write!(f, "Binder({})", node.0),
            Self::Remote(remote) => write!(f, "BinderProxy({}:{})", remote.owner.pid, remote.address.node.0),
        }
    }
}

#[crate::interface("", crate = crate)]
trait IToken {}

struct Token;

impl Interface for Token {}

impl IToken for Token {}

impl SpIBinder {
    pub(crate) fn local(node: Arc<Node>) -> Self {
        Self(Object::Local(node))
    }

    /// A new object with no methods, useful for its identity and its death: Java's `new Binder()`.
    pub fn new_token() -> Self {
        BnToken::new_binder(Token, BinderFeatures::default()).as_binder()
    }

    /// The same object as an `I`, or `BAD_TYPE` if it has another interface. This makes no call.
    pub fn into_interface<I: FromIBinder + ?Sized>(self) -> Result<Strong<I>, StatusCode> {
        let (interface, service) = match &self.0 {
            Object::Local(node) => (node.info.id, node.service()),
            Object::Remote(proxy) => (proxy.reference.interface, None),
        };
        if interface != I::__info().id {
            return Err(StatusCode::BAD_TYPE);
        }
        Ok(Strong::new(service.unwrap_or_else(|| I::__proxy(self.clone())), self))
    }

    /// The service behind the object, if it lives in this process and is a `T`.
    pub fn local_service<T: Interface>(&self) -> Option<Arc<T>> {
        match &self.0 {
            Object::Local(node) => node.concrete(),
            Object::Remote(_) => None,
        }
    }

    /// Whether the object lives in another process.
    pub fn is_remote(&self) -> bool {
        self.proxy().is_some()
    }

    /// A reference that does not keep the object alive.
    pub fn downgrade(&self) -> WpIBinder {
        WpIBinder(match &self.0 {
            Object::Local(node) => WeakObject::Local(node.id, Arc::downgrade(node)),
            Object::Remote(proxy) => WeakObject::Remote(proxy.reference),
        })
    }

    /// Keeps a local object alive for good, and gives a reference that any process can use.
    pub(crate) fn publish(&self) -> Result<Reference> {
        let Object::Local(node) = &self.0 else { return Err(StatusCode::INVALID_OPERATION.into()) };
        let process = Process::get()?;
        process.start_pool()?;
        Ok(process.publish(node))
    }

    /// The object that [`SpIBinder::publish`] gave `reference` for, or `DEAD_OBJECT`.
    pub(crate) fn published(reference: &Reference) -> Result<Self> {
        match Process::get()?.find_own(reference) {
            Some(node) => Ok(Self::local(node)),
            None => Proxy::for_published(reference).map(|proxy| Self(Object::Remote(proxy))),
        }
    }

    /// Whether the owner is gone, as the kernel says this instant.
    pub(crate) fn has_exited(&self) -> bool {
        self.proxy().is_some_and(|proxy| proxy.has_exited())
    }

    fn proxy(&self) -> Option<&Arc<Proxy>> {
        match &self.0 {
            Object::Local(_) => None,
            Object::Remote(proxy) => Some(proxy),
        }
    }

    fn identity(&self) -> Identity<'_> {
        match &self.0 {
            Object::Local(node) => Identity::Local(node.id),
            Object::Remote(proxy) => Identity::Remote(&proxy.reference),
        }
    }

    fn call(
        &self,
        interface: &'static InterfaceInfo,
        method: &'static MethodInfo,
        request: Parcel,
    ) -> Result<Parcel> {
        match &self.0 {
            Object::Local(node) => node.dispatch(method.code, request),
            Object::Remote(proxy) => proxy.transact(interface, method, &request),
        }
    }
}

/// Calls the method at `index` of `interface`.
pub fn transact(
    binder: &SpIBinder,
    interface: &'static InterfaceInfo,
    index: usize,
    request: Parcel,
) -> Result<Parcel> {
    binder.call(interface, interface.methods.get(index).ok_or(StatusCode::UNKNOWN_TRANSACTION)?, request)
}

impl IBinder for SpIBinder {
    fn link_to_death(&self, recipient: &DeathRecipient) -> Result<(), StatusCode> {
        self.proxy().map_or(Ok(()), |proxy| proxy.link_to_death(recipient))
    }

    fn unlink_to_death(&self, recipient: &DeathRecipient) -> Result<(), StatusCode> {
        self.proxy().map_or(Ok(()), |proxy| proxy.unlink_to_death(recipient))
    }

    fn ping_binder(&self) -> Result<(), StatusCode> {
        let reply = self.call(&node::BUILT_IN, &node::PING, Parcel::default());
        reply.map(drop).map_err(|error| error.transaction_error())
    }

    fn is_binder_alive(&self) -> bool {
        !self.proxy().is_some_and(|proxy| proxy.is_reported_dead())
    }

    fn interface_descriptor(&self) -> Result<String> {
        self.call(&node::BUILT_IN, &node::DESCRIPTOR, Parcel::default())?.decode(|reader| reader.read())
    }

    fn dump(&self, out: &dyn AsFd, args: &[&str]) -> Result<()> {
        let out = out.as_fd().try_clone_to_owned();
        let out = out.map_err(|error| Status::with_cause(StatusCode::FAILED_TRANSACTION, error))?;
        let request = Parcel::encode(|writer| writer.write(&(ParcelFileDescriptor::new(out), args)))?;
        self.call(&node::BUILT_IN, &node::DUMP, request).map(drop)
    }
}

/// A reference to an object of any interface that does not keep it alive.
#[derive(Clone)]
pub struct WpIBinder(WeakObject);

#[derive(Clone)]
enum WeakObject {
    Local(NodeId, sync::Weak<Node>),
    Remote(Reference),
}

impl WpIBinder {
    /// A strong reference: to a local object while any process holds it, and to a remote one while
    /// this process does.
    pub fn promote(&self) -> Option<SpIBinder> {
        match &self.0 {
            WeakObject::Local(_, node) => node.upgrade().map(Object::Local),
            WeakObject::Remote(reference) => Proxy::find(reference).map(Object::Remote),
        }
        .map(SpIBinder)
    }

    fn identity(&self) -> Identity<'_> {
        match &self.0 {
            WeakObject::Local(node, _) => Identity::Local(*node),
            WeakObject::Remote(reference) => Identity::Remote(reference),
        }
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
