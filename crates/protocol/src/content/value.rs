//! The values that a bundle holds.

use std::fmt;

use hostdroid_binder::SpIBinder;
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::{Bundle, ComponentName, Intent, Uri};

/// A value in a [`Bundle`]. Each converts from the Rust type that it holds.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Value {
    /// A key with no value, as `am --esn` passes it.
    Null,
    /// A `boolean`.
    Bool(bool),
    /// An `int`.
    Int(i32),
    /// A `long`.
    Long(i64),
    /// A `float`.
    Float(f32),
    /// A `double`.
    Double(f64),
    /// A `String`.
    String(String),
    /// A `byte[]`.
    Bytes(#[serde(with = "serde_bytes")] Vec<u8>),
    /// A `Uri`.
    Uri(Uri),
    /// A `ComponentName`.
    Component(ComponentName),
    /// An array or list of `int`.
    Ints(Vec<i32>),
    /// An array or list of `long`.
    Longs(Vec<i64>),
    /// An array or list of `float`.
    Floats(Vec<f32>),
    /// An array or list of `double`.
    Doubles(Vec<f64>),
    /// An array or list of `String`.
    Strings(Vec<String>),
    /// A nested bundle.
    Bundle(Bundle),
    /// An `Intent`.
    Intent(Box<Intent>),
    /// A binder object.
    Binder(SpIBinder),
}

macro_rules! convert_from {
    ($($source:ty => $variant:ident),* $(,)?) => {$(
        impl From<$source> for Value {
            fn from(value: $source) -> Self {
                Self::$variant(value.into())
            }
        }
    )*};
}

convert_from! {
    bool => Bool, i32 => Int, i64 => Long, f32 => Float, f64 => Double,
    String => String, &str => String, &String => String, Vec<u8> => Bytes, &[u8] => Bytes,
    Uri => Uri, ComponentName => Component, Bundle => Bundle, Intent => Intent, SpIBinder => Binder,
    Vec<i32> => Ints, Vec<i64> => Longs, Vec<f32> => Floats, Vec<f64> => Doubles, Vec<String> => Strings,
}

impl Value {
    /// The value as events and dumps show it. Bytes are shown by their count alone.
    #[doc(hidden)]
    pub fn to_json(&self) -> serde_json::Value {
        match self {
            Self::Null => serde_json::Value::Null,
            Self::Bool(value) => json!(value),
            Self::Int(value) => json!(value),
            Self::Long(value) => json!(value),
            Self::Float(value) => json!(shortest_double(*value)),
            Self::Double(value) => json!(value),
            Self::String(value) => json!(value),
            Self::Bytes(bytes) => json!({ "bytes": bytes.len() }),
            Self::Uri(uri) => json!(uri.as_str()),
            Self::Component(name) => json!(name.to_string()),
            Self::Ints(values) => json!(values),
            Self::Longs(values) => json!(values),
            Self::Floats(values) => values.iter().copied().map(shortest_double).collect(),
            Self::Doubles(values) => json!(values),
            Self::Strings(values) => json!(values),
            Self::Bundle(bundle) => bundle.to_json(),
            Self::Intent(intent) => intent.to_json(),
            Self::Binder(binder) => json!({ "binder": format!("{binder:?}") }),
        }
    }

    /// Roughly how many bytes the value takes in a transaction.
    #[doc(hidden)]
    pub fn approximate_size(&self) -> usize {
        match self {
            Self::Null | Self::Bool(_) => 1,
            Self::Int(_) | Self::Float(_) => 4,
            Self::Long(_) | Self::Double(_) | Self::Binder(_) => 8,
            Self::String(text) => text.len(),
            Self::Bytes(bytes) => bytes.len(),
            Self::Uri(uri) => uri.as_str().len(),
            Self::Component(name) => name.package().as_str().len() + name.class().len(),
            Self::Ints(values) => size_of_val(values.as_slice()),
            Self::Longs(values) => size_of_val(values.as_slice()),
            Self::Floats(values) => size_of_val(values.as_slice()),
            Self::Doubles(values) => size_of_val(values.as_slice()),
            Self::Strings(values) => values.iter().map(|text| text.len() + 1).sum(),
            Self::Bundle(bundle) => bundle.approximate_size(),
            Self::Intent(intent) => intent.short().len() + intent.extras().approximate_size(),
        }
    }
}

/// Widens by way of text, so that 0.1 stays 0.1 rather than 0.10000000149011612.
fn shortest_double(value: f32) -> f64 {
    value.to_string().parse().unwrap_or(value.into())
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Null => f.write_str("null"),
            Self::Bool(value) => value.fmt(f),
            Self::Int(value) => value.fmt(f),
            Self::Long(value) => value.fmt(f),
            Self::Float(value) => write!(f, "{value:?}"),
            Self::Double(value) => write!(f, "{value:?}"),
            Self::String(value) => value.fmt(f),
            Self::Bytes(bytes) => write!(f, "byte[{}]", bytes.len()),
            Self::Uri(uri) => uri.fmt(f),
            Self::Component(name) => write!(f, "{name:?}"),
            Self::Ints(values) => write!(f, "{values:?}"),
            Self::Longs(values) => write!(f, "{values:?}"),
            Self::Floats(values) => write!(f, "{values:?}"),
            Self::Doubles(values) => write!(f, "{values:?}"),
            Self::Strings(values) => write!(f, "[{}]", values.join(", ")),
            Self::Bundle(bundle) => bundle.fmt(f),
            Self::Intent(intent) => intent.fmt(f),
            Self::Binder(binder) => write!(f, "{binder:?}"),
        }
    }
}
