//! The hook through which every component is made.

use crate::{Activity, Application, BroadcastReceiver, Classes, ContentProvider, Intent, Service};

/// Makes an app's components. Name one in `android:appComponentFactory` to construct them your own way.
///
/// Each method gets the class's full name. `None` is Android's `ClassNotFoundException`, and crashes the app.
#[allow(unused_variables)]
pub trait AppComponentFactory: Send + Sync + 'static {
    /// Makes the Application.
    fn instantiate_application(&self, classes: &Classes, class: &str) -> Option<Box<dyn Application>> {
        classes.instantiate(class)
    }

    /// Makes an activity.
    fn instantiate_activity(
        &self,
        classes: &Classes,
        class: &str,
        intent: &Intent,
    ) -> Option<Box<dyn Activity>> {
        classes.instantiate(class)
    }

    /// Makes a service.
    fn instantiate_service(&self, classes: &Classes, class: &str) -> Option<Box<dyn Service>> {
        classes.instantiate(class)
    }

    /// Makes a manifest receiver, for one broadcast.
    fn instantiate_receiver(
        &self,
        classes: &Classes,
        class: &str,
        intent: &Intent,
    ) -> Option<Box<dyn BroadcastReceiver>> {
        classes.instantiate(class)
    }

    /// Makes a provider.
    fn instantiate_provider(&self, classes: &Classes, class: &str) -> Option<Box<dyn ContentProvider>> {
        classes.instantiate(class)
    }
}

pub(crate) struct DefaultFactory;

impl AppComponentFactory for DefaultFactory {}
