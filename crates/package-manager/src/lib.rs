//! Stores a hostdroid device's packages and serves the package manager.
