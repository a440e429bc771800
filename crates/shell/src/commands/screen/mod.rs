//! The commands that look at the screen or touch it.

pub(super) mod screencap;
pub(super) mod tap;
pub(super) mod uiautomator;
pub(super) mod wm;

use std::path::Path;
use std::sync::Arc;

use hostdroid_binder::Strong;
use hostdroid_protocol::content::{ComponentName, Configuration};
use hostdroid_protocol::window::{Frame, IWindowManager, WINDOW_SERVICE};
use hostdroid_screenshot::starting_window;

use crate::{Context, Error, Result, Shell};

/// How often a capture starts again because a window went in the middle of it.
const MAX_ATTEMPTS: usize = 16;

/// What the screen shows.
struct Capture {
    configuration: Configuration,
    /// Top first.
    windows: Vec<(ComponentName, Arc<Frame>)>,
}

fn window_manager(shell: &Shell) -> Result<Strong<dyn IWindowManager>> {
    shell.service(WINDOW_SERVICE)
}

/// Asks only system_server, so it works while an app hangs.
fn capture(shell: &Shell) -> Result<Capture> {
    let manager = window_manager(shell)?;
    'attempt: for _ in 0..MAX_ATTEMPTS {
        let screen = manager.get_screen()?;
        let mut windows = Vec::new();
        for window in screen.windows {
            let frame = match &window.starting_label {
                Some(label) => {
                    Some(starting_window(window.component.package(), label, &screen.configuration).into())
                }
                None => manager.get_frame(window.activity)?,
            };
            let Some(frame) = frame else { continue 'attempt };
            windows.push((window.component, frame));
        }
        return Ok(Capture { configuration: screen.configuration, windows });
    }
    Err(Error::new("windows come and go too fast to capture the screen"))
}

/// Scripts name the terminal to get the output back over adb, where there may be none.
fn write_output(shell: &Shell, path: &Path, bytes: &[u8]) -> Result {
    if matches!(path.to_str(), Some("-" | "/dev/stdout" | "/dev/tty")) {
        return shell.write_bytes(bytes);
    }
    std::fs::write(shell.host_path(path)?, bytes).context(format_args!("can't write {}", path.display()))
}
