//! Finding a provider by URI, and choosing the kind of reference that each call takes.

use std::fs::File;
use std::ops::{Deref, DerefMut};

use hostdroid_binder::Strong;

use super::{
    Answer, ComponentError, ContentProviderClient, Cursor, IComponentManager, IContentProvider, OpenMode,
    Query, Selection, Stability,
};
use crate::content::{Bundle, Uri};

/// How often an acquisition goes back to the system when what it was given has just died.
const MAX_DEAD_PROVIDERS: usize = 3;

/// Finds a provider that runs in this process.
pub type LocalProviders = fn(&str) -> Answer<Option<Strong<dyn IContentProvider>>>;

/// The way to providers, by `content://AUTHORITY/…` URIs. Every call blocks, and starts the provider's
/// process if it must.
///
/// As on Android, a query and the opening of a file survive one death of the provider. A write or a `call`
/// takes a stable reference: if the provider dies during it, the calling app is killed.
#[derive(Clone, Debug)]
pub struct ContentResolver {
    manager: Strong<dyn IComponentManager>,
    local: LocalProviders,
}

impl ContentResolver {
    #[doc(hidden)]
    pub fn new(manager: Strong<dyn IComponentManager>, local: LocalProviders) -> Self {
        Self { manager, local }
    }

    /// Takes a reference to the provider of `authority`, for several calls.
    pub fn acquire(
        &self,
        authority: &str,
        stability: Stability,
    ) -> Result<ContentProviderClient, ComponentError> {
        self.acquire_after(authority, stability, None)
    }

    fn acquire_after(
        &self,
        authority: &str,
        stability: Stability,
        mut dead: Option<hostdroid_binder::SpIBinder>,
    ) -> Answer<ContentProviderClient> {
        if let Some(provider) = (self.local)(authority)? {
            return Ok(ContentProviderClient::local(provider));
        }
        for _ in 0..MAX_DEAD_PROVIDERS {
            let client = match ContentProviderClient::acquire(&self.manager, authority, dead.as_ref()) {
                Err(ComponentError::DeadObject) => continue,
                acquired => acquired?,
            };
            match client.settle(stability) {
                Err(ComponentError::DeadObject) => dead = Some(client.binder()),
                settled => return settled.map(|()| client),
            }
        }
        Err(ComponentError::DeadObject)
    }

    fn stable(&self, uri: &Uri) -> Answer<ContentProviderClient> {
        self.acquire(&authority_of(uri)?, Stability::Stable)
    }

    /// Tries on an unstable reference, then once more on a stable one. Returns a stable one with the result.
    fn read<T>(
        &self,
        uri: &Uri,
        read: impl Fn(&ContentProviderClient) -> Answer<T>,
    ) -> Answer<(T, ContentProviderClient)> {
        let authority = authority_of(uri)?;
        let unstable = self.acquire(&authority, Stability::Unstable)?;
        match read(&unstable).and_then(|value| unstable.settle(Stability::Stable).map(|()| value)) {
            Err(ComponentError::DeadObject) => {
                let stable = self.acquire_after(&authority, Stability::Stable, Some(unstable.binder()))?;
                Ok((read(&stable)?, stable))
            }
            value => Ok((value?, unstable)),
        }
    }

    /// The rows that match.
    pub fn query(&self, uri: &Uri, query: &Query) -> Result<Cursor, ComponentError> {
        let (cursor, provider) = self.read(uri, |provider| provider.query(uri, query))?;
        Ok(cursor.holding(provider))
    }

    /// The MIME type of what `uri` names.
    pub fn get_type(&self, uri: &Uri) -> Result<Option<String>, ComponentError> {
        self.acquire(&authority_of(uri)?, Stability::Unstable)?.get_type(uri)
    }

    /// Adds a row, and returns its URI.
    pub fn insert(&self, uri: &Uri, values: &Bundle) -> Result<Option<Uri>, ComponentError> {
        self.stable(uri)?.insert(uri, values)
    }

    /// Changes rows, and counts them.
    pub fn update(&self, uri: &Uri, values: &Bundle, selection: &Selection) -> Result<u64, ComponentError> {
        self.stable(uri)?.update(uri, values, selection)
    }

    /// Removes rows, and counts them.
    pub fn delete(&self, uri: &Uri, selection: &Selection) -> Result<u64, ComponentError> {
        self.stable(uri)?.delete(uri, selection)
    }

    /// Calls a method that the provider of `uri` defines.
    pub fn call(
        &self,
        uri: &Uri,
        method: &str,
        arg: Option<&str>,
        extras: &Bundle,
    ) -> Result<Option<Bundle>, ComponentError> {
        self.stable(uri)?.call(method, arg, extras)
    }

    /// Opens a file.
    pub fn open_file(&self, uri: &Uri, mode: OpenMode) -> Result<ContentFile, ComponentError> {
        let (file, provider) = self.read(uri, |provider| provider.open_file(uri, mode))?;
        Ok(ContentFile { file, _provider: provider })
    }
}

fn authority_of(uri: &Uri) -> Answer<String> {
    let authority =
        uri.authority().filter(|authority| uri.scheme() == Some("content") && !authority.is_empty());
    authority
        .ok_or_else(|| ComponentError::IllegalArgument(format!("{uri} is not a content://AUTHORITY URI")))
}

/// A provider's file. While it is open it holds a stable reference to the provider.
#[derive(Debug)]
pub struct ContentFile {
    file: File,
    _provider: ContentProviderClient,
}

impl ContentFile {
    /// Lets go of the provider, and keeps the file.
    pub fn into_file(self) -> File {
        self.file
    }
}

impl Deref for ContentFile {
    type Target = File;

    fn deref(&self) -> &File {
        &self.file
    }
}

impl DerefMut for ContentFile {
    fn deref_mut(&mut self) -> &mut File {
        &mut self.file
    }
}
