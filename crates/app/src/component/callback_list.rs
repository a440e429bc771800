//! A service's list of its clients' callbacks.

use std::fmt;
use std::sync::{Arc, Weak};

use hostdroid_binder::{DeathRecipient, FromIBinder, IBinder, SpIBinder, Strong};
use parking_lot::Mutex;

/// Callbacks from other processes, each dropped when its process dies: Android's `RemoteCallbackList`.
///
/// Clones are the same list. It works on any thread, and holds no lock while it calls out.
pub struct RemoteCallbackList<I: FromIBinder + ?Sized>(Arc<Shared<I>>);

type OnDeath<I> = Box<dyn Fn(&Strong<I>) + Send + Sync>;

struct Shared<I: FromIBinder + ?Sized> {
    entries: Mutex<Vec<Entry<I>>>,
    on_death: OnDeath<I>,
}

/// Dropping one may drop a local callback, which is the app's own code. So that never happens under the lock.
struct Entry<I: FromIBinder + ?Sized> {
    callback: Strong<I>,
    _link: DeathRecipient,
}

impl<I: FromIBinder + ?Sized> Shared<I> {
    fn take(&self, binder: &SpIBinder) -> Option<Entry<I>> {
        let mut entries = self.entries.lock();
        let index = entries.iter().position(|entry| entry.callback.as_binder() == *binder)?;
        Some(entries.remove(index))
    }
}

impl<I: FromIBinder + ?Sized> RemoteCallbackList<I> {
    /// An empty list.
    pub fn new() -> Self {
        Self::with_death_handler(|_| {})
    }

    /// An empty list that calls `on_death`, on a binder thread, after it has dropped a dead callback.
    pub fn with_death_handler(on_death: impl Fn(&Strong<I>) + Send + Sync + 'static) -> Self {
        Self(Arc::new(Shared { entries: Mutex::new(Vec::new()), on_death: Box::new(on_death) }))
    }

    /// Adds a callback, unless it is there already. False if its process is known to have died.
    pub fn register(&self, callback: &Strong<I>) -> bool {
        let binder = callback.as_binder();
        let (list, dead) = (Arc::downgrade(&self.0), binder.downgrade());
        let link = DeathRecipient::new(move || {
            if let Some((list, binder)) = Weak::upgrade(&list).zip(dead.promote())
                && let Some(entry) = list.take(&binder)
            {
                (list.on_death)(&entry.callback);
            }
        });
        // Linking under the lock has a death that comes at once find the entry.
        let mut entries = self.0.entries.lock();
        if entries.iter().any(|entry| entry.callback == *callback) {
            return true;
        }
        let linked = binder.link_to_death(&link).is_ok();
        if linked {
            entries.push(Entry { callback: callback.clone(), _link: link });
        }
        linked
    }

    /// Removes a callback, and says whether it was there.
    pub fn unregister(&self, callback: &Strong<I>) -> bool {
        self.0.take(&callback.as_binder()).is_some()
    }

    /// Removes every callback.
    pub fn clear(&self) {
        let entries = std::mem::take(&mut *self.0.entries.lock());
        drop(entries);
    }

    /// How many callbacks there are.
    pub fn len(&self) -> usize {
        self.0.entries.lock().len()
    }

    /// Whether there is none.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Runs `call` on each callback, in the order of registration, and counts those for which it succeeded.
    ///
    /// A failure doesn't stop the round. Make the callback's methods oneway, or one stuck client will.
    pub fn broadcast(&self, mut call: impl FnMut(&Strong<I>) -> hostdroid_binder::Result<()>) -> usize {
        let callbacks: Vec<_> = self.0.entries.lock().iter().map(|entry| entry.callback.clone()).collect();
        callbacks.iter().filter(|callback| call(callback).is_ok()).count()
    }
}

impl<I: FromIBinder + ?Sized> Default for RemoteCallbackList<I> {
    fn default() -> Self {
        Self::new()
    }
}

impl<I: FromIBinder + ?Sized> Clone for RemoteCallbackList<I> {
    fn clone(&self) -> Self {
        Self(Arc::clone(&self.0))
    }
}

impl<I: FromIBinder + ?Sized> fmt::Debug for RemoteCallbackList<I> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("RemoteCallbackList").field("len", &self.len()).finish()
    }
}

#[cfg(test)]
mod tests {
    use hostdroid_binder::{BinderFeatures, Interface, Result, StatusCode, interface};

    use super::*;

    #[interface("test.IListener")]
    trait IListener {
        fn hear(&self) -> Result<()>;
    }

    struct Listener(Result<(), StatusCode>);

    impl Interface for Listener {}

    impl IListener for Listener {
        fn hear(&self) -> Result<()> {
            Ok(self.0?)
        }
    }

    fn listener(answer: Result<(), StatusCode>) -> Strong<dyn IListener> {
        BnListener::new_binder(Listener(answer), BinderFeatures::default())
    }

    #[test]
    fn callback_registered_twice_is_there_once() {
        let (list, callback) = (RemoteCallbackList::new(), listener(Ok(())));
        assert!(list.register(&callback) && list.register(&callback));
        assert_eq!([list.unregister(&callback), list.unregister(&callback)], [true, false]);
    }

    #[test]
    fn failing_callback_does_not_stop_the_round() {
        let list = RemoteCallbackList::new();
        list.register(&listener(Err(StatusCode::DEAD_OBJECT)));
        list.register(&listener(Ok(())));
        assert_eq!(list.broadcast(|listener| listener.hear()), 1);
    }

    #[test]
    fn callback_can_be_unregistered_during_a_round() {
        let list = RemoteCallbackList::new();
        list.register(&listener(Ok(())));
        list.broadcast(|listener| {
            list.unregister(listener);
            Ok(())
        });
        assert!(list.is_empty());
    }
}
