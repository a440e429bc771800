//! Why a package could not be installed, removed or changed.

use std::fmt::{self, Display};
use std::io::{self, ErrorKind};
use std::path::Path;

/// The kinds of failure, which are displayed under Android's names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FailureCode {
    /// The package is there, and may not be replaced.
    AlreadyExists,
    /// Another package has one of its authorities.
    ConflictingProvider,
    /// The disk is full.
    InsufficientStorage,
    /// The device failed in some other way.
    Internal,
    /// The package's files don't make a package.
    InvalidPackage,
    /// The path can't be read.
    InvalidPath,
    /// The manifest or the resources are wrong.
    ManifestMalformed,
    /// The library is missing, or not one that this system can run.
    BadLibrary,
    /// The archive is damaged, or not an APK.
    NotApk,
    /// A built-in package has that name.
    UpdateIncompatible,
    /// The installed package has a higher `versionCode`.
    VersionDowngrade,
    /// The package can't be uninstalled.
    Delete,
}

impl FailureCode {
    /// A failure of this kind.
    pub fn because(self, cause: impl Display) -> Failure {
        Failure { code: self, cause: cause.to_string() }
    }
}

impl Display for FailureCode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::AlreadyExists => "INSTALL_FAILED_ALREADY_EXISTS",
            Self::ConflictingProvider => "INSTALL_FAILED_CONFLICTING_PROVIDER",
            Self::InsufficientStorage => "INSTALL_FAILED_INSUFFICIENT_STORAGE",
            Self::Internal => "INSTALL_FAILED_INTERNAL_ERROR",
            Self::InvalidPackage => "INSTALL_FAILED_INVALID_APK",
            Self::InvalidPath => "INSTALL_FAILED_INVALID_URI",
            Self::ManifestMalformed => "INSTALL_PARSE_FAILED_MANIFEST_MALFORMED",
            Self::BadLibrary => "INSTALL_FAILED_NO_MATCHING_ABIS",
            Self::NotApk => "INSTALL_PARSE_FAILED_NOT_APK",
            Self::UpdateIncompatible => "INSTALL_FAILED_UPDATE_INCOMPATIBLE",
            Self::VersionDowngrade => "INSTALL_FAILED_VERSION_DOWNGRADE",
            Self::Delete => "DELETE_FAILED_INTERNAL_ERROR",
        })
    }
}

/// A failure, displayed as `pm` prints it inside `Failure [ ]`.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{code}: {cause}")]
pub struct Failure {
    /// Its kind.
    pub code: FailureCode,
    /// Its cause.
    pub cause: String,
}

impl Failure {
    /// The failure to write to `path`.
    pub fn writing(path: &Path, error: &io::Error) -> Self {
        let code = match error.kind() {
            ErrorKind::StorageFull | ErrorKind::QuotaExceeded | ErrorKind::FileTooLarge => {
                FailureCode::InsufficientStorage
            }
            _ => FailureCode::Internal,
        };
        code.because(format_args!("can't write {}: {error}", path.display()))
    }
}
