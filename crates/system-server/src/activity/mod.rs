//! The binder services and effects of activities.

mod service;

use hostdroid_activity_manager::activities::ActivityEffect;
use hostdroid_binder::{BinderFeatures, SpIBinder};
use hostdroid_protocol::activity::{ACTIVITY_TASK_SERVICE, BnActivityTaskManager};

use self::service::ActivityTaskManagerService;
use crate::server::Server;

/// The services that apps get with `bindApplication`, and others by name once boot has completed.
pub(crate) fn services(server: &'static Server) -> Vec<(String, SpIBinder)> {
    let service =
        BnActivityTaskManager::new_binder(ActivityTaskManagerService(server), BinderFeatures::default());
    vec![(ACTIVITY_TASK_SERVICE.to_owned(), service.as_binder())]
}

pub(crate) fn carry_out(effect: ActivityEffect) {
    match effect {
        ActivityEffect::LaunchEnded(waiter, outcome) => waiter.send(&outcome),
        ActivityEffect::KeyHandled(reply, outcome) => reply.send(&outcome),
    }
}
