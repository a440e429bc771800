//! Android's binder between Linux processes: objects, transactions and death notifications.
//!
//! The semantics are the kernel driver's, and the names are those of AOSP's Rust `binder` crate.
//!
//! ```
//! use hostdroid_binder::{BinderFeatures, Interface, Result, interface};
//!
//! #[interface("org.example.IGreeter")]
//! pub trait IGreeter {
//!     fn greet(&self, name: &str) -> Result<String>;
//! }
//!
//! struct Greeter;
//!
//! impl Interface for Greeter {}
//!
//! impl IGreeter for Greeter {
//!     fn greet(&self, name: &str) -> Result<String> {
//!         Ok(format!("Hello, {name}"))
//!     }
//! }
//!
//! let greeter = BnGreeter::new_binder(Greeter, BinderFeatures::default());
//! assert_eq!(greeter.greet("Ada")?, "Hello, Ada");
//! # Ok::<(), hostdroid_binder::Status>(())
//! ```
//!
//! Another process gets the object as an argument or result of a call, or by name through
//! [`add_service`] and [`wait_for_interface`]. It learns of the owner's death with
//! [`IBinder::link_to_death`].

mod binder;
mod death;
mod interface;
mod node;
mod observer;
mod parcel;
mod process_state;
mod service_manager;
mod status;
mod thread_state;
mod transport;

pub use binder::{IBinder, SpIBinder, WpIBinder};
pub use death::DeathRecipient;
pub use hostdroid_binder_macros::interface;
pub use interface::{BinderFeatures, FromIBinder, Interface, Strong, Weak};
pub use parcel::ParcelFileDescriptor;
pub use process_state::ProcessState;
pub use service_manager::{
    ServiceManager, add_service, check_interface, check_service, default_device_dir, list_services,
    wait_for_interface, wait_for_service,
};
pub use status::{ExceptionCode, Result, SizeError, Status, StatusCode};
pub use thread_state::{CallingIdentity, ThreadState};

/// What generated code needs. Not part of the stable API.
#[doc(hidden)]
pub mod codegen {
    pub use hostdroid_binder_macros::Parcelable;
    pub use serde;

    pub use crate::binder::transact;
    pub use crate::interface::{InterfaceInfo, MethodInfo, new_binder};
    pub use crate::parcel::{Parcel, Reader, Writer, read_sized, write_sized};
}

/// What only hostdroid's own processes need. Not part of the stable API.
#[doc(hidden)]
pub mod system {
    pub use crate::observer::{Observer, Transaction, set_observer};
    pub use crate::parcel::encoded_size;
    pub use crate::process_state::{handled_count, sync};
    pub use crate::service_manager::{
        FIRST_APPLICATION_UID, SHELL_UID, SYSTEM_UID, UidTable, host_service_manager, set_default_device,
    };
    pub use crate::thread_state::{CallWatch, panic_will_be_caught};
}
