//! The binder services and effects of activities.

use hostdroid_activity_manager::activities::ActivityEffect;
use hostdroid_binder::SpIBinder;

use crate::effects::Backlog;
use crate::server::{Core, Server};

/// What has to be kept beside the state machine.
#[derive(Default)]
pub(crate) struct State {}

/// The services that apps get with `bindApplication`, and others by name once boot has completed.
pub(crate) fn services(_server: &'static Server) -> Vec<(String, SpIBinder)> {
    Vec::new()
}

/// Runs under the lock. A failure goes back to the manager through `Core::feed`.
pub(crate) fn carry_out(_core: &mut Core, _server: &Server, effect: ActivityEffect, _backlog: &mut Backlog) {
    match effect {}
}
