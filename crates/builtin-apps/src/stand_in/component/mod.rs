//! The stand-ins for services, receivers, providers, backup agents and instrumentation.

use hostdroid_app::Context;

use super::Outcome;

/// The actions on services, broadcasts and providers that any component can take.
pub(super) fn perform_in_any_context(_cx: &Context, _verb: &str, _args: &[String]) -> Option<Outcome> {
    None
}
