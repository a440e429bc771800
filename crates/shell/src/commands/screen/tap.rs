//! `input tap`.

use std::time::Duration;

use hostdroid_protocol::reply::{self, NoAnswer};
use hostdroid_protocol::window::Tap;

use super::window_manager;
use crate::{Context, Error, Result, Shell, Words};

/// With a manual clock, a tap on an app that hangs ends only when the caller advances it, so this has to return.
const WAIT_LIMIT: Duration = Duration::from_secs(1);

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
    match pending.wait(Some(WAIT_LIMIT)) {
        Err(NoAnswer::TimedOut) => Ok(()),
        answer => answer.context("system_server")?.map_err(Error::new),
    }
}
