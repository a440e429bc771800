//! How users name a callback or a binder method.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::events::{Event, Kind};

/// Which side of a callback or a binder method.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum When {
    /// Before it is entered.
    Before,
    /// After it has returned; for a binder method, before the reply is sent.
    After,
}

impl fmt::Display for When {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(match self {
            Self::Before => "before",
            Self::After => "after",
        })
    }
}

impl FromStr for When {
    type Err = BadPoint;

    fn from_str(word: &str) -> Result<Self, BadPoint> {
        match word {
            "before" => Ok(Self::Before),
            "after" => Ok(Self::After),
            _ => Err(BadPoint(format!("expected 'before' or 'after', not '{word}'"))),
        }
    }
}

/// Text that names no kill point.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct BadPoint(pub(crate) String);

/// A callback or binder method that a process is running.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Site<'a> {
    /// None for a binder method.
    pub kind: Option<Kind>,
    /// `package/package.Class`, an interface's descriptor, or empty.
    pub owner: &'a str,
    pub method: &'a str,
}

/// A pattern for callbacks and binder methods: `onStop`, `.Editor#onStop`, `IPlayer#play`, `service#onCreate`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Point {
    owner: Option<String>,
    method: String,
}

impl Point {
    /// The narrowest pattern for `site`.
    pub(crate) fn of(site: Site) -> Self {
        let owner = match (site.owner.split_once('/'), site.kind) {
            (Some((package, class)), _) => match class.strip_prefix(package) {
                Some(relative) if relative.starts_with('.') => format!("{package}/{relative}"),
                _ => site.owner.to_owned(),
            },
            (None, Some(kind)) if site.owner.is_empty() => kind.name().to_owned(),
            (None, _) => site.owner.to_owned(),
        };
        Self { owner: Some(owner).filter(|owner| !owner.is_empty()), method: site.method.to_owned() }
    }

    /// The callback's or method's own name.
    pub fn method(&self) -> &str {
        &self.method
    }

    /// What qualifies the name, if anything does.
    pub fn owner(&self) -> Option<&str> {
        self.owner.as_deref()
    }

    /// Whether `event` records a callback that this names. A system event's tag counts as its name.
    pub fn matches_event(&self, event: &Event) -> bool {
        let owner = event.component.as_deref().unwrap_or_default();
        self.matches(Site { kind: Some(event.kind), owner, method: &event.event })
    }

    pub(crate) fn matches(&self, site: Site) -> bool {
        spelling(&self.method).eq(spelling(site.method)) && self.owner().is_none_or(|owner| owns(owner, site))
    }
}

/// Lets Rust's `on_stop` and Android's `onStop` name the same thing.
fn spelling(name: &str) -> impl Iterator<Item = u8> {
    name.bytes().filter(|byte| *byte != b'_').map(|byte| byte.to_ascii_lowercase())
}

fn owns(pattern: &str, site: Site) -> bool {
    if site.kind.is_some_and(|kind| pattern.eq_ignore_ascii_case(kind.name())) {
        return true;
    }
    let (package, class) = site.owner.split_once('/').unwrap_or(("", site.owner));
    match pattern.split_once('/') {
        Some((wanted_package, wanted)) => {
            let relative = wanted.starts_with('.') && class.strip_prefix(package) == Some(wanted);
            wanted_package == package && (relative || wanted == class)
        }
        None => class
            .strip_suffix(pattern)
            .is_some_and(|rest| rest.is_empty() || rest.ends_with(['.', '$']) || pattern.starts_with('.')),
    }
}

impl FromStr for Point {
    type Err = BadPoint;

    fn from_str(text: &str) -> Result<Self, BadPoint> {
        let (owner, method) =
            text.rsplit_once('#').map_or((None, text), |(owner, method)| (Some(owner), method));
        let is_name = !method.is_empty() && method.chars().all(|c| c.is_alphanumeric() || c == '_');
        if !is_name || owner.is_some_and(|owner| owner.is_empty() || owner.contains(['#', ' '])) {
            let forms = "onStop, .Editor#onStop or IPlayer#play";
            return Err(BadPoint(format!("'{text}' is not a callback or a binder method, such as {forms}")));
        }
        Ok(Self { owner: owner.map(str::to_owned), method: method.to_owned() })
    }
}

impl fmt::Display for Point {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match &self.owner {
            Some(owner) => write!(f, "{owner}#{}", self.method),
            None => f.write_str(&self.method),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const ON_STOP: Site =
        Site { kind: Some(Kind::Activity), owner: "org.notes/org.notes.Editor", method: "onStop" };
    const PLAY: Site = Site { kind: None, owner: "org.example.IPlayer", method: "play" };

    fn matching<'a>(site: Site, patterns: &[&'a str]) -> Vec<&'a str> {
        patterns.iter().copied().filter(|pattern| pattern.parse::<Point>().unwrap().matches(site)).collect()
    }

    #[test]
    fn every_spelling_of_a_callback_matches_it() {
        let patterns = [
            "onStop",
            "on_stop",
            ".Editor#onStop",
            "Editor#onStop",
            "org.notes.Editor#onStop",
            "org.notes/.Editor#onStop",
            "org.notes/org.notes.Editor#onStop",
            "activity#onStop",
        ];
        assert_eq!(matching(ON_STOP, &patterns), patterns);
    }

    #[test]
    fn near_misses_do_not_match() {
        let patterns =
            ["onStart", "itor#onStop", ".List#onStop", "org.other/.Editor#onStop", "service#onStop"];
        assert_eq!(matching(ON_STOP, &patterns), [""; 0]);
    }

    #[test]
    fn binder_method_matches_by_its_interface() {
        assert_eq!(matching(PLAY, &["IPlayer#play", "Player#play", "play"]), ["IPlayer#play", "play"]);
    }

    #[test]
    fn narrowest_pattern_survives_printing_and_matches_its_site() {
        assert!(Point::of(ON_STOP).to_string().parse::<Point>().unwrap().matches(ON_STOP));
    }

    #[test]
    fn malformed_points_are_refused() {
        assert!(
            ["", "#", "Editor#", "#onStop", "a#b#c", "on stop"]
                .iter()
                .all(|text| text.parse::<Point>().is_err())
        );
    }
}
