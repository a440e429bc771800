//! Inflates, measures, lays out and draws views.
