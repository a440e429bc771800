//! `input tap`.

use hostdroid_protocol::reply;
use hostdroid_protocol::window::Tap;

use super::window_manager;
use crate::commands::input::await_handling;
use crate::{Error, Result, Shell, Words};

pub(crate) fn run(shell: &Shell, mut words: Words) -> Result {
    if words.is_empty() {
        return Err(Error::new("Invalid arguments for command: tap, which takes X and Y in pixels"));
    }
    let (x, y): (f32, f32) = (words.parse()?, words.parse()?);
    words.finish()?;
    let manager = window_manager(shell)?;
    let configuration = manager.get_screen()?.configuration;
    let (width, height) = (configuration.screen_width, configuration.screen_height);
    if !(0.0..width as f32).contains(&x) || !(0.0..height as f32).contains(&y) {
        return Err(Error::new(format!("{x},{y} is outside the screen, which is {width}x{height}")));
    }
    let (replier, pending) = reply::channel()?;
    manager.inject_tap(Tap { x: x as i32, y: y as i32 }, replier)?;
    await_handling(pending)
}
