//! Activities: the instances in this process, and the system's requests for them.

mod callbacks;
mod context;
mod handle;
mod instance;
mod system;
mod transaction;

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;

use hostdroid_protocol::activity::ClientTransaction;
use hostdroid_protocol::process::ActivityToken;

use self::instance::Instance;
use crate::activity_thread::post;
use crate::{ShellCommand, TrimLevel};

/// What the crate's root exports.
pub(crate) mod exports {
    pub use hostdroid_protocol::activity::{ActivityResult, StartActivityError};

    pub use super::callbacks::Activity;
    pub use super::context::ActivityContext;
    pub use super::handle::ActivityHandle;
}

thread_local! {
    static INSTANCES: RefCell<BTreeMap<ActivityToken, Rc<RefCell<Instance>>>> = const { RefCell::new(BTreeMap::new()) };
}

/// `None` if there is no such instance, off the main thread, and inside one of the instance's own callbacks.
fn with_instance<R>(token: ActivityToken, run: impl FnOnce(&mut Instance) -> R) -> Option<R> {
    let instance = INSTANCES.with_borrow(|instances| instances.get(&token).cloned())?;
    let mut instance = instance.try_borrow_mut().ok()?;
    Some(run(&mut instance))
}

fn insert_instance(token: ActivityToken, instance: Instance) {
    INSTANCES.with_borrow_mut(|instances| instances.insert(token, Rc::new(RefCell::new(instance))));
}

fn remove_instance(token: ActivityToken) {
    // The activity is dropped once the map is free again, since its `Drop` may reach for another.
    drop(INSTANCES.with_borrow_mut(|instances| instances.remove(&token)));
}

/// Called on a binder thread, in the system's order.
pub(crate) fn schedule(transaction: ClientTransaction) {
    post("EXECUTE_TRANSACTION", || transaction::execute(transaction));
}

pub(crate) fn shell_command(token: ActivityToken, command: ShellCommand) {
    with_instance(token, |Instance { activity, cx, .. }| activity.on_shell_command(cx, command));
}

/// Calls each activity directly: the Application's event stands for all of them.
pub(crate) fn trim_memory(level: TrimLevel) {
    let tokens: Vec<_> = INSTANCES.with_borrow(|instances| instances.keys().copied().collect());
    for token in tokens {
        with_instance(token, |Instance { activity, cx, .. }| activity.on_trim_memory(cx, level));
    }
}
