//! Intents and the values that travel in them, after `android.content`.

mod bundle;
mod configuration;
mod filter;
mod filter_match;
mod flags;
mod intent;
mod intent_args;
mod intent_text;
mod intent_uri;
mod names;
mod nesting;
mod pattern;
mod uid;
mod uri;
mod value;

pub use bundle::Bundle;
pub use configuration::{ConfigChanges, Configuration, Orientation};
pub use filter::{Authority, FilterError, IntentFilter, UriGroup, UriPart};
pub use filter_match::{MatchLevel, Mismatch};
pub use flags::IntentFlags;
pub use intent::{FilterKey, Intent};
pub use intent_args::{ArgCursor, IntentArgsError, decode_int};
pub use names::{ComponentName, NameError, PackageName};
pub use pattern::{Pattern, PatternKind};
pub use uid::Uid;
pub use uri::Uri;
pub use value::Value;
