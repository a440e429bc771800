//! What a client knows of its song.

use std::sync::{Arc, Mutex, PoisonError};

use hostdroid_app::binder::{BinderFeatures, DeathRecipient, Interface, Result, Strong};
use hostdroid_app::tracing;

use crate::player::{BnListener, IListener};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum State {
    #[default]
    Wanted,
    /// Waiting for the player to finish it, or to die.
    Playing,
    Finished,
}

#[derive(Clone, Default)]
struct Progress(Arc<Mutex<State>>);

impl Progress {
    /// Moves to `next` if the state is one of `from`, and says whether it did.
    fn advance(&self, from: &[State], next: State) -> bool {
        let mut state = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let allowed = from.contains(&state);
        if allowed {
            *state = next;
            tracing::info!(tag = "Radio", "the song is {next:?}");
        }
        allowed
    }

    fn interrupt(&self) {
        self.advance(&[State::Playing], State::Wanted);
    }
}

impl Interface for Progress {}

impl IListener for Progress {
    fn on_finished(&self) -> Result<()> {
        // A player's last words can come after the news of its death.
        self.advance(&[State::Playing, State::Wanted], State::Finished);
        Ok(())
    }
}

pub struct Song {
    progress: Progress,
    /// Hears that the song has finished.
    pub listener: Strong<dyn IListener>,
    /// Calls [`interrupt`](Self::interrupt).
    pub on_death: DeathRecipient,
}

impl Default for Song {
    fn default() -> Self {
        let progress = Progress::default();
        let listener = BnListener::new_binder(progress.clone(), BinderFeatures::default());
        let interrupted = progress.clone();
        Self { progress, listener, on_death: DeathRecipient::new(move || interrupted.interrupt()) }
    }
}

impl Song {
    /// Marks it as playing. False if it is playing already, or has finished.
    pub fn start(&self) -> bool {
        self.progress.advance(&[State::Wanted], State::Playing)
    }

    /// Its player has died, so it must be played again.
    pub fn interrupt(&self) {
        self.progress.interrupt();
    }
}
