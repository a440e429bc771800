//! The macros behind hostdroid-binder's typed interfaces.
