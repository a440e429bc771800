//! The service. Its listeners live in its memory, and so die with its process.

use hostdroid_app::binder::{self, BinderFeatures, Interface, Result, SpIBinder, Strong};
use hostdroid_app::{Intent, RemoteCallbackList, Service, ServiceContext};

#[binder::interface("org.example.radio.IPlayer", crate = hostdroid_app::binder)]
pub trait IPlayer {
    fn register(&self, listener: &Strong<dyn IListener>) -> Result<()>;

    /// Plays the song, and tells every listener when it has finished.
    fn play(&self) -> Result<()>;
}

#[binder::interface("org.example.radio.IListener", crate = hostdroid_app::binder)]
pub trait IListener {
    #[oneway]
    fn on_finished(&self) -> Result<()>;
}

#[derive(Default)]
pub struct PlayerService;

impl Service for PlayerService {
    fn on_bind(&mut self, _: &ServiceContext, _: &Intent) -> Option<SpIBinder> {
        let player = Player { listeners: RemoteCallbackList::new() };
        Some(BnPlayer::new_binder(player, BinderFeatures::default()).as_binder())
    }
}

struct Player {
    listeners: RemoteCallbackList<dyn IListener>,
}

impl Interface for Player {}

impl IPlayer for Player {
    fn register(&self, listener: &Strong<dyn IListener>) -> Result<()> {
        self.listeners.register(listener);
        Ok(())
    }

    fn play(&self) -> Result<()> {
        self.listeners.broadcast(|listener| listener.on_finished());
        Ok(())
    }
}
