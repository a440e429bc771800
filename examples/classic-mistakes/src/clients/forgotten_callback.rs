//! Doesn't register its callback again after reconnecting.

use hostdroid_app::binder::{IBinder, Strong};

use super::Client;
use crate::player::IPlayer;
use crate::song::Song;

#[derive(Default)]
pub struct ForgottenCallback {
    song: Song,
    player: Option<Strong<dyn IPlayer>>,
    is_registered: bool,
}

impl Client for ForgottenCallback {
    fn on_connected(&mut self, player: Strong<dyn IPlayer>) {
        let player = self.player.insert(player);
        if !self.song.start() {
            return;
        }
        // The mistake: the registration died with the process that held it.
        if !self.is_registered {
            self.is_registered = player.register(&self.song.listener).is_ok();
        }
        let _ = player.play();
        if player.as_binder().link_to_death(&self.song.on_death).is_err() {
            self.song.interrupt();
        }
    }
}
