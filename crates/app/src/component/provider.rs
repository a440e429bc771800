//! Content providers: the trait, and the instances that this process holds.

use std::fs::File;
use std::sync::Arc;

use hostdroid_binder::{BinderFeatures, Interface, ParcelFileDescriptor, Result, Strong};
use hostdroid_journal::Kind;
use hostdroid_protocol::component::{Answer, BnContentProvider, CursorWindow, IContentProvider};
use hostdroid_protocol::pm::ProviderInfo;
use parking_lot::Mutex;
use serde_json::json;

use super::{manager, reported};
use crate::context::Owner;
use crate::instrumentation::{Site, dispatch};
use crate::loaded_apk::LoadedApk;
use crate::{
    Bundle, ComponentError, ComponentName, Configuration, ContentResolver, Context, Cursor, OpenMode,
    ProviderError, ProviderResult, Query, Selection, TrimLevel, Uri, crash,
};

/// Shares data with other processes. It lives as long as its process.
///
/// Clients call it on binder threads, several at once, and may do so before the Application's `on_create`.
#[allow(unused_variables)]
pub trait ContentProvider: Send + Sync + 'static {
    /// Runs on the main thread as the process starts, before the Application's `on_create`.
    fn on_create(&mut self, cx: &Context) {}

    /// The rows that match.
    fn query(&self, cx: &Context, uri: &Uri, query: &Query) -> ProviderResult<Cursor> {
        Err(ProviderError::Unsupported("query".to_owned()))
    }

    /// The MIME type of what `uri` names.
    fn get_type(&self, cx: &Context, uri: &Uri) -> ProviderResult<Option<String>> {
        Ok(None)
    }

    /// Adds a row, and returns its URI.
    fn insert(&self, cx: &Context, uri: &Uri, values: &Bundle) -> ProviderResult<Option<Uri>> {
        Err(ProviderError::Unsupported("insert".to_owned()))
    }

    /// Changes rows, and counts them.
    fn update(&self, cx: &Context, uri: &Uri, values: &Bundle, selection: &Selection) -> ProviderResult<u64> {
        Err(ProviderError::Unsupported("update".to_owned()))
    }

    /// Removes rows, and counts them.
    fn delete(&self, cx: &Context, uri: &Uri, selection: &Selection) -> ProviderResult<u64> {
        Err(ProviderError::Unsupported("delete".to_owned()))
    }

    /// A method of the provider's own.
    fn call(
        &self,
        cx: &Context,
        method: &str,
        arg: Option<&str>,
        extras: &Bundle,
    ) -> ProviderResult<Option<Bundle>> {
        Ok(None)
    }

    /// Opens a file, or one end of a pipe, for the client. [`OpenMode::options`] opens one on disk.
    fn open_file(&self, cx: &Context, uri: &Uri, mode: OpenMode) -> ProviderResult<File> {
        Err(ProviderError::FileNotFound(format!("No files supported by provider at {uri}")))
    }

    /// The device's configuration has changed. This runs on the main thread.
    fn on_configuration_changed(&self, cx: &Context, configuration: &Configuration) {}

    /// The system would like some memory back. This runs on the main thread.
    fn on_trim_memory(&self, cx: &Context, level: TrimLevel) {}
}

impl Context {
    /// The way to providers, this app's or another's.
    pub fn content_resolver(&self) -> ContentResolver {
        ContentResolver::new(manager().clone(), find_local)
    }
}

/// In the order of their creation.
static PROVIDERS: Mutex<Vec<(Arc<ProviderInfo>, Stage)>> = Mutex::new(Vec::new());

#[derive(Clone)]
enum Stage {
    Declared,
    Creating,
    Created(Transport, Strong<dyn IContentProvider>),
}

pub(super) fn declare(info: &Arc<ProviderInfo>) {
    PROVIDERS.lock().push((Arc::clone(info), Stage::Declared));
}

/// Creates the providers that the process starts with, then publishes them all.
pub(super) fn install_declared() {
    let count = PROVIDERS.lock().len();
    publish(0..count);
}

pub(super) fn install_late(info: Arc<ProviderInfo>) {
    declare(&info);
    let count = PROVIDERS.lock().len();
    publish(count - 1..count);
}

fn publish(indices: std::ops::Range<usize>) {
    let created: Vec<_> = indices.filter_map(create).collect();
    if !created.is_empty() {
        reported(manager().publish_content_providers(created));
    }
}

/// A provider's name and binder, created if it hasn't been. `None` from inside its own `on_create`.
fn create(index: usize) -> Option<(ComponentName, Strong<dyn IContentProvider>)> {
    let (info, stage) = PROVIDERS.lock()[index].clone();
    let (name, class) = (&info.component.name, info.component.name.class());
    match stage {
        Stage::Declared => PROVIDERS.lock()[index].1 = Stage::Creating,
        Stage::Creating => return None,
        Stage::Created(_, binder) => return Some((name.clone(), binder)),
    }
    let mut provider =
        LoadedApk::get().instantiate(format_args!("provider {class}"), class, |factory, classes| {
            factory.instantiate_provider(classes, class)
        });
    let cx = Context::new(Owner::Application, info.component.meta_data.clone());
    dispatch(Site::new(Kind::Provider, name, "onCreate"), || provider.on_create(&cx));
    let transport = Transport { provider: provider.into(), cx, name: name.clone() };
    let binder = BnContentProvider::new_binder(transport.clone(), BinderFeatures::default());
    PROVIDERS.lock()[index].1 = Stage::Created(transport, binder.clone());
    Some((name.clone(), binder))
}

/// The main thread can't wait for a provider that it has yet to create, so it creates it out of turn.
fn find_local(authority: &str) -> Answer<Option<Strong<dyn IContentProvider>>> {
    let serves = |info: &ProviderInfo| info.authorities.iter().any(|own| own == authority);
    let found = PROVIDERS
        .lock()
        .iter()
        .enumerate()
        .find(|(_, (info, _))| serves(info))
        .map(|(i, (_, s))| (i, s.clone()));
    match found {
        Some((_, Stage::Created(_, binder))) => Ok(Some(binder)),
        Some((index, _)) if crash::is_main_thread() => match create(index) {
            Some((_, binder)) => Ok(Some(binder)),
            None => Err(ComponentError::Unavailable(format!(
                "the provider of {authority} is inside its onCreate"
            ))),
        },
        _ => Ok(None),
    }
}

pub(super) fn for_each(run: impl Fn(&dyn ContentProvider, &Context)) {
    let stages: Vec<_> = PROVIDERS.lock().iter().map(|(_, stage)| stage.clone()).collect();
    for stage in stages {
        if let Stage::Created(Transport { provider, cx, .. }, _) = stage {
            run(&*provider, &cx);
        }
    }
}

/// A provider's binder.
#[derive(Clone)]
struct Transport {
    provider: Arc<dyn ContentProvider>,
    cx: Context,
    name: ComponentName,
}

impl Transport {
    fn serve<R>(
        &self,
        event: &'static str,
        uri: &Uri,
        run: impl FnOnce(&dyn ContentProvider, &Context) -> R,
    ) -> Result<R> {
        let site =
            Site { detail: json!({ "uri": uri.as_str() }), ..Site::new(Kind::Provider, &self.name, event) };
        Ok(dispatch(site, || run(&*self.provider, &self.cx)))
    }
}

impl Interface for Transport {}

impl IContentProvider for Transport {
    fn query(&self, uri: &Uri, query: &Query) -> Result<ProviderResult<CursorWindow>> {
        self.serve("query", uri, |provider, cx| provider.query(cx, uri, query).map(CursorWindow::from))
    }

    fn get_type(&self, uri: &Uri) -> Result<ProviderResult<Option<String>>> {
        self.serve("getType", uri, |provider, cx| provider.get_type(cx, uri))
    }

    fn insert(&self, uri: &Uri, values: &Bundle) -> Result<ProviderResult<Option<Uri>>> {
        self.serve("insert", uri, |provider, cx| provider.insert(cx, uri, values))
    }

    fn update(&self, uri: &Uri, values: &Bundle, selection: &Selection) -> Result<ProviderResult<u64>> {
        self.serve("update", uri, |provider, cx| provider.update(cx, uri, values, selection))
    }

    fn delete(&self, uri: &Uri, selection: &Selection) -> Result<ProviderResult<u64>> {
        self.serve("delete", uri, |provider, cx| provider.delete(cx, uri, selection))
    }

    fn call(
        &self,
        method: &str,
        arg: Option<&str>,
        extras: &Bundle,
    ) -> Result<ProviderResult<Option<Bundle>>> {
        let site =
            Site { detail: json!({ "method": method }), ..Site::new(Kind::Provider, &self.name, "call") };
        Ok(dispatch(site, || self.provider.call(&self.cx, method, arg, extras)))
    }

    fn open_file(&self, uri: &Uri, mode: OpenMode) -> Result<ProviderResult<ParcelFileDescriptor>> {
        self.serve("openFile", uri, |provider, cx| {
            provider.open_file(cx, uri, mode).map(ParcelFileDescriptor::new)
        })
    }
}
