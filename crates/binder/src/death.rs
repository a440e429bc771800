//! Death recipients.

use std::fmt;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Weak};

/// What to do when an object's process dies: see [`IBinder::link_to_death`](crate::IBinder::link_to_death).
///
/// One recipient may be linked to many objects. Dropping it unlinks it from all of them, and does not
/// wait for a call that is running or about to start.
pub struct DeathRecipient(Arc<Recipient>);

struct Recipient {
    callback: Box<dyn Fn() + Send + Sync>,
    dropped: AtomicBool,
}

impl DeathRecipient {
    /// A recipient that calls `callback`, on a binder thread.
    pub fn new(callback: impl Fn() + Send + Sync + 'static) -> Self {
        Self(Arc::new(Recipient { callback: Box::new(callback), dropped: false.into() }))
    }
}

impl Drop for DeathRecipient {
    fn drop(&mut self) {
        self.0.dropped.store(true, Ordering::SeqCst);
    }
}

impl fmt::Debug for DeathRecipient {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("DeathRecipient").finish_non_exhaustive()
    }
}

/// One link of one recipient. Whoever disarms it first decides between firing and unlinking.
pub(crate) struct DeathLink {
    recipient: Weak<Recipient>,
    armed: AtomicBool,
}

impl DeathLink {
    pub(crate) fn new(recipient: &DeathRecipient) -> Arc<Self> {
        Arc::new(Self { recipient: Arc::downgrade(&recipient.0), armed: true.into() })
    }

    pub(crate) fn leads_to(&self, recipient: &DeathRecipient) -> bool {
        std::ptr::eq(self.recipient.as_ptr(), &*recipient.0)
    }

    pub(crate) fn is_armed(&self) -> bool {
        self.armed.load(Ordering::SeqCst) && self.recipient.strong_count() > 0
    }

    /// Returns whether the link was still armed.
    pub(crate) fn disarm(&self) -> bool {
        self.armed.swap(false, Ordering::SeqCst)
    }

    pub(crate) fn fire(&self) {
        if let Some(recipient) = self.recipient.upgrade()
            && self.disarm()
            && !recipient.dropped.load(Ordering::SeqCst)
        {
            (recipient.callback)();
        }
    }
}
