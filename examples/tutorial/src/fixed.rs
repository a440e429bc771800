//! `Main` as it is at the end of the tutorial.

use super::*;

#[derive(Default)]
pub(crate) struct Fixed;

impl Activity for Fixed {
    fn on_create(&mut self, cx: &ActivityContext, _: Option<&Bundle>) {
        let greeter = Intent::for_component(cx.component(".Greeter"));
        cx.bind_service(&greeter, Fixed, BindFlags::AUTO_CREATE).expect("it is in the manifest");
    }
}

impl ServiceConnection for Fixed {
    fn on_service_connected(&mut self, _: &Context, _: &ComponentName, service: SpIBinder) {
        let greeter: Strong<dyn IGreeter> = service.into_interface().expect("it is a greeter");
        match greeter.greet("Ada") {
            Ok(greeting) => tracing::info!("{greeting}"),
            // The system restarts the service, and then calls this method again.
            Err(status) => tracing::warn!("the greeter has died: {status}"),
        }
    }

    fn on_service_disconnected(&mut self, _: &Context, _: &ComponentName) {}
}
