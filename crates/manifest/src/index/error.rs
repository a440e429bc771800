//! Why an intent goes nowhere.

use std::fmt;

use hostdroid_protocol::content::ComponentName;

/// How many candidates a message lists.
const MAX_LISTED: usize = 100;

/// Why an intent does not resolve to one component.
///
/// It is displayed as an explanation that can follow Android's own message, which gives none.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ResolveError {
    /// The intent is explicit, and its component can't be used.
    ClassNotFound {
        /// The intent's component.
        component: ComponentName,
        /// Why not.
        absence: Absence,
    },
    /// The intent is implicit, and nothing matches.
    NoMatch(NearMiss),
    /// These activities match equally well. A phone would ask the user.
    Ambiguous(Vec<ComponentName>),
}

/// Why an explicit intent's component can't be used.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Absence {
    /// Its package is not installed.
    NotInstalled,
    /// It or its package is disabled.
    Disabled,
    /// The manifest does not declare it as this kind of component.
    NotDeclared {
        /// A component whose name differs only in case or in its Java package.
        similar: Option<ComponentName>,
    },
}

/// What came closest to matching an implicit intent.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum NearMiss {
    /// The intent is limited to a package that is not installed.
    NotInstalled,
    /// The intent has no action, data, type or package to look up.
    NothingToMatch,
    /// No component of this kind has a filter.
    NoFilters,
    /// A filter, and what stopped it.
    Filter {
        /// The component that has the filter.
        component: ComponentName,
        /// Which of its filters it is, counted from 1.
        number: usize,
        /// The rest of a sentence about the filter: "fails the host test: ...".
        cause: String,
    },
}

impl fmt::Display for ResolveError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::ClassNotFound { component, absence } => match absence {
                Absence::NotInstalled => write!(f, "The package {} is not installed.", component.package()),
                Absence::Disabled => write!(f, "{} is disabled.", component.short()),
                Absence::NotDeclared { similar } => {
                    write!(
                        f,
                        "The manifest of {} does not declare {} as such a component.",
                        component.package(),
                        component.class()
                    )?;
                    similar.iter().try_for_each(|similar| write!(f, " Did you mean {}?", similar.short()))
                }
            },
            Self::NoMatch(NearMiss::NotInstalled) => f.write_str("The intent's package is not installed."),
            Self::NoMatch(NearMiss::NothingToMatch) => {
                f.write_str("The intent has no action, data or type to match.")
            }
            Self::NoMatch(NearMiss::NoFilters) => {
                f.write_str("No component that could take it has an intent filter.")
            }
            Self::NoMatch(NearMiss::Filter { component, number, cause }) => {
                write!(f, "Closest is filter {number} of {}, which {cause}.", component.short())
            }
            Self::Ambiguous(candidates) => {
                write!(f, "{} activities match equally well; name one of them:", candidates.len())?;
                let (listed, rest) = candidates.split_at(candidates.len().min(MAX_LISTED));
                listed.iter().try_for_each(|candidate| write!(f, "\n  {}", candidate.short()))?;
                if rest.is_empty() { Ok(()) } else { write!(f, "\n  and {} more", rest.len()) }
            }
        }
    }
}

impl std::error::Error for ResolveError {}
