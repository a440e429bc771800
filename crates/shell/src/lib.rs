//! hostdroid's command line.
