//! From SIGKILL to a death recipient, beside the end of file on a bare socket.

use std::io::Read;
use std::os::fd::OwnedFd;
use std::os::unix::net::{UnixListener, UnixStream};
use std::path::Path;
use std::sync::{OnceLock, mpsc};
use std::time::{Duration, Instant};

use anyhow::Result;
use hostdroid_binder::{DeathRecipient, IBinder, ProcessState};

use super::ours;
use crate::helper::{Helper, Role};
use crate::measure::{Samples, interleave};

/// The same program with the threads and the journal of a binder server, but no binder connection to the
/// benchmark, whose handling would slow the baseline down.
pub const BARE_VICTIM: Role = Role { name: "bare victim", start };

const FILE: &str = "victim";

/// Lets both sides go back to sleep before the kill.
const SETTLE: Duration = Duration::from_millis(2);

fn start(dir: &Path) -> Result<()> {
    static SOCKET: OnceLock<OwnedFd> = OnceLock::new();
    ours::join_journal_of(dir)?;
    ProcessState::start_thread_pool();
    std::thread::spawn(|| ProcessState::join_thread_pool());
    let socket = UnixStream::connect(dir.join(FILE))?;
    SOCKET.get_or_init(|| socket.into());
    Ok(())
}

pub(super) fn measure(dir: &Path) -> Result<Vec<Samples>> {
    let listener = UnixListener::bind(dir.join(FILE))?;
    ours::offer_journal(dir)?;
    let (notices, noticed) = mpsc::channel();
    let kill = |mut victim: Helper| {
        std::thread::sleep(SETTLE);
        let start = Instant::now();
        victim.kill()?;
        Ok(vec![noticed.recv()? - start])
    };
    interleave(&["hostdroid", "socket"], 150, |index| {
        let notices = notices.clone();
        let notice = move || _ = notices.send(Instant::now());
        if index == 0 {
            let victim = Helper::start(&ours::SERVER, dir)?;
            let (binder, recipient) = (ours::find(dir)?.as_binder(), DeathRecipient::new(notice));
            binder.link_to_death(&recipient)?;
            kill(victim)
        } else {
            let victim = Helper::start(&BARE_VICTIM, dir)?;
            let (mut socket, _) = listener.accept()?;
            std::thread::spawn(move || socket.read(&mut [0]).map(|_| notice()));
            kill(victim)
        }
    })
}
