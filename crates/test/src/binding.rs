//! Reaching an app's service from the test's own process.

use std::marker::PhantomData;
use std::time::Duration;

use hostdroid_binder::{FromIBinder, Strong};
use hostdroid_protocol::component::{BindFlags, Session, SessionBinding};
use hostdroid_protocol::content::Intent;

use crate::error::or_fail;
use crate::{CommandLine, Device};

/// The test's binding to a service whose binder is an `I`. Dropping it unbinds.
#[derive(Debug)]
pub struct Binding<I: ?Sized> {
    binding: SessionBinding,
    timeout: Duration,
    interface: PhantomData<fn(&I)>,
}

impl<I: FromIBinder + ?Sized> Binding<I> {
    /// The service's binder, once it is up.
    ///
    /// After a kill this waits for the restarted service. With a manual clock, advance that first.
    #[track_caller]
    pub fn service(&mut self) -> Strong<I> {
        let typed = or_fail(self.binding.binder(self.timeout)).into_interface();
        or_fail(typed.map_err(|_| format!("the service's binder is not a {}", std::any::type_name::<I>())))
    }
}

impl Device {
    /// Binds a service, with `BIND_AUTO_CREATE`, whether or not it is exported.
    ///
    /// `intent` is in `am`'s syntax, such as `-n org.example.player/.Playback`.
    #[track_caller]
    pub fn bind_service<I: FromIBinder + ?Sized>(&self, intent: impl CommandLine) -> Binding<I> {
        let words: Vec<_> =
            intent.into_words().iter().map(|word| word.to_string_lossy().into_owned()).collect();
        let session = or_fail(Session::open(&self.service_manager()));
        let binding =
            or_fail(session.bind_service(or_fail(Intent::from_args(&words)), BindFlags::AUTO_CREATE));
        Binding { binding, timeout: self.timeout, interface: PhantomData }
    }
}
