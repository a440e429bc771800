//! The code that is generated from this package's AIDL files.

use serde::{Deserialize, Serialize};

/// From `aidl/`.
pub mod aidl {
    include!(concat!(env!("OUT_DIR"), "/aidl.rs"));
}

/// From `versions/old/`.
pub mod old {
    include!(concat!(env!("OUT_DIR"), "/old.rs"));
}

/// From `versions/new/`.
pub mod new {
    include!(concat!(env!("OUT_DIR"), "/new.rs"));
}

/// What `parcelable Track;` is mapped to.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Track(pub String, pub Option<u32>);
