//! Objects that live in this process.

use std::any::Any;
use std::ffi::{CStr, CString};
use std::fs::File;
use std::io::Write;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use serde::{Deserialize, Serialize};

use crate::interface::{InterfaceInfo, MethodInfo};
use crate::parcel::Parcel;
use crate::{FromIBinder, Interface, ParcelFileDescriptor, Result, StatusCode};

pub(crate) const PING: MethodInfo = built_in("ping", *b"_PNG");
pub(crate) const DESCRIPTOR: MethodInfo = built_in("getInterfaceDescriptor", *b"_NTF");
pub(crate) const DUMP: MethodInfo = built_in("dump", *b"_DMP");

/// The methods that every object has.
pub(crate) static BUILT_IN: InterfaceInfo =
    InterfaceInfo::new("android.os.IBinder", &[PING, DESCRIPTOR, DUMP]);

const fn built_in(name: &'static str, code: [u8; 4]) -> MethodInfo {
    MethodInfo { name, code: u32::from_be_bytes(code), oneway: false }
}

/// An object's number within its process. No number is used twice.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(crate) struct NodeId(pub(crate) u64);

/// An `Arc<dyn IFoo>` with the `IFoo` forgotten.
trait Stub: Any + Send + Sync {
    fn dispatch(&self, code: u32, request: Parcel) -> Result<Parcel>;
    fn dump(&self, writer: &mut dyn Write, args: &[&CStr]) -> Result<(), StatusCode>;
}

impl<I: FromIBinder + ?Sized> Stub for Arc<I> {
    fn dispatch(&self, code: u32, request: Parcel) -> Result<Parcel> {
        I::__dispatch(self, code, request)
    }

    fn dump(&self, writer: &mut dyn Write, args: &[&CStr]) -> Result<(), StatusCode> {
        I::dump(self, writer, args)
    }
}

/// An object of this process.
pub(crate) struct Node {
    pub(crate) id: NodeId,
    pub(crate) info: &'static InterfaceInfo,
    stub: Box<dyn Stub>,
    concrete: Arc<dyn Any + Send + Sync>,
}

impl Node {
    pub(crate) fn new<I: FromIBinder + ?Sized>(
        service: Arc<I>,
        concrete: Arc<dyn Any + Send + Sync>,
    ) -> Arc<Self> {
        static NEXT_ID: AtomicU64 = AtomicU64::new(1);
        let id = NodeId(NEXT_ID.fetch_add(1, Ordering::Relaxed));
        Arc::new(Self { id, info: I::__info(), stub: Box::new(service), concrete })
    }

    pub(crate) fn service<I: FromIBinder + ?Sized>(&self) -> Option<Arc<I>> {
        (&*self.stub as &dyn Any).downcast_ref().cloned()
    }

    pub(crate) fn concrete<T: Interface>(&self) -> Option<Arc<T>> {
        self.concrete.clone().downcast().ok()
    }

    /// Runs one method, built in or not.
    pub(crate) fn dispatch(&self, code: u32, request: Parcel) -> Result<Parcel> {
        if code == PING.code {
            Ok(Parcel::default())
        } else if code == DESCRIPTOR.code {
            Parcel::encode(|writer| writer.write(self.info.descriptor))
        } else if code == DUMP.code {
            let (fd, args): (ParcelFileDescriptor, Vec<CString>) = request.decode(|reader| reader.read())?;
            let args: Vec<&CStr> = args.iter().map(CString::as_c_str).collect();
            self.stub.dump(&mut File::from(fd), &args)?;
            Ok(Parcel::default())
        } else {
            self.stub.dispatch(code, request)
        }
    }
}
