//! The stand-in for an activity.

use hostdroid_app::{Activity, Context};

use super::Outcome;

#[derive(Default)]
pub(crate) struct StandInActivity;

impl Activity for StandInActivity {}

/// The actions on activities that any component can take.
pub(super) fn perform_in_any_context(_cx: &Context, _verb: &str, _args: &[String]) -> Option<Outcome> {
    None
}
