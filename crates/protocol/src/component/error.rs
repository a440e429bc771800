//! Why a request about a service, a broadcast or a provider failed.

use hostdroid_binder::{Status, StatusCode};
use serde::{Deserialize, Serialize};

use super::ProviderError;
use crate::content::ComponentName;

/// Why a request about a service, a broadcast or a provider failed.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, thiserror::Error)]
#[non_exhaustive]
pub enum ComponentError {
    /// Nothing that is installed and enabled matches. The text says what came closest.
    #[error("{0}")]
    NotFound(String),
    /// The intent for a service names neither a component nor a package.
    #[error("Service Intent must be explicit: {0}")]
    ImplicitIntent(String),
    /// The component belongs to another app, which doesn't export it.
    #[error("Permission Denial: {} is not exported from uid {owner_uid}", component.short())]
    NotExported {
        /// The component.
        component: ComponentName,
        /// The uid of its app.
        owner_uid: u32,
    },
    /// The component needs a permission that the caller doesn't hold.
    #[error("Permission Denial: {} requires {permission}", component.short())]
    MissingPermission {
        /// The component.
        component: ComponentName,
        /// The permission.
        permission: String,
    },
    /// The caller may not do this at all, such as sending a broadcast that belongs to the system.
    #[error("Permission Denial: {0}")]
    NotAllowed(String),
    /// The binding has been unbound already.
    #[error("Service not registered: this binding has been unbound already")]
    NotBound,
    /// The receiver has been unregistered already.
    #[error("Receiver not registered: it has been unregistered already")]
    NotRegistered,
    /// An argument makes no sense. The text says why.
    #[error("{0}")]
    IllegalArgument(String),
    /// An intent or a result wouldn't fit its receiver's binder buffer.
    #[error("{what} takes {size} bytes, and the limit is {limit}")]
    TooLarge {
        /// What is too large.
        what: String,
        /// Its size in bytes.
        size: usize,
        /// The largest size that passes.
        limit: usize,
    },
    /// A queue or a table is full. The text says which.
    #[error("too many {0}")]
    TooMany(String),
    /// The component exists, and couldn't be brought up. The text says why.
    #[error("{0}")]
    Unavailable(String),
    /// The process at the other end has died.
    #[error("DEAD_OBJECT: the process at the other end has died")]
    DeadObject,
    /// A transaction failed for another reason. The text is its status.
    #[error("{0}")]
    Transaction(String),
    /// A provider has answered with an error of its own.
    #[error(transparent)]
    Provider(#[from] ProviderError),
}

impl ComponentError {
    pub(super) fn cannot_wait(cause: std::io::Error) -> Self {
        Self::Unavailable(format!("cannot wait for the system's answer: {cause}"))
    }
}

impl From<Status> for ComponentError {
    fn from(status: Status) -> Self {
        if status.transaction_error() == StatusCode::DEAD_OBJECT {
            Self::DeadObject
        } else {
            Self::Transaction(status.to_string())
        }
    }
}

/// The system's answer to a request.
pub type Answer<T = ()> = Result<T, ComponentError>;
