//! The names of packages and of their components.

use std::borrow::Borrow;
use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use serde::{Deserialize, Deserializer, Serialize};

/// Android's limit, which leaves room for a suffix in a 255-byte file name.
const MAX_PACKAGE_NAME_LEN: usize = 223;

/// Why some text is not a package or component name.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum NameError {
    /// The text is not a package name.
    #[error("Bad package name {name:?}: {cause}")]
    Package {
        /// The text.
        name: String,
        /// The rule that it breaks.
        cause: &'static str,
    },
    /// The text is not of the form `package/class`.
    #[error("Bad component name: {0}")]
    Component(String),
}

/// A package's name, such as `org.example.notes`.
///
/// It consists of segments joined by dots, each an ASCII letter followed by letters, digits and
/// underscores. That holds however the value was made, so it is safe as a file name.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
#[serde(transparent)]
pub struct PackageName(Arc<str>);

impl PackageName {
    /// Checks `name`.
    pub fn new(name: &str) -> Result<Self, NameError> {
        match broken_rule(name) {
            None => Ok(Self(name.into())),
            Some(cause) => Err(NameError::Package { name: name.to_owned(), cause }),
        }
    }

    /// The name as text.
    pub fn as_str(&self) -> &str {
        &self.0
    }
}

fn broken_rule(name: &str) -> Option<&'static str> {
    if name.is_empty() {
        Some("it is empty")
    } else if name.len() > MAX_PACKAGE_NAME_LEN {
        Some("it is longer than 223 bytes")
    } else if !name.bytes().all(|b| b.is_ascii_alphanumeric() || b == b'_' || b == b'.') {
        Some("only ASCII letters, digits, '_' and '.' are allowed")
    } else if !name.split('.').all(|segment| segment.starts_with(|c: char| c.is_ascii_alphabetic())) {
        Some("each part between dots must begin with a letter")
    } else {
        None
    }
}

impl FromStr for PackageName {
    type Err = NameError;

    fn from_str(name: &str) -> Result<Self, NameError> {
        Self::new(name)
    }
}

impl<'de> Deserialize<'de> for PackageName {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Self::new(&String::deserialize(deserializer)?).map_err(serde::de::Error::custom)
    }
}

impl AsRef<str> for PackageName {
    fn as_ref(&self) -> &str {
        &self.0
    }
}

impl Borrow<str> for PackageName {
    fn borrow(&self) -> &str {
        &self.0
    }
}

impl PartialEq<str> for PackageName {
    fn eq(&self, other: &str) -> bool {
        self.as_str() == other
    }
}

impl fmt::Display for PackageName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0)
    }
}

impl fmt::Debug for PackageName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(&self.0, f)
    }
}

/// An activity, service, receiver, provider or instrumentation: a package and a class in it.
///
/// It is displayed in full, as `org.example.notes/org.example.notes.List`, and parsed from that
/// form or the [short](Self::short) one.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct ComponentName {
    package: PackageName,
    class: Arc<str>,
}

impl ComponentName {
    /// Names `class` in `package`. A class that begins with a dot is relative to the package.
    pub fn new(package: PackageName, class: impl AsRef<str>) -> Self {
        let class = class.as_ref();
        let class = if class.starts_with('.') { format!("{package}{class}").into() } else { class.into() };
        Self { package, class }
    }

    /// The package that declares the component.
    pub fn package(&self) -> &PackageName {
        &self.package
    }

    /// The full class name.
    pub fn class(&self) -> &str {
        &self.class
    }

    /// The class name, with the package left out if it begins with it: `.List`.
    pub fn short_class(&self) -> &str {
        let relative = self.class.strip_prefix(self.package.as_str());
        relative.filter(|rest| rest.starts_with('.')).unwrap_or(&self.class)
    }

    /// The form that Android's logs use: `org.example.notes/.List`.
    pub fn short(&self) -> String {
        format!("{}/{}", self.package, self.short_class())
    }
}

impl FromStr for ComponentName {
    type Err = NameError;

    fn from_str(text: &str) -> Result<Self, NameError> {
        match text.split_once('/') {
            Some((package, class)) if !class.is_empty() => Ok(Self::new(package.parse()?, class)),
            _ => Err(NameError::Component(text.to_owned())),
        }
    }
}

impl fmt::Display for ComponentName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.package, self.class)
    }
}

impl fmt::Debug for ComponentName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "ComponentInfo{{{self}}}")
    }
}
