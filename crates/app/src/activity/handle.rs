//! Getting back to an activity from outside its callbacks.

use std::any::Any;
use std::fmt;
use std::marker::PhantomData;

use hostdroid_protocol::process::ActivityToken;

use super::with_instance;
use crate::{Activity, ActivityContext, Context, MessageId, PostError};

/// Reaches one instance of an `A` from any thread, for as long as that instance lives.
///
/// ```
/// use hostdroid_app::{Activity, ActivityContext, Bundle};
///
/// #[derive(Default)]
/// struct Viewer {
///     text: String,
/// }
///
/// impl Activity for Viewer {
///     fn on_create(&mut self, cx: &ActivityContext, _saved: Option<&Bundle>) {
///         let (handle, path) = (cx.handle::<Self>(), cx.files_dir().join("note"));
///         std::thread::spawn(move || {
///             let text = std::fs::read_to_string(path).unwrap_or_default();
///             handle.post(|viewer, _cx| viewer.text = text)
///         });
///     }
/// }
/// ```
pub struct ActivityHandle<A> {
    token: ActivityToken,
    /// Tells the instance from later ones with the same token.
    context: Context,
    activity: PhantomData<fn(&mut A)>,
}

impl ActivityContext {
    /// A handle to this instance, which is an `A`.
    pub fn handle<A: Activity>(&self) -> ActivityHandle<A> {
        ActivityHandle { token: self.token(), context: Context::clone(self), activity: PhantomData }
    }
}

impl<A: Activity> ActivityHandle<A> {
    /// Runs `work` on the main thread, unless the instance has been destroyed by then or is no `A`.
    #[track_caller]
    pub fn post(
        &self,
        work: impl FnOnce(&mut A, &ActivityContext) + Send + 'static,
    ) -> Result<MessageId, PostError> {
        let this = self.clone();
        self.context.main_handler().post(move || this.with(work).unwrap_or_default())
    }

    /// Lends the activity out at once.
    ///
    /// `None` if it has been destroyed or is no `A`, off the main thread, or inside one of its own callbacks.
    pub fn with<R>(&self, work: impl FnOnce(&mut A, &ActivityContext) -> R) -> Option<R> {
        with_instance(self.token, |instance| {
            let activity = (&mut *instance.activity as &mut dyn Any).downcast_mut()?;
            instance.cx.is(&self.context).then(|| work(activity, &instance.cx))
        })
        .flatten()
    }
}

impl<A> Clone for ActivityHandle<A> {
    fn clone(&self) -> Self {
        Self { token: self.token, context: self.context.clone(), activity: PhantomData }
    }
}

impl<A> fmt::Debug for ActivityHandle<A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("ActivityHandle").field(self.context.owner()).finish()
    }
}
