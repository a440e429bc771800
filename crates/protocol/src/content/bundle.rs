//! A map of typed values: an intent's extras, an activity's saved state, a manifest's meta-data.

use std::collections::BTreeMap;
use std::fmt;

use hostdroid_binder::SpIBinder;
use serde::{Deserialize, Serialize};

use super::{ComponentName, Intent, Uri, Value, nesting};

/// A map from strings to [`Value`]s, ordered by key.
///
/// A `get_*` method returns `None` if the key is absent or holds another type. A bundle that is
/// nested more than 32 deep can't be sent to another process.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Bundle {
    #[serde(with = "nesting")]
    entries: BTreeMap<String, Value>,
}

macro_rules! getters {
    ($($name:ident: $variant:ident($value:ident) => $result:ty = $get:expr;)*) => {$(
        #[doc = concat!("The [`Value::", stringify!($variant), "`] under `key`.")]
        pub fn $name(&self, key: &str) -> Option<$result> {
            match self.get(key)? {
                Value::$variant($value) => Some($get),
                _ => None,
            }
        }
    )*};
}

impl Bundle {
    /// An empty bundle.
    pub const fn new() -> Self {
        Self { entries: BTreeMap::new() }
    }

    /// Sets `key` to `value`.
    pub fn put(&mut self, key: impl Into<String>, value: impl Into<Value>) {
        self.entries.insert(key.into(), value.into());
    }

    /// This bundle with `key` set to `value`.
    #[must_use]
    pub fn with(mut self, key: impl Into<String>, value: impl Into<Value>) -> Self {
        self.put(key, value);
        self
    }

    /// Takes over every entry of `other`, replacing those with the same key.
    pub fn put_all(&mut self, other: Self) {
        self.entries.extend(other.entries);
    }

    /// Removes `key`, and returns what it held.
    pub fn remove(&mut self, key: &str) -> Option<Value> {
        self.entries.remove(key)
    }

    /// The value under `key`, of whatever type.
    pub fn get(&self, key: &str) -> Option<&Value> {
        self.entries.get(key)
    }

    getters! {
        get_bool: Bool(value) => bool = *value;
        get_int: Int(value) => i32 = *value;
        get_long: Long(value) => i64 = *value;
        get_float: Float(value) => f32 = *value;
        get_double: Double(value) => f64 = *value;
        get_string: String(value) => &str = value;
        get_bytes: Bytes(value) => &[u8] = value;
        get_uri: Uri(value) => &Uri = value;
        get_component: Component(value) => &ComponentName = value;
        get_ints: Ints(value) => &[i32] = value;
        get_longs: Longs(value) => &[i64] = value;
        get_floats: Floats(value) => &[f32] = value;
        get_doubles: Doubles(value) => &[f64] = value;
        get_strings: Strings(value) => &[String] = value;
        get_bundle: Bundle(value) => &Bundle = value;
        get_intent: Intent(value) => &Intent = value;
        get_binder: Binder(value) => &SpIBinder = value;
    }

    /// Whether `key` is present, even with [`Value::Null`].
    pub fn contains_key(&self, key: &str) -> bool {
        self.entries.contains_key(key)
    }

    /// The number of keys.
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// Whether there are no keys.
    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    /// The entries, ordered by key.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &Value)> {
        self.entries.iter().map(|(key, value)| (key.as_str(), value))
    }

    /// The bundle as a JSON object of plain values.
    #[doc(hidden)]
    pub fn to_json(&self) -> serde_json::Value {
        self.iter().map(|(key, value)| (key, value.to_json())).collect()
    }

    /// Roughly how many bytes the bundle takes in a transaction.
    #[doc(hidden)]
    pub fn approximate_size(&self) -> usize {
        self.iter().map(|(key, value)| key.len() + value.approximate_size()).sum()
    }
}

impl<K: Into<String>, V: Into<Value>> FromIterator<(K, V)> for Bundle {
    fn from_iter<I: IntoIterator<Item = (K, V)>>(entries: I) -> Self {
        Self { entries: entries.into_iter().map(|(key, value)| (key.into(), value.into())).collect() }
    }
}

impl fmt::Display for Bundle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let entries: Vec<_> = self.iter().map(|(key, value)| format!("{key}={value}")).collect();
        write!(f, "Bundle[{{{}}}]", entries.join(", "))
    }
}
