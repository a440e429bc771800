//! Survives the player's death at any moment.

use hostdroid_app::binder::{IBinder, Strong};

use super::Client;
use crate::player::IPlayer;
use crate::song::Song;

#[derive(Default)]
pub struct Correct {
    song: Song,
    /// A link to a death lasts only as long as the proxy does.
    player: Option<Strong<dyn IPlayer>>,
}

impl Client for Correct {
    fn on_connected(&mut self, player: Strong<dyn IPlayer>) {
        // A dead proxy stays dead: only the new one reaches the new process.
        let player = self.player.insert(player);
        if !self.song.start() {
            return;
        }
        // The new process has no listeners. These calls fail only if it has died too, which is handled below.
        let _ = player.register(&self.song.listener).and_then(|()| player.play());
        // Linking fails if the death is known already, and then the recipient is never called.
        if player.as_binder().link_to_death(&self.song.on_death).is_err() {
            self.song.interrupt();
        }
    }
}
