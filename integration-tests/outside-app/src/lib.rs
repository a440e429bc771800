//! An app that knows hostdroid only by its public crates.

use hostdroid_app::binder::{self, BinderFeatures, Interface, interface};
use hostdroid_app::{Activity, ActivityContext, Bundle, tracing};

#[interface("org.example.outside.IGreeter", crate = ::hostdroid_app::binder)]
pub trait IGreeter {
    fn greet(&self, place: &str) -> binder::Result<String>;
}

struct Greeter;

impl Interface for Greeter {}

impl IGreeter for Greeter {
    fn greet(&self, place: &str) -> binder::Result<String> {
        Ok(format!("Hello from {place}"))
    }
}

#[derive(Default)]
struct Main;

impl Activity for Main {
    fn on_create(&mut self, _: &ActivityContext, _: Option<&Bundle>) {
        let greeter = BnGreeter::new_binder(Greeter, BinderFeatures::default());
        tracing::info!("{}", greeter.greet("outside").expect("a local call"));
    }
}

hostdroid_app::app! {
    Activity ".Main" => Main,
}
