//! The first process of a hostdroid device.
