//! hostdroid's launcher, stand-ins and demo.
