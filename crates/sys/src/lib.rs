//! Safe wrappers around the Linux calls that hostdroid needs.
