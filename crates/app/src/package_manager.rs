//! What an app can ask about the installed packages.

use hostdroid_protocol::pm::{self, ComponentKind, IPackageManager};

use crate::loaded_apk::LoadedApk;
use crate::{ComponentName, Context, Intent, binder};

/// An activity that matches an intent.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ResolveInfo {
    /// The activity or alias.
    pub component: ComponentName,
    /// Its label, or else its application's.
    pub label: String,
}

impl Context {
    /// The enabled activities, of any package, whose filters match `intent`, best first.
    pub fn query_intent_activities(&self, intent: &Intent) -> binder::Result<Vec<ResolveInfo>> {
        let packages = LoadedApk::get().system_service::<dyn IPackageManager>(pm::SERVICE_NAME);
        let matches = packages.query(ComponentKind::Activity, intent)?.into_iter();
        Ok(matches.map(|found| ResolveInfo { component: found.component, label: found.label }).collect())
    }
}
