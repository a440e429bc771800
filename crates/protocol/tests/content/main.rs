//! Intents, their text forms, and the filters that they are matched against.

mod arguments;
mod filters;
mod patterns;
mod values;
