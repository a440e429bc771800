//! Ignores a failed `link_to_death`, and waits for ever.

use hostdroid_app::binder::{IBinder, Strong};

use super::Client;
use crate::player::IPlayer;
use crate::song::Song;

#[derive(Default)]
pub struct IgnoredLink {
    song: Song,
    player: Option<Strong<dyn IPlayer>>,
}

impl Client for IgnoredLink {
    fn on_connected(&mut self, player: Strong<dyn IPlayer>) {
        let player = self.player.insert(player);
        if self.song.start() {
            let _ = player.register(&self.song.listener).and_then(|()| player.play());
            // The mistake: if this fails, neither the song's end nor the player's death will ever be reported.
            let _ = player.as_binder().link_to_death(&self.song.on_death);
        }
    }
}
