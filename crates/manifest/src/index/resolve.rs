//! Finding the components that an intent goes to.

use std::cmp::Reverse;
use std::sync::Arc;

use hostdroid_protocol::content::{ComponentName, Intent, IntentFilter, MatchLevel, Mismatch, Uid, Uri};
use hostdroid_protocol::pm::{
    ActivityInfo, ComponentInfo, ComponentKind, PackageInfo, ReceiverInfo, ServiceInfo,
};

use super::{Absence, ByName, NearMiss, PackageIndex, ResolveError, Tables};

/// From this target on, an implicit intent that names no package reaches only exported activities.
const EXPORTED_ONLY_SDK: u32 = 34;

/// A component that an intent matches, with the best of its filters.
#[derive(Clone, Debug)]
pub struct Match<T> {
    /// The component.
    pub info: Arc<T>,
    /// The filter's priority; 0 for an explicit intent.
    pub priority: i32,
    /// Whether the filter has the category `DEFAULT`.
    pub is_default: bool,
    /// How specific the match was; `None` for an explicit intent.
    pub level: Option<MatchLevel>,
}

impl<T> Match<T> {
    fn rank(&self) -> Reverse<(i32, bool, Option<MatchLevel>)> {
        Reverse((self.priority, self.is_default, self.level))
    }
}

/// A kind of component that intents go to.
trait Target: AsRef<ComponentInfo> + Sized {
    fn tables(tables: &Tables) -> (&[Arc<Self>], &ByName<Self>);
}

macro_rules! target {
    ($($info:ty => $field:ident),*) => {$(
        impl Target for $info {
            fn tables(tables: &Tables) -> (&[Arc<Self>], &ByName<Self>) {
                (&tables.info.$field, &tables.$field)
            }
        }
    )*};
}

target!(ActivityInfo => activities, ServiceInfo => services, ReceiverInfo => receivers);

/// What is asked of a component beyond a matching filter.
#[derive(Clone, Copy, Default)]
struct Rules {
    default_only: bool,
    exported_only: bool,
}

/// Why a filter did not take an intent. A greater one came closer.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Miss {
    /// The action is wrong, and the data or categories too.
    Unrelated,
    Test(Mismatch),
    NotDefault,
    NotExported,
    Disabled,
}

impl Rules {
    fn test(
        self,
        component: &ComponentInfo,
        filter: &IntentFilter,
        intent: &Intent,
    ) -> Result<MatchLevel, Miss> {
        let level = filter.matches(intent).map_err(Miss::Test)?;
        if self.default_only && !filter.has_category(Intent::CATEGORY_DEFAULT) {
            Err(Miss::NotDefault)
        } else if self.exported_only && !component.exported {
            Err(Miss::NotExported)
        } else {
            component.enabled.then_some(level).ok_or(Miss::Disabled)
        }
    }
}

impl PackageIndex {
    /// The activity that `caller` starts with `intent`. An implicit intent needs the category `DEFAULT`.
    ///
    /// Whether the caller may start it is left to [`check_access`](Self::check_access).
    pub fn resolve_activity(&self, intent: &Intent, caller: Uid) -> Result<Arc<ActivityInfo>, ResolveError> {
        let is_recent =
            |package: &Arc<PackageInfo>| package.application.declared_target_sdk >= Some(EXPORTED_ONLY_SDK);
        let exported_only = intent.package().is_none() && self.package_of_uid(caller).is_some_and(is_recent);
        self.choose_activity(intent, Rules { default_only: true, exported_only }).map(|found| found.info)
    }

    /// The best activity for `intent`, whether or not its filter has the category `DEFAULT`.
    pub fn best_activity(&self, intent: &Intent) -> Result<Match<ActivityInfo>, ResolveError> {
        self.choose_activity(intent, Rules::default())
    }

    /// The best service for `intent`.
    pub fn resolve_service(&self, intent: &Intent) -> Result<Arc<ServiceInfo>, ResolveError> {
        Ok(self.query(intent, Rules::default())?.swap_remove(0).info)
    }

    /// The enabled receivers that match `intent`, best first.
    pub fn query_receivers(&self, intent: &Intent) -> Vec<Match<ReceiverInfo>> {
        self.matches(intent, Rules::default())
    }

    /// The enabled activities that match `intent`, best first.
    pub fn query_activities(&self, intent: &Intent) -> Vec<Match<ActivityInfo>> {
        self.matches(intent, Rules::default())
    }

    /// The enabled services that match `intent`, best first.
    pub fn query_services(&self, intent: &Intent) -> Vec<Match<ServiceInfo>> {
        self.matches(intent, Rules::default())
    }

    /// Why no component of that kind matches `intent`, if none does.
    pub fn why_no_match(&self, kind: ComponentKind, intent: &Intent) -> Option<ResolveError> {
        match kind {
            ComponentKind::Activity => self.query::<ActivityInfo>(intent, Rules::default()).err(),
            ComponentKind::Service => self.query::<ServiceInfo>(intent, Rules::default()).err(),
            ComponentKind::Receiver => self.query::<ReceiverInfo>(intent, Rules::default()).err(),
        }
    }

    fn choose_activity(&self, intent: &Intent, rules: Rules) -> Result<Match<ActivityInfo>, ResolveError> {
        let mut found = self.query::<ActivityInfo>(intent, rules)?;
        // As on Android, a more specific match is listed first but does not settle the choice.
        let best = (found[0].priority, found[0].is_default);
        found.retain(|other| (other.priority, other.is_default) == best);
        match found.len() {
            1 => Ok(found.swap_remove(0)),
            _ => Err(ResolveError::Ambiguous(
                found.iter().map(|found| found.info.component.name.clone()).collect(),
            )),
        }
    }

    /// Returns at least one match.
    fn query<T: Target>(&self, intent: &Intent, rules: Rules) -> Result<Vec<Match<T>>, ResolveError> {
        let found = self.matches(intent, rules);
        if !found.is_empty() {
            return Ok(found);
        }
        let intent = selected(intent);
        Err(match intent.component() {
            Some(name) => {
                ResolveError::ClassNotFound { component: name.clone(), absence: self.absence::<T>(name) }
            }
            None => ResolveError::NoMatch(self.near_miss::<T>(intent, rules)),
        })
    }

    fn matches<T: Target>(&self, intent: &Intent, rules: Rules) -> Vec<Match<T>> {
        let intent = selected(intent);
        if let Some(name) = intent.component() {
            let info = self.packages.get(name.package()).and_then(|tables| T::tables(tables).1.get(name));
            let enabled = info.filter(|info| T::as_ref(info).enabled).cloned();
            return Vec::from_iter(enabled.map(|info| Match {
                info,
                priority: 0,
                is_default: false,
                level: None,
            }));
        }
        let best_filter = |info: &Arc<T>| {
            let component = T::as_ref(info);
            let matching = component.filters.iter().filter_map(|filter| {
                let level = Some(rules.test(component, filter, intent).ok()?);
                let is_default = filter.has_category(Intent::CATEGORY_DEFAULT);
                Some(Match { info: Arc::clone(info), priority: filter.priority(), is_default, level })
            });
            matching.min_by_key(Match::rank)
        };
        let mut found: Vec<_> = self.candidates(intent).filter_map(best_filter).collect();
        found.sort_by_key(Match::rank);
        found
    }

    fn candidates<'a, T: Target + 'a>(&'a self, intent: &'a Intent) -> impl Iterator<Item = &'a Arc<T>> {
        let in_scope = |tables: &&Arc<Tables>| match intent.package() {
            Some(package) => package == tables.info.name(),
            None => can_be_looked_up(intent),
        };
        self.packages.values().filter(in_scope).flat_map(|tables| T::tables(tables).0)
    }

    fn absence<T: Target>(&self, name: &ComponentName) -> Absence {
        let Some((components, by_name)) = self.packages.get(name.package()).map(|tables| T::tables(tables))
        else {
            return Absence::NotInstalled;
        };
        if by_name.contains_key(name) {
            return Absence::Disabled;
        }
        let simple = |name: &ComponentName| name.class().rsplit(['.', '$']).next().map(str::to_lowercase);
        let mut declared = components.iter().map(|info| &T::as_ref(info).name);
        Absence::NotDeclared { similar: declared.find(|other| simple(other) == simple(name)).cloned() }
    }

    fn near_miss<T: Target>(&self, intent: &Intent, rules: Rules) -> NearMiss {
        match intent.package() {
            Some(package) if self.package(package).is_none() => return NearMiss::NotInstalled,
            None if !can_be_looked_up(intent) => return NearMiss::NothingToMatch,
            _ => {}
        }
        let components = self.candidates::<T>(intent).map(|info| T::as_ref(info));
        closest(components, intent, rules).unwrap_or(NearMiss::NoFilters)
    }
}

fn selected(intent: &Intent) -> &Intent {
    intent.selector().filter(|_| intent.component().is_none()).unwrap_or(intent)
}

/// Android finds filters by action, scheme or type, so an intent with none of them finds no filter.
fn can_be_looked_up(intent: &Intent) -> bool {
    intent.action().is_some() || intent.data().and_then(Uri::scheme).is_some() || intent.mime_type().is_some()
}

fn closest<'a>(
    components: impl Iterator<Item = &'a ComponentInfo>,
    intent: &Intent,
    rules: Rules,
) -> Option<NearMiss> {
    let mut any_action = intent.clone();
    any_action.set_action(None);
    let closeness = |component: &ComponentInfo, filter: &IntentFilter| {
        let rest = filter.matches(&any_action);
        let miss = match rules.test(component, filter, intent).err()? {
            Miss::Test(Mismatch::Action) if rest.is_err() => Miss::Unrelated,
            miss => miss,
        };
        // A filter made for this very data, with another action, is closer than one for other data.
        let only_action =
            miss == Miss::Test(Mismatch::Action) && rest.is_ok_and(|level| level > MatchLevel::Empty);
        let rank = if only_action { Miss::Test(Mismatch::Type) } else { miss };
        Some((rank, likeness(filter, intent), miss))
    };
    let misses = components.flat_map(|component| {
        let filters = component.filters.iter().zip(1..);
        filters.filter_map(move |(filter, number)| {
            Some((closeness(component, filter)?, component, filter, number))
        })
    });
    let ((.., miss), component, filter, number) = misses.min_by_key(|(closeness, ..)| Reverse(*closeness))?;
    let cause = match miss {
        Miss::Unrelated => format!("fails {}", filter.explain(intent, Mismatch::Action)),
        Miss::Test(mismatch) => format!("fails {}", filter.explain(intent, mismatch)),
        Miss::NotDefault => {
            format!("fails the category test: an implicit start needs {}", Intent::CATEGORY_DEFAULT)
        }
        Miss::NotExported => {
            "matches, but the component is not exported and the intent names no package".to_owned()
        }
        Miss::Disabled => "matches, but the component is disabled".to_owned(),
    };
    Some(NearMiss::Filter { component: component.name.clone(), number, cause })
}

/// Among filters that fail the same test, prefers one with an action that is spelled most like the intent's.
fn likeness(filter: &IntentFilter, intent: &Intent) -> usize {
    let wanted = intent.action().unwrap_or_default().bytes();
    let shared = |action: &str| {
        let same = |(ours, theirs): &(u8, u8)| ours.eq_ignore_ascii_case(theirs);
        let front = wanted.clone().zip(action.bytes()).take_while(same).count();
        front + wanted.clone().rev().zip(action.bytes().rev()).take_while(same).count()
    };
    filter.actions().map(shared).max().unwrap_or(0)
}
