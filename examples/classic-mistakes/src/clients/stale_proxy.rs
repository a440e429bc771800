//! Keeps using its proxy after the service has died.

use hostdroid_app::binder::{IBinder, Strong};

use super::Client;
use crate::player::IPlayer;
use crate::song::Song;

#[derive(Default)]
pub struct StaleProxy {
    song: Song,
    player: Option<Strong<dyn IPlayer>>,
}

impl Client for StaleProxy {
    fn on_connected(&mut self, player: Strong<dyn IPlayer>) {
        // The mistake: after a restart this is still the proxy to the dead process.
        let player = self.player.get_or_insert(player);
        if self.song.start() {
            let _ = player.register(&self.song.listener).and_then(|()| player.play());
            if player.as_binder().link_to_death(&self.song.on_death).is_err() {
                self.song.interrupt();
            }
        }
    }
}
