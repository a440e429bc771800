//! Matching an intent against a filter.

use std::fmt::Display;

use super::{Authority, Intent, IntentFilter, Pattern, Uri, UriGroup, UriPart};

/// How specific a match was, from least to most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum MatchLevel {
    /// Neither side has data or a type.
    Empty = 0x10_0000,
    /// The scheme matched.
    Scheme = 0x20_0000,
    /// The host matched.
    Host = 0x30_0000,
    /// The host and port matched.
    Port = 0x40_0000,
    /// The path matched.
    Path = 0x50_0000,
    /// The scheme-specific part matched.
    SchemeSpecificPart = 0x58_0000,
    /// The MIME type matched.
    Type = 0x60_0000,
}

impl MatchLevel {
    /// The number that Android's `IntentFilter.match` returns, with its normal adjustment.
    pub fn code(self) -> u32 {
        self as u32 + 0x8000
    }
}

/// The first test that an intent failed. The tests run in this order, so a greater one came closer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Mismatch {
    /// The filter does not list the action.
    Action,
    /// The intent has a URI or a type, and the filter takes neither.
    UnwantedData,
    /// The filter does not list the scheme.
    Scheme,
    /// No pattern matches the scheme-specific part.
    SchemeSpecificPart,
    /// No host matches.
    Host,
    /// A host matches, but its port does not.
    Port,
    /// No path matches.
    Path,
    /// No MIME type matches.
    Type,
    /// The filter lacks one of the categories.
    Category,
}

impl IntentFilter {
    /// Tests `intent`'s action, then its data and type, then its categories.
    pub fn matches(&self, intent: &Intent) -> Result<MatchLevel, Mismatch> {
        if intent.action().is_some_and(|action| !self.has_action(action)) {
            return Err(Mismatch::Action);
        }
        let level = self.match_data(intent.data(), intent.mime_type())?;
        intent
            .categories()
            .all(|category| self.has_category(category))
            .then_some(level)
            .ok_or(Mismatch::Category)
    }

    /// Says in words how `intent` failed the test `mismatch`.
    #[doc(hidden)]
    pub fn explain(&self, intent: &Intent, mismatch: Mismatch) -> String {
        let data = intent.data();
        let owned = |text: Option<&str>| text.map(str::to_owned);
        let (test, found, listed) = match mismatch {
            Mismatch::Action => ("action", owned(intent.action()), list(&self.actions)),
            Mismatch::UnwantedData => (
                "data",
                owned(data.map(Uri::as_str).or(intent.mime_type())),
                "no scheme and no type".to_owned(),
            ),
            Mismatch::Scheme => ("scheme", owned(data.and_then(Uri::scheme)), list(&self.schemes)),
            Mismatch::SchemeSpecificPart => (
                "scheme-specific part",
                data.map(Uri::scheme_specific_part),
                list(&self.scheme_specific_parts),
            ),
            Mismatch::Host => ("host", data.and_then(Uri::host), list(&self.authorities)),
            Mismatch::Port => {
                ("port", data.and_then(Uri::port).map(|port| port.to_string()), list(&self.authorities))
            }
            Mismatch::Path if self.groups.is_empty() => ("path", data.and_then(Uri::path), list(&self.paths)),
            Mismatch::Path => {
                ("path", data.map(Uri::to_string), "no path or group that allows it".to_owned())
            }
            Mismatch::Type => ("type", owned(intent.mime_type()), list(&self.mime_types)),
            Mismatch::Category => {
                let missing = intent.categories().find(|category| !self.has_category(category));
                ("category", owned(missing), list(&self.categories))
            }
        };
        let found = found.map_or_else(|| "none".to_owned(), |text| format!("\"{text}\""));
        format!("the {test} test: the intent has {found}, and the filter has {listed}")
    }

    fn match_data(&self, data: Option<&Uri>, mime_type: Option<&str>) -> Result<MatchLevel, Mismatch> {
        if self.schemes.is_empty() && self.mime_types.is_empty() {
            return (data.is_none() && mime_type.is_none())
                .then_some(MatchLevel::Empty)
                .ok_or(Mismatch::UnwantedData);
        }
        let level = self.match_uri(data)?;
        match mime_type {
            None if self.mime_types.is_empty() => Ok(level),
            Some(given) if self.mime_types.iter().any(|listed| types_match(listed, given)) => {
                Ok(MatchLevel::Type)
            }
            _ => Err(Mismatch::Type),
        }
    }

    fn match_uri(&self, data: Option<&Uri>) -> Result<MatchLevel, Mismatch> {
        let scheme = data.and_then(Uri::scheme).unwrap_or_default();
        if self.schemes.is_empty() {
            // A filter with only a type takes the schemes from which typed data is read.
            return matches!(scheme, "" | "content" | "file")
                .then_some(MatchLevel::Empty)
                .ok_or(Mismatch::Scheme);
        }
        if !self.schemes.iter().any(|listed| listed == scheme) {
            return Err(Mismatch::Scheme);
        }
        let specific_part =
            data.filter(|_| !self.scheme_specific_parts.is_empty()).map(Uri::scheme_specific_part);
        if any_matches(&self.scheme_specific_parts, specific_part.as_deref()) {
            Ok(MatchLevel::SchemeSpecificPart)
        } else if !self.authorities.is_empty() {
            self.match_authority_and_path(data.ok_or(Mismatch::Host)?)
        } else if specific_part.is_some() {
            Err(Mismatch::SchemeSpecificPart)
        } else {
            Ok(MatchLevel::Scheme)
        }
    }

    fn match_authority_and_path(&self, data: &Uri) -> Result<MatchLevel, Mismatch> {
        let host = data.host().ok_or(Mismatch::Host)?.to_lowercase();
        let mut same_host = self.authorities.iter().filter(|authority| authority.covers(&host)).peekable();
        same_host.peek().ok_or(Mismatch::Host)?;
        let port = data.port();
        let authority =
            same_host.find(|listed| listed.port.is_none() || listed.port == port).ok_or(Mismatch::Port)?;
        if self.paths.is_empty() && self.groups.is_empty() {
            return Ok(if authority.port.is_some() { MatchLevel::Port } else { MatchLevel::Host });
        }
        let allowed = any_matches(&self.paths, data.path().as_deref())
            || self.groups.iter().find(|group| group.applies_to(data)).is_some_and(|group| group.allow);
        allowed.then_some(MatchLevel::Path).ok_or(Mismatch::Path)
    }
}

impl Authority {
    fn covers(&self, lowercase_host: &str) -> bool {
        let listed = self.host.to_lowercase();
        listed.strip_prefix('*').map_or(listed == lowercase_host, |suffix| lowercase_host.ends_with(suffix))
    }
}

impl UriGroup {
    fn applies_to(&self, data: &Uri) -> bool {
        let rule_matches = |(part, pattern): &(UriPart, Pattern)| match part {
            UriPart::Path => data.path().is_some_and(|path| pattern.matches(&path)),
            UriPart::Fragment => data.fragment().is_some_and(|fragment| pattern.matches(&fragment)),
            UriPart::Query => data.query().is_some_and(|query| {
                query.split(if query.contains('&') { '&' } else { ';' }).any(|pair| pattern.matches(pair))
            }),
        };
        !self.rules.is_empty() && self.rules.iter().all(rule_matches)
    }
}

fn any_matches(patterns: &[Pattern], text: Option<&str>) -> bool {
    text.is_some_and(|text| patterns.iter().any(|pattern| pattern.matches(text)))
}

/// Either side may have a star for its subtype, or be `*/*`.
fn types_match(listed: &str, given: &str) -> bool {
    let same_kind = || match (listed.split_once('/'), given.split_once('/')) {
        (Some(listed), Some(given)) => listed.0 == given.0 && (listed.1 == "*" || given.1 == "*"),
        (Some((kind, "*")), None) => kind == given,
        _ => false,
    };
    listed == given || listed == "*/*" || given == "*/*" || same_kind()
}

fn list(items: &[impl Display]) -> String {
    const SHOWN: usize = 8;
    let shown: Vec<_> = items.iter().take(SHOWN).map(|item| format!("\"{item}\"")).collect();
    match items.len() {
        0 => "none".to_owned(),
        1..=SHOWN => shown.join(", "),
        count => format!("{} and {} more", shown.join(", "), count - SHOWN),
    }
}
