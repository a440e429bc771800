//! A player service in a process of its own, and four clients that each want to hear one song to its end.
//!
//! All four work while the player lives. Three differ from the correct one by one classic mistake, which
//! shows only if the player dies at the wrong moment. The tests have `Explorer` find that moment.

mod clients;
mod player;
mod song;

use clients::{Correct, ForgottenCallback, IgnoredLink, Screen, StaleProxy};

hostdroid_app::app! {
    Service ".Player" => player::PlayerService,
    Activity ".Correct" => Screen<Correct>,
    Activity ".StaleProxy" => Screen<StaleProxy>,
    Activity ".ForgottenCallback" => Screen<ForgottenCallback>,
    Activity ".IgnoredLink" => Screen<IgnoredLink>,
}
