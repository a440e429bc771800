//! The clients, and the activity that binds the player for each.

mod correct;
mod forgotten_callback;
mod ignored_link;
mod stale_proxy;

use std::marker::PhantomData;

pub use correct::Correct;
pub use forgotten_callback::ForgottenCallback;
use hostdroid_app::binder::{SpIBinder, Strong};
use hostdroid_app::{
    Activity, ActivityContext, BindFlags, Bundle, ComponentName, Context, Intent, ServiceConnection,
};
pub use ignored_link::IgnoredLink;
pub use stale_proxy::StaleProxy;

use crate::player::IPlayer;

pub trait Client: Default + Send + 'static {
    /// The player is up: for the first time, or again after its process has died.
    fn on_connected(&mut self, player: Strong<dyn IPlayer>);
}

#[derive(Default)]
pub struct Screen<C>(PhantomData<C>);

impl<C: Client> Activity for Screen<C> {
    fn on_create(&mut self, cx: &ActivityContext, _: Option<&Bundle>) {
        let player = Intent::for_component(cx.component(".Player"));
        cx.bind_service(&player, Connection(C::default()), BindFlags::AUTO_CREATE)
            .expect("the player is in this app");
    }
}

struct Connection<C>(C);

impl<C: Client> ServiceConnection for Connection<C> {
    fn on_service_connected(&mut self, _: &Context, _: &ComponentName, service: SpIBinder) {
        self.0.on_connected(service.into_interface().expect("the player is an IPlayer"));
    }

    /// The clients hear of a death through their own link to it.
    fn on_service_disconnected(&mut self, _: &Context, _: &ComponentName) {}
}
