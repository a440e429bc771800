//! An activity that has a service, in another process, greet someone.

mod fixed;

use hostdroid_app::binder::{self, BinderFeatures, Interface, SpIBinder, Strong};
use hostdroid_app::{Activity, ActivityContext, BindFlags, Bundle, ComponentName, Context, Intent};
use hostdroid_app::{Service, ServiceConnection, ServiceContext, tracing};

/// What the service offers.
#[binder::interface("org.example.IGreeter", crate = hostdroid_app::binder)]
pub trait IGreeter {
    /// A greeting for `name`.
    fn greet(&self, name: &str) -> binder::Result<String>;
}

#[derive(Default)]
struct Greeter;

impl Interface for Greeter {}

impl IGreeter for Greeter {
    fn greet(&self, name: &str) -> binder::Result<String> {
        Ok(format!("Hello, {name}"))
    }
}

impl Service for Greeter {
    fn on_bind(&mut self, _: &ServiceContext, _: &Intent) -> Option<SpIBinder> {
        Some(BnGreeter::new_binder(Greeter, BinderFeatures::default()).as_binder())
    }
}

#[derive(Default)]
struct Main;

impl Activity for Main {
    fn on_create(&mut self, cx: &ActivityContext, _: Option<&Bundle>) {
        let greeter = Intent::for_component(cx.component(".Greeter"));
        cx.bind_service(&greeter, Connection, BindFlags::AUTO_CREATE).expect("it is in the manifest");
    }
}

struct Connection;

impl ServiceConnection for Connection {
    fn on_service_connected(&mut self, _: &Context, _: &ComponentName, service: SpIBinder) {
        let greeter: Strong<dyn IGreeter> = service.into_interface().expect("it is a greeter");
        tracing::info!("{}", greeter.greet("Ada").expect("it has only just connected"));
    }

    fn on_service_disconnected(&mut self, _: &Context, _: &ComponentName) {}
}

hostdroid_app::app! {
    Service ".Greeter" => Greeter,
    Activity ".Main" => Main,
    Activity ".Fixed" => fixed::Fixed,
}
