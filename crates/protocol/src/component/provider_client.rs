//! One client's hold on one provider.

use std::fs::File;
use std::sync::atomic::{AtomicBool, Ordering};

use hostdroid_binder::{IBinder, SpIBinder, Strong};

use super::{
    Answer, ComponentError, Cursor, IComponentManager, IContentProvider, OpenMode, ProviderHolder,
    ProviderRefId, ProviderResult, Query, Selection, Stability,
};
use crate::content::{Bundle, Uri};
use crate::reply;

/// A reference to a provider, which keeps the provider's process as important as the caller's.
/// Dropping it lets go.
///
/// It stays with one instance of the provider. Once that has died, every call fails with
/// [`ComponentError::DeadObject`].
#[derive(Debug)]
pub struct ContentProviderClient {
    holder: ProviderHolder,
    /// `None` for a provider in this process, which the system needn't hear of.
    reference: Option<Reference>,
}

#[derive(Debug)]
struct Reference {
    manager: Strong<dyn IComponentManager>,
    id: ProviderRefId,
    /// A reference that has seen its provider die is left for the system to clear. Released, it could
    /// overtake the news of the death, and a stable client would survive by luck.
    saw_death: AtomicBool,
}

impl Drop for Reference {
    fn drop(&mut self) {
        if !*self.saw_death.get_mut() {
            // This fails only if the system has died, and its references with it.
            let _ = self.manager.release_provider(self.id);
        }
    }
}

impl Reference {
    fn await_publication(&self) -> Answer<ProviderHolder> {
        let (replier, pending) = reply::channel::<Answer>().map_err(ComponentError::cannot_wait)?;
        self.manager.await_provider(self.id, replier)?;
        pending.wait(None).map_err(|_| ComponentError::DeadObject)??;
        self.manager.provider_holder(self.id)?.ok_or(ComponentError::DeadObject)
    }
}

impl ContentProviderClient {
    pub(super) fn local(provider: Strong<dyn IContentProvider>) -> Self {
        Self { holder: ProviderHolder { provider, read_denial: None, write_denial: None }, reference: None }
    }

    /// Takes an unstable reference, and waits until a provider other than `dead` has been published.
    pub(super) fn acquire(
        manager: &Strong<dyn IComponentManager>,
        authority: &str,
        dead: Option<&SpIBinder>,
    ) -> Answer<Self> {
        let (id, published) = manager.acquire_provider(authority, dead)??;
        let reference = Reference { manager: manager.clone(), id, saw_death: AtomicBool::new(false) };
        let holder = match published {
            Some(holder) => holder,
            None => reference.await_publication()?,
        };
        Ok(Self { holder, reference: Some(reference) })
    }

    pub(super) fn binder(&self) -> SpIBinder {
        self.holder.provider.as_binder()
    }

    /// Sets the reference's stability, unless its provider has died.
    pub(super) fn settle(&self, stability: Stability) -> Answer {
        let Some(reference) = &self.reference else { return Ok(()) };
        // The system may not know of a death yet, and nobody should be killed for one that came earlier.
        self.binder().ping_binder().map_err(hostdroid_binder::Status::from)?;
        match stability {
            Stability::Stable if !reference.manager.stabilize_provider(reference.id)? => {
                Err(ComponentError::DeadObject)
            }
            _ => Ok(()),
        }
    }

    fn transact<T>(
        &self,
        denial: Option<&ComponentError>,
        call: impl FnOnce(&dyn IContentProvider) -> hostdroid_binder::Result<ProviderResult<T>>,
    ) -> Answer<T> {
        if let Some(denial) = denial {
            return Err(denial.clone());
        }
        let answer = call(&*self.holder.provider).map_err(ComponentError::from);
        if let (Err(ComponentError::DeadObject), Some(reference)) = (&answer, &self.reference) {
            reference.saw_death.store(true, Ordering::Relaxed);
        }
        Ok(answer??)
    }

    /// The rows that match.
    pub fn query(&self, uri: &Uri, query: &Query) -> Result<Cursor, ComponentError> {
        self.transact(self.holder.read_denial.as_ref(), |provider| match provider.query(uri, query)? {
            Ok(window) => window.into_cursor().map(Ok),
            Err(error) => Ok(Err(error)),
        })
    }

    /// The MIME type of what `uri` names.
    pub fn get_type(&self, uri: &Uri) -> Result<Option<String>, ComponentError> {
        self.transact(None, |provider| provider.get_type(uri))
    }

    /// Adds a row, and returns its URI.
    pub fn insert(&self, uri: &Uri, values: &Bundle) -> Result<Option<Uri>, ComponentError> {
        self.transact(self.holder.write_denial.as_ref(), |provider| provider.insert(uri, values))
    }

    /// Changes rows, and counts them.
    pub fn update(&self, uri: &Uri, values: &Bundle, selection: &Selection) -> Result<u64, ComponentError> {
        self.transact(self.holder.write_denial.as_ref(), |provider| provider.update(uri, values, selection))
    }

    /// Removes rows, and counts them.
    pub fn delete(&self, uri: &Uri, selection: &Selection) -> Result<u64, ComponentError> {
        self.transact(self.holder.write_denial.as_ref(), |provider| provider.delete(uri, selection))
    }

    /// Calls a method that the provider defines. Either of its permissions is enough.
    pub fn call(
        &self,
        method: &str,
        arg: Option<&str>,
        extras: &Bundle,
    ) -> Result<Option<Bundle>, ComponentError> {
        self.transact(None, |provider| provider.call(method, arg, extras))
    }

    /// Opens a file.
    pub fn open_file(&self, uri: &Uri, mode: OpenMode) -> Result<File, ComponentError> {
        let denial =
            if mode == OpenMode::Read { &self.holder.read_denial } else { &self.holder.write_denial };
        self.transact(denial.as_ref(), |provider| provider.open_file(uri, mode)).map(File::from)
    }
}
