//! A snapshot of the packages on a device, and the questions that the system asks of it.

mod access;
mod error;
mod resolve;

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

pub use access::AccessError;
pub use error::{Absence, NearMiss, ResolveError};
use hostdroid_protocol::content::{ComponentName, PackageName, Uid};
use hostdroid_protocol::pm::{
    ActivityInfo, ComponentInfo, InstrumentationInfo, PackageInfo, ProviderInfo, ReceiverInfo, ServiceInfo,
};
pub use resolve::Match;

use crate::{Diagnostic, Manifest, Placement};

/// The installed packages. A clone shares each package's tables, so a change costs only that package.
#[derive(Clone, Debug, Default)]
pub struct PackageIndex {
    packages: BTreeMap<PackageName, Arc<Tables>>,
}

#[derive(Debug)]
struct Tables {
    info: Arc<PackageInfo>,
    activities: ByName<ActivityInfo>,
    services: ByName<ServiceInfo>,
    receivers: ByName<ReceiverInfo>,
    authorities: HashMap<String, Arc<ProviderInfo>>,
}

type ByName<T> = HashMap<ComponentName, Arc<T>>;

fn by_name<T: AsRef<ComponentInfo>>(components: &[Arc<T>]) -> ByName<T> {
    components.iter().map(|info| (T::as_ref(info).name.clone(), Arc::clone(info))).collect()
}

impl PackageIndex {
    /// An index of `manifests`, with uids counted from 10000, for tests of the system's rules.
    ///
    /// # Panics
    ///
    /// If a manifest is invalid.
    pub fn from_manifests(manifests: &[&str]) -> Self {
        let read = |(uid, text): (u32, &&str)| Manifest::parse(text)?.place(&Placement::bare(Uid(uid)));
        let packages: Result<_, Diagnostic> = (Uid::FIRST_APP.0..).zip(manifests).map(read).collect();
        packages.unwrap_or_else(|error| panic!("invalid manifest: {error}"))
    }

    /// Adds `package`, or replaces the one of its name.
    pub fn insert(&mut self, package: PackageInfo) {
        // In reverse, so that the first provider of an authority keeps it.
        let authorities = package.providers.iter().rev().flat_map(|provider| {
            provider.authorities.iter().map(|authority| (authority.clone(), Arc::clone(provider)))
        });
        let tables = Tables {
            activities: by_name(&package.activities),
            services: by_name(&package.services),
            receivers: by_name(&package.receivers),
            authorities: authorities.collect(),
            info: Arc::new(package),
        };
        self.packages.insert(tables.info.name().clone(), Arc::new(tables));
    }

    /// Removes a package.
    pub fn remove(&mut self, package: &PackageName) {
        self.packages.remove(package);
    }

    /// The package of that name, enabled or not.
    pub fn package(&self, name: &PackageName) -> Option<&Arc<PackageInfo>> {
        self.packages.get(name).map(|tables| &tables.info)
    }

    /// The package that has `uid`.
    pub fn package_of_uid(&self, uid: Uid) -> Option<&Arc<PackageInfo>> {
        self.packages().find(|package| package.application.uid == uid)
    }

    /// All packages, by name.
    pub fn packages(&self) -> impl Iterator<Item = &Arc<PackageInfo>> {
        self.packages.values().map(|tables| &tables.info)
    }

    /// The activity or alias of that name, enabled or not.
    pub fn activity(&self, name: &ComponentName) -> Option<&Arc<ActivityInfo>> {
        self.packages.get(name.package())?.activities.get(name)
    }

    /// The service of that name, enabled or not.
    pub fn service(&self, name: &ComponentName) -> Option<&Arc<ServiceInfo>> {
        self.packages.get(name.package())?.services.get(name)
    }

    /// The provider that claims `authority`, enabled or not.
    pub fn provider(&self, authority: &str) -> Option<&Arc<ProviderInfo>> {
        self.packages.values().find_map(|tables| tables.authorities.get(authority))
    }

    /// The enabled provider of `authority`.
    pub fn resolve_provider(&self, authority: &str) -> Option<Arc<ProviderInfo>> {
        self.provider(authority).filter(|provider| provider.component.enabled).cloned()
    }

    /// The instrumentation of that name.
    pub fn instrumentation(&self, name: &ComponentName) -> Option<Arc<InstrumentationInfo>> {
        self.package(name.package())?.instrumentations.iter().find(|found| found.name == *name).cloned()
    }
}

impl FromIterator<PackageInfo> for PackageIndex {
    fn from_iter<I: IntoIterator<Item = PackageInfo>>(packages: I) -> Self {
        let mut index = Self::default();
        packages.into_iter().for_each(|package| index.insert(package));
        index
    }
}
