//! The binder service and effects of components.

mod service;

use hostdroid_activity_manager::components::ComponentEffect;
use hostdroid_binder::SpIBinder;
use hostdroid_protocol::component::COMPONENT_SERVICE;

use self::service::ComponentManagerService;
use crate::server::Server;

/// The services that apps get with `bindApplication`, and others by name once boot has completed.
pub(crate) fn services(server: &'static Server) -> Vec<(String, SpIBinder)> {
    vec![(COMPONENT_SERVICE.to_owned(), ComponentManagerService::new_binder(server, None).as_binder())]
}

pub(crate) fn carry_out(effect: ComponentEffect) {
    match effect {
        ComponentEffect::Answer(reply, answer) => reply.send(&answer),
    }
}
