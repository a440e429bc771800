//! A bound on how deeply bundles and intents nest, for use with `#[serde(with)]`.
//!
//! Decoding recurses once for each level, and a level takes only a few bytes, so without a bound
//! one small transaction would overflow the receiver's stack.

use std::cell::Cell;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de, ser};

pub(super) const MAX_DEPTH: usize = 32;

const TOO_DEEP: &str = "bundles and intents are nested more than 32 deep";

thread_local! {
    static DEPTH: Cell<usize> = const { Cell::new(0) };
}

struct Level;

impl Level {
    fn enter() -> Option<Self> {
        (DEPTH.get() < MAX_DEPTH).then(|| {
            DEPTH.set(DEPTH.get() + 1);
            Self
        })
    }
}

impl Drop for Level {
    fn drop(&mut self) {
        DEPTH.set(DEPTH.get() - 1);
    }
}

pub(super) fn serialize<T: Serialize, S: Serializer>(value: &T, serializer: S) -> Result<S::Ok, S::Error> {
    let _level = Level::enter().ok_or_else(|| ser::Error::custom(TOO_DEEP))?;
    value.serialize(serializer)
}

pub(super) fn deserialize<'de, T: Deserialize<'de>, D: Deserializer<'de>>(from: D) -> Result<T, D::Error> {
    let _level = Level::enter().ok_or_else(|| de::Error::custom(TOO_DEEP))?;
    T::deserialize(from)
}
