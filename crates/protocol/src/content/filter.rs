//! What a component says that it can handle.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::Pattern;

/// Why something can't be added to an [`IntentFilter`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum FilterError {
    /// The text is not of the form `type/subtype`.
    #[error("malformed MIME type {0:?}: expected type/subtype")]
    MimeType(String),
    /// An advanced glob is malformed.
    #[error("malformed pattern {pattern:?}: {cause}")]
    Pattern {
        /// The pattern.
        pattern: String,
        /// What is wrong with it.
        cause: &'static str,
    },
}

/// An `<intent-filter>`, from a manifest or built in code for a registered receiver.
///
/// Hosts count only if there is a scheme, and paths only if there is a host.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct IntentFilter {
    priority: i32,
    pub(super) actions: Vec<String>,
    pub(super) categories: Vec<String>,
    pub(super) schemes: Vec<String>,
    pub(super) scheme_specific_parts: Vec<Pattern>,
    pub(super) authorities: Vec<Authority>,
    pub(super) paths: Vec<Pattern>,
    pub(super) groups: Vec<UriGroup>,
    pub(super) mime_types: Vec<String>,
}

/// A host, which may begin with `*`, and perhaps a port.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Authority {
    pub(super) host: String,
    pub(super) port: Option<u32>,
}

/// A `<uri-relative-filter-group>`: it applies to a URI if all of its rules match.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct UriGroup {
    /// Whether such a URI is accepted or turned away.
    pub allow: bool,
    /// The rules.
    pub rules: Vec<(UriPart, Pattern)>,
}

/// The part of a URI that a rule of a [`UriGroup`] looks at.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum UriPart {
    /// The path.
    Path,
    /// Any one `key=value` of the query.
    Query,
    /// The fragment.
    Fragment,
}

impl IntentFilter {
    /// A filter with nothing in it.
    pub fn new() -> Self {
        Self::default()
    }

    /// A filter for one action.
    pub fn for_action(action: impl Into<String>) -> Self {
        Self::new().with_action(action)
    }

    /// This filter with one more action.
    #[must_use]
    pub fn with_action(mut self, action: impl Into<String>) -> Self {
        self.actions.push(action.into());
        self
    }

    /// This filter with one more category.
    #[must_use]
    pub fn with_category(mut self, category: impl Into<String>) -> Self {
        self.categories.push(category.into());
        self
    }

    /// This filter with one more scheme.
    #[must_use]
    pub fn with_scheme(mut self, scheme: impl Into<String>) -> Self {
        self.schemes.push(scheme.into());
        self
    }

    /// This filter with one more pattern for all that follows the scheme.
    #[must_use]
    pub fn with_scheme_specific_part(mut self, pattern: Pattern) -> Self {
        self.scheme_specific_parts.push(pattern);
        self
    }

    /// This filter with one more host, which may begin with `*`. Without a port, any port matches.
    #[must_use]
    pub fn with_authority(mut self, host: impl Into<String>, port: Option<u32>) -> Self {
        self.authorities.push(Authority { host: host.into(), port });
        self
    }

    /// This filter with one more path.
    #[must_use]
    pub fn with_path(mut self, pattern: Pattern) -> Self {
        self.paths.push(pattern);
        self
    }

    /// This filter with one more group. The first group that applies to a URI decides.
    #[doc(hidden)]
    #[must_use]
    pub fn with_group(mut self, group: UriGroup) -> Self {
        self.groups.push(group);
        self
    }

    /// This filter with one more MIME type, such as `image/png`, `image/*` or `*/*`.
    pub fn with_mime_type(mut self, mime_type: impl Into<String>) -> Result<Self, FilterError> {
        let mime_type = mime_type.into();
        if !mime_type.split_once('/').is_some_and(|(kind, subtype)| !kind.is_empty() && !subtype.is_empty()) {
            return Err(FilterError::MimeType(mime_type));
        }
        self.mime_types.push(mime_type);
        Ok(self)
    }

    /// This filter with `priority`. Higher priorities come first; the default is 0.
    #[must_use]
    pub fn with_priority(mut self, priority: i32) -> Self {
        self.priority = priority;
        self
    }

    /// The priority.
    pub fn priority(&self) -> i32 {
        self.priority
    }

    /// The actions.
    pub fn actions(&self) -> impl ExactSizeIterator<Item = &str> {
        self.actions.iter().map(String::as_str)
    }

    /// Whether `action` is listed.
    pub fn has_action(&self, action: &str) -> bool {
        self.actions.iter().any(|listed| listed == action)
    }

    /// Whether `category` is listed.
    pub fn has_category(&self, category: &str) -> bool {
        self.categories.iter().any(|listed| listed == category)
    }
}

impl fmt::Display for Authority {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.host)?;
        self.port.map_or(Ok(()), |port| write!(f, ":{port}"))
    }
}

/// One line for each entry, as in `dumpsys package`.
impl fmt::Display for IntentFilter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.actions.iter().try_for_each(|action| writeln!(f, "Action: \"{action}\""))?;
        self.categories.iter().try_for_each(|category| writeln!(f, "Category: \"{category}\""))?;
        self.schemes.iter().try_for_each(|scheme| writeln!(f, "Scheme: \"{scheme}\""))?;
        self.scheme_specific_parts
            .iter()
            .try_for_each(|ssp| writeln!(f, "Ssp: \"PatternMatcher{{{ssp}}}\""))?;
        for Authority { host, port } in &self.authorities {
            writeln!(f, "Authority: \"{host}\": {}", port.map_or(-1, i64::from))?;
        }
        self.paths.iter().try_for_each(|path| writeln!(f, "Path: \"PatternMatcher{{{path}}}\""))?;
        for UriGroup { allow, rules } in &self.groups {
            let rules: Vec<_> = rules.iter().map(|(part, pattern)| format!("{part:?} {pattern}")).collect();
            writeln!(f, "UriRelativeFilterGroup: allow={allow} [{}]", rules.join(", "))?;
        }
        self.mime_types.iter().try_for_each(|mime_type| writeln!(f, "StaticType: \"{mime_type}\""))?;
        if self.priority != 0 {
            writeln!(f, "mPriority={}", self.priority)?;
        }
        Ok(())
    }
}
