//! URIs, read as leniently as `android.net.Uri` reads them.

use std::convert::Infallible;
use std::fmt::{self, Write};
use std::str::FromStr;

use serde::{Deserialize, Serialize};

/// Schemes whose content is a phone number or an address, which logs must not show.
const PERSONAL_SCHEMES: [&str; 6] = ["tel", "sip", "sms", "smsto", "mailto", "nfc"];

/// A URI reference. Any text is one: as on Android, nothing is validated or normalised.
///
/// The parts are returned with their `%` escapes decoded.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Uri(Box<str>);

impl Uri {
    /// Takes `text` as a URI.
    pub fn parse(text: &str) -> Self {
        Self(text.into())
    }

    /// The text that it was made from.
    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// What precedes the first colon.
    pub fn scheme(&self) -> Option<&str> {
        self.0.split_once(':').map(|(scheme, _)| scheme)
    }

    /// What lies between the scheme and the fragment.
    pub fn scheme_specific_part(&self) -> String {
        Self::decode(self.raw_specific_part())
    }

    /// Whether it has a scheme that no slash follows, as `mailto:a@example.org` has.
    pub fn is_opaque(&self) -> bool {
        self.scheme().is_some() && !self.raw_specific_part().starts_with('/')
    }

    /// What follows `//`, up to the path: `user@host:port`.
    pub fn authority(&self) -> Option<String> {
        self.raw_authority().map(Self::decode)
    }

    /// The authority without user and port.
    pub fn host(&self) -> Option<String> {
        self.raw_host_and_port().map(|(host, _)| Self::decode(host))
    }

    /// The port, if one is written out.
    pub fn port(&self) -> Option<u32> {
        self.raw_host_and_port()?.1.parse().ok()
    }

    /// The path, which may be empty. An opaque URI has none.
    pub fn path(&self) -> Option<String> {
        self.raw_path().map(Self::decode)
    }

    /// The parts of the path between slashes, without the empty ones.
    pub fn path_segments(&self) -> Vec<String> {
        let segments = self.raw_path().unwrap_or_default().split('/');
        segments.filter(|segment| !segment.is_empty()).map(Self::decode).collect()
    }

    /// The last of the [path segments](Self::path_segments).
    pub fn last_path_segment(&self) -> Option<String> {
        self.path_segments().pop()
    }

    /// What follows `?`, up to the fragment.
    pub fn query(&self) -> Option<String> {
        self.raw_query().map(Self::decode)
    }

    /// The first value of `key` in the query, in which `+` stands for a space.
    pub fn query_parameter(&self, key: &str) -> Option<String> {
        let mut pairs = self.raw_query()?.split('&').map(|pair| pair.split_once('=').unwrap_or((pair, "")));
        let (_, value) = pairs.find(|(name, _)| Self::decode(name) == key)?;
        Some(Self::decode(&value.replace('+', " ")))
    }

    /// What follows `#`.
    pub fn fragment(&self) -> Option<String> {
        self.after_scheme().split_once('#').map(|(_, fragment)| Self::decode(fragment))
    }

    /// This URI with `segment` escaped and added to its path.
    #[must_use]
    pub fn with_appended_path(&self, segment: &str) -> Self {
        let (front, back) = self.0.split_at(self.0.find(['?', '#']).unwrap_or(self.0.len()));
        let slash = if front.ends_with('/') { "" } else { "/" };
        Self(format!("{front}{slash}{}{back}", Self::encode(segment)).into())
    }

    /// The form for logs, which shows no more than the scheme, host and port.
    pub fn to_safe_string(&self) -> String {
        let Some(scheme) = self.scheme() else { return String::new() };
        if PERSONAL_SCHEMES.iter().any(|personal| personal.eq_ignore_ascii_case(scheme)) {
            let masked = self.scheme_specific_part().replace(|c| !"-@.".contains(c), "x");
            return format!("{scheme}:{masked}");
        }
        let host = self.host().map(|host| format!("//{host}")).unwrap_or_default();
        let port = self.port().map(|port| format!(":{port}")).unwrap_or_default();
        format!("{scheme}:{host}{port}{}", if self.is_opaque() { "" } else { "/..." })
    }

    /// Escapes everything in `text` but letters, digits and `_-!.~'()*`.
    pub fn encode(text: &str) -> String {
        let mut encoded = String::with_capacity(text.len());
        for byte in text.bytes() {
            if byte.is_ascii_alphanumeric() || b"_-!.~'()*".contains(&byte) {
                encoded.push(byte.into());
            } else {
                let _ = write!(encoded, "%{byte:02X}");
            }
        }
        encoded
    }

    /// Decodes `%` escapes as UTF-8. What is malformed becomes U+FFFD.
    pub fn decode(text: &str) -> String {
        let mut pieces = text.split('%');
        let mut bytes = Vec::from(pieces.next().unwrap_or_default());
        for piece in pieces {
            let digits = piece.bytes().take(2).take_while(u8::is_ascii_hexdigit).count();
            let (escape, rest) = piece.split_at(digits);
            match u8::from_str_radix(escape, 16) {
                Ok(byte) if digits == 2 => bytes.push(byte),
                _ => bytes.extend("\u{fffd}".as_bytes()),
            }
            bytes.extend(rest.as_bytes());
        }
        String::from_utf8_lossy(&bytes).into_owned()
    }

    fn after_scheme(&self) -> &str {
        self.0.split_once(':').map_or(&self.0, |(_, rest)| rest)
    }

    fn raw_specific_part(&self) -> &str {
        before(self.after_scheme(), &['#'])
    }

    fn raw_authority(&self) -> Option<&str> {
        Some(before(self.raw_specific_part().strip_prefix("//")?, &['/', '\\', '?']))
    }

    fn raw_host_and_port(&self) -> Option<(&str, &str)> {
        let address = self.raw_authority()?.rsplit('@').next()?;
        let with_port = address.rsplit_once(':').filter(|(_, port)| port.bytes().all(|b| b.is_ascii_digit()));
        Some(with_port.unwrap_or((address, "")))
    }

    fn raw_path(&self) -> Option<&str> {
        let start = self.raw_authority().map_or(0, |authority| "//".len() + authority.len());
        (!self.is_opaque()).then(|| before(&self.raw_specific_part()[start..], &['?']))
    }

    fn raw_query(&self) -> Option<&str> {
        self.raw_specific_part().split_once('?').map(|(_, query)| query)
    }
}

fn before<'a>(text: &'a str, ends: &[char]) -> &'a str {
    text.split_once(ends).map_or(text, |(front, _)| front)
}

impl From<&str> for Uri {
    fn from(text: &str) -> Self {
        Self::parse(text)
    }
}

impl From<String> for Uri {
    fn from(text: String) -> Self {
        Self(text.into())
    }
}

impl FromStr for Uri {
    type Err = Infallible;

    fn from_str(text: &str) -> Result<Self, Infallible> {
        Ok(Self::parse(text))
    }
}

impl fmt::Display for Uri {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0)
    }
}
