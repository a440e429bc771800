//! The home screen.

use hostdroid_app::Activity;

#[derive(Default)]
pub(crate) struct Launcher;

impl Activity for Launcher {}
