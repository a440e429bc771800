//! A progress bar on stderr, when that is a terminal.

use std::io::{IsTerminal, Write, stderr};

use parking_lot::Mutex;

use super::Outcome;

const WIDTH: usize = 30;
const CLEAR_LINE: &str = "\r\x1b[K";

pub(super) struct Progress {
    total: usize,
    /// Runs done, and those among them that did not pass.
    counts: Mutex<(usize, usize)>,
}

impl Progress {
    pub fn new(total: usize) -> Self {
        let progress = Self { total, counts: Mutex::default() };
        progress.draw(0, 0);
        progress
    }

    pub fn advance(&self, outcome: Outcome) {
        let (done, bad) = &mut *self.counts.lock();
        *done += 1;
        *bad += usize::from(outcome != Outcome::Passed);
        self.draw(*done, *bad);
    }

    fn draw(&self, done: usize, bad: usize) {
        let bar = "=".repeat(WIDTH * done / self.total.max(1));
        show(&format!("[{bar:WIDTH$}] {done}/{} kill points, {bad} did not pass", self.total));
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        show("");
    }
}

fn show(line: &str) {
    if stderr().is_terminal() {
        let _ = stderr().write_all(format!("{CLEAR_LINE}{line}").as_bytes());
    }
}
