//! How a call can fail.

use std::ffi::CStr;
use std::fmt;

use serde::{Deserialize, Serialize};

/// The result of a binder call.
pub type Result<T, E = Status> = std::result::Result<T, E>;

/// Declares a number with named values. It is not an enum because a peer may send any number.
macro_rules! codes {
    ($(#[$doc:meta])* $name:ident { $($(#[$code_doc:meta])* $code:ident = $value:expr,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
        pub struct $name(pub i32);

        impl $name {
            $($(#[$code_doc])* pub const $code: Self = Self($value);)*
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                match *self {
                    $(Self::$code => f.write_str(stringify!($code)),)*
                    Self(other) => write!(f, "{other}"),
                }
            }
        }

        impl fmt::Debug for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                fmt::Display::fmt(self, f)
            }
        }
    };
}

codes! {
    /// A transport-level result, with the values of Android's `status_t`.
    StatusCode {
        /// No error.
        OK = 0,
        /// The caller may not do this.
        PERMISSION_DENIED = -1,
        /// No such service, or no such death link.
        NAME_NOT_FOUND = -2,
        /// The operation would have had to wait.
        WOULD_BLOCK = -11,
        /// Out of memory.
        NO_MEMORY = -12,
        /// It exists already.
        ALREADY_EXISTS = -17,
        /// No device is running.
        NO_INIT = -19,
        /// A value could not be encoded or decoded.
        BAD_VALUE = -22,
        /// The object's process has died.
        DEAD_OBJECT = -32,
        /// The operation does not apply here.
        INVALID_OPERATION = -38,
        /// The parcel ended before the last value.
        NOT_ENOUGH_DATA = -61,
        /// The object has no method with this code.
        UNKNOWN_TRANSACTION = -74,
        /// An index is out of range.
        BAD_INDEX = -75,
        /// The time allowed has passed.
        TIMED_OUT = -110,
        /// The handler panicked, or failed in a way that has no other code.
        UNKNOWN_ERROR = i32::MIN,
        /// The object implements another interface.
        BAD_TYPE = i32::MIN + 1,
        /// The transaction was not delivered, though its target lives. See [`Status::size_error`].
        FAILED_TRANSACTION = i32::MIN + 2,
        /// Descriptors may not be sent here.
        FDS_NOT_ALLOWED = i32::MIN + 7,
        /// A null arrived where an object is required.
        UNEXPECTED_NULL = i32::MIN + 8,
    }
}

codes! {
    /// The kind of exception that a service raised, with the values of Android's `Parcel`.
    ExceptionCode {
        /// No exception.
        NONE = 0,
        /// `SecurityException`.
        SECURITY = -1,
        /// `BadParcelableException`.
        BAD_PARCELABLE = -2,
        /// `IllegalArgumentException`.
        ILLEGAL_ARGUMENT = -3,
        /// `NullPointerException`.
        NULL_POINTER = -4,
        /// `IllegalStateException`.
        ILLEGAL_STATE = -5,
        /// `NetworkOnMainThreadException`.
        NETWORK_MAIN_THREAD = -6,
        /// `UnsupportedOperationException`.
        UNSUPPORTED_OPERATION = -7,
        /// An error of the service's own: see [`Status::service_specific_error`].
        SERVICE_SPECIFIC = -8,
        /// An exception that is itself a parcelable.
        PARCELABLE = -9,
        /// The transport failed: see [`Status::transaction_error`].
        TRANSACTION_FAILED = -129,
    }
}

impl std::error::Error for StatusCode {}

/// Why a transaction did not fit. Sizes are in bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum SizeError {
    /// It would not fit even into an empty buffer.
    TooLarge {
        /// The transaction's size.
        size: usize,
        /// The most that a transaction of this kind may have.
        limit: usize,
    },
    /// Transactions that the receiver has not finished take up the room.
    BufferFull {
        /// The transaction's size.
        size: usize,
        /// The room that was left.
        free: usize,
    },
}

impl fmt::Display for SizeError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::TooLarge { size, limit } => write!(f, "too large: parcel size {size} bytes, limit {limit}"),
            Self::BufferFull { size, free } => {
                write!(f, "buffer full: parcel size {size} bytes, {free} free")
            }
        }
    }
}

/// A failure of the transport, or an exception raised by the service.
#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Status {
    kind: Kind,
    message: Option<Box<str>>,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
enum Kind {
    Transaction(StatusCode),
    Size(SizeError),
    Exception(ExceptionCode),
    ServiceSpecific(i32),
}

impl Status {
    /// An exception, with an optional message.
    pub fn new_exception_str<T: AsRef<str>>(exception: ExceptionCode, message: Option<T>) -> Self {
        let kind = match exception {
            ExceptionCode::SERVICE_SPECIFIC => Kind::ServiceSpecific(0),
            ExceptionCode::TRANSACTION_FAILED => Kind::Transaction(StatusCode::FAILED_TRANSACTION),
            exception => Kind::Exception(exception),
        };
        Self { kind, message: message.map(|message| message.as_ref().into()) }
    }

    /// [`Status::new_exception_str`] for a C string.
    pub fn new_exception(exception: ExceptionCode, message: Option<&CStr>) -> Self {
        Self::new_exception_str(exception, message.map(CStr::to_string_lossy))
    }

    /// An error whose code the service defines, with an optional message.
    pub fn new_service_specific_error_str<T: AsRef<str>>(code: i32, message: Option<T>) -> Self {
        Self { kind: Kind::ServiceSpecific(code), message: message.map(|message| message.as_ref().into()) }
    }

    /// [`Status::new_service_specific_error_str`] for a C string.
    pub fn new_service_specific_error(code: i32, message: Option<&CStr>) -> Self {
        Self::new_service_specific_error_str(code, message.map(CStr::to_string_lossy))
    }

    pub(crate) fn with_cause(code: StatusCode, cause: impl fmt::Display) -> Self {
        Self { kind: Kind::Transaction(code), message: Some(cause.to_string().into()) }
    }

    /// Cuts the message to a length that fits into any reply.
    pub(crate) fn shorten(&mut self) {
        const LIMIT: usize = 256 << 10;
        if let Some(message) = self.message.as_mut().filter(|message| message.len() > LIMIT) {
            *message = message[..message.floor_char_boundary(LIMIT)].into();
        }
    }

    /// The exception, which is `TRANSACTION_FAILED` if the transport failed.
    pub fn exception_code(&self) -> ExceptionCode {
        match self.kind {
            Kind::Transaction(_) | Kind::Size(_) => ExceptionCode::TRANSACTION_FAILED,
            Kind::Exception(exception) => exception,
            Kind::ServiceSpecific(_) => ExceptionCode::SERVICE_SPECIFIC,
        }
    }

    /// The transport's error, which is `OK` if the service raised an exception.
    pub fn transaction_error(&self) -> StatusCode {
        match self.kind {
            Kind::Transaction(code) => code,
            Kind::Size(_) => StatusCode::FAILED_TRANSACTION,
            Kind::Exception(_) | Kind::ServiceSpecific(_) => StatusCode::OK,
        }
    }

    /// The service's own error code, or 0 for any other failure.
    pub fn service_specific_error(&self) -> i32 {
        if let Kind::ServiceSpecific(code) = self.kind { code } else { 0 }
    }

    /// The sizes, if the transaction failed because it or its reply did not fit.
    pub fn size_error(&self) -> Option<SizeError> {
        if let Kind::Size(error) = self.kind { Some(error) } else { None }
    }

    /// The message alone, if there is one.
    pub fn message(&self) -> Option<&str> {
        self.message.as_deref()
    }

    /// The code and the message, as `Display` shows them.
    pub fn get_description(&self) -> String {
        self.to_string()
    }
}

impl From<StatusCode> for Status {
    fn from(code: StatusCode) -> Self {
        Self { kind: Kind::Transaction(code), message: None }
    }
}

impl From<ExceptionCode> for Status {
    fn from(exception: ExceptionCode) -> Self {
        Self::new_exception(exception, None)
    }
}

impl From<SizeError> for Status {
    fn from(error: SizeError) -> Self {
        Self { kind: Kind::Size(error), message: None }
    }
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.kind {
            Kind::Transaction(code) => write!(f, "{code}"),
            Kind::Size(error) => write!(f, "{}: {error}", StatusCode::FAILED_TRANSACTION),
            Kind::Exception(exception) => write!(f, "{exception}"),
            Kind::ServiceSpecific(code) => write!(f, "{}({code})", ExceptionCode::SERVICE_SPECIFIC),
        }?;
        self.message.as_ref().map_or(Ok(()), |message| write!(f, ": {message}"))
    }
}

impl fmt::Debug for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Status({self})")
    }
}

impl std::error::Error for Status {}
