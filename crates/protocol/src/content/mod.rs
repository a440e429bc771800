//! Intents and what they carry.
