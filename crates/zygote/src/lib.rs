//! Forks hostdroid's app processes.
