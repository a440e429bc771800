//! Between `am instrument` and an app's Instrumentation.

use std::sync::Arc;

use hostdroid_binder::{Result, Strong};
use serde::{Deserialize, Serialize};

use crate::content::{Bundle, ComponentName};
use crate::pm::InstrumentationInfo;

/// Whoever started an instrumentation. The app calls it directly, and waits, so a slow reader loses nothing.
#[hostdroid_binder::interface("android.app.IInstrumentationWatcher")]
pub trait IInstrumentationWatcher {
    /// Reports progress.
    fn instrumentation_status(&self, code: i32, status: &Bundle) -> Result<()>;
}

/// A request to run an instrumentation.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct InstrumentationRequest {
    /// The `<instrumentation>`.
    pub name: ComponentName,
    /// Its arguments.
    pub arguments: Bundle,
    /// Who hears of its progress.
    pub watcher: Option<Strong<dyn IInstrumentationWatcher>>,
    /// Whether the target is force-stopped before and after.
    pub restart: bool,
}

/// An instrumentation, as its process gets it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct InstrumentationRun {
    /// The `<instrumentation>`.
    pub info: Arc<InstrumentationInfo>,
    /// Its arguments.
    pub arguments: Bundle,
    /// Who hears of its progress.
    pub watcher: Option<Strong<dyn IInstrumentationWatcher>>,
}

/// How an instrumentation ended.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct InstrumentationResult {
    /// -1 if it ran to its end, 0 if it was cancelled.
    pub code: i32,
    /// Its results.
    pub results: Bundle,
}

impl InstrumentationResult {
    /// The end of a run that was completed, whatever its tests found.
    pub fn ok(results: Bundle) -> Self {
        Self { code: -1, results }
    }

    /// The end of a run that wasn't completed.
    pub fn cancelled(results: Bundle) -> Self {
        Self { code: 0, results }
    }
}
