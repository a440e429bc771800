//! What a content provider answers, and how a reference to one is obtained.

use std::io;

use hostdroid_binder::{ParcelFileDescriptor, Result, Strong};
use serde::{Deserialize, Serialize};

use super::{ComponentError, CursorWindow};
use crate::content::{Bundle, Uri};

crate::id_type! {
    /// Names one client's hold on a provider.
    ProviderRefId(u64)
}

/// A provider, as its clients see it. Calls run on its binder threads.
#[hostdroid_binder::interface("android.content.IContentProvider")]
pub trait IContentProvider {
    /// The first rows that match.
    fn query(&self, uri: &Uri, query: &Query) -> Result<ProviderResult<CursorWindow>>;

    /// The MIME type of what `uri` names.
    fn get_type(&self, uri: &Uri) -> Result<ProviderResult<Option<String>>>;

    /// Adds a row, and names it.
    fn insert(&self, uri: &Uri, values: &Bundle) -> Result<ProviderResult<Option<Uri>>>;

    /// Changes rows, and counts them.
    fn update(&self, uri: &Uri, values: &Bundle, selection: &Selection) -> Result<ProviderResult<u64>>;

    /// Removes rows, and counts them.
    fn delete(&self, uri: &Uri, selection: &Selection) -> Result<ProviderResult<u64>>;

    /// Calls a method that the provider defines.
    fn call(
        &self,
        method: &str,
        arg: Option<&str>,
        extras: &Bundle,
    ) -> Result<ProviderResult<Option<Bundle>>>;

    /// Opens a file.
    fn open_file(&self, uri: &Uri, mode: OpenMode) -> Result<ProviderResult<ParcelFileDescriptor>>;
}

/// What a provider's methods return.
pub type ProviderResult<T> = std::result::Result<T, ProviderError>;

/// An error of a provider's own.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, thiserror::Error)]
#[non_exhaustive]
pub enum ProviderError {
    /// The URI, the selection or a value makes no sense to the provider.
    #[error("{0}")]
    IllegalArgument(String),
    /// The provider doesn't implement the method that is named.
    #[error("the provider doesn't support {0}")]
    Unsupported(String),
    /// There is no such file.
    #[error("{0}")]
    FileNotFound(String),
    /// Anything else.
    #[error("{0}")]
    Failed(String),
}

impl From<io::Error> for ProviderError {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::NotFound => Self::FileNotFound(error.to_string()),
            _ => Self::Failed(error.to_string()),
        }
    }
}

/// Which rows are meant. Only the provider interprets it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Selection {
    /// A condition, by custom an SQL `WHERE` clause; `None` means every row.
    pub clause: Option<String>,
    /// The values of the clause's `?`s.
    pub args: Vec<String>,
}

/// The arguments of a query. The default asks for every column of every row.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Query {
    /// The columns; `None` means all.
    pub projection: Option<Vec<String>>,
    /// The rows.
    pub selection: Selection,
    /// Their order, by custom an SQL `ORDER BY` clause.
    pub sort_order: Option<String>,
}

/// How a provider's file is opened.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum OpenMode {
    /// `r`.
    Read,
    /// `wt`: the file is created or emptied.
    Write,
    /// `wa`: the file is created or extended.
    Append,
    /// `rw`: the file is created or left as it is.
    ReadWrite,
}

impl OpenMode {
    /// The options that open a file on disk in this mode.
    pub fn options(self) -> std::fs::OpenOptions {
        let mut options = std::fs::OpenOptions::new();
        match self {
            Self::Read => options.read(true),
            Self::Write => options.write(true).create(true).truncate(true),
            Self::Append => options.append(true).create(true),
            Self::ReadWrite => options.read(true).write(true).create(true).truncate(false),
        };
        options
    }
}

/// Whether a client can outlive the provider that it holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Stability {
    /// The client is killed if the provider's process dies.
    Stable,
    /// The client is told, and lives.
    Unstable,
}

/// A published provider, and what its client may not do with it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ProviderHolder {
    /// The provider.
    pub provider: Strong<dyn IContentProvider>,
    /// Why the client may not read.
    pub read_denial: Option<ComponentError>,
    /// Why the client may not write.
    pub write_denial: Option<ComponentError>,
}
