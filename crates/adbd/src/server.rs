//! Accepts connections, and bounds how many there are.

use std::collections::BTreeMap;
use std::io;
use std::net::{Shutdown, TcpListener, TcpStream};
use std::path::PathBuf;
use std::sync::Arc;
use std::thread;
use std::time::Duration;

use parking_lot::Mutex;

use crate::children::Children;
use crate::connection::Connection;
use crate::shell::DeviceShell;

/// Beyond this many connections that haven't authenticated, the oldest is dropped, so that idle
/// sockets can't lock the owner out.
const MAX_STRANGERS: usize = 32;
const MAX_AUTHORIZED: usize = 64;

/// How long to leave the listener alone when the process has no descriptor or thread to spare.
const BACK_OFF: Duration = Duration::from_millis(100);

/// What the daemon serves, and to whom.
pub(crate) struct Config {
    /// Files of the public keys that may connect.
    pub key_files: Vec<PathBuf>,
    pub shell: DeviceShell,
    pub children: Children,
}

#[derive(Default)]
struct Seats {
    /// In order of arrival.
    strangers: BTreeMap<u64, TcpStream>,
    authorized: usize,
}

/// A connection's place in the count, given up on drop.
pub(crate) struct Seat {
    seats: Arc<Mutex<Seats>>,
    /// The key in `strangers`, until the host has authenticated.
    stranger: Option<u64>,
}

impl Seat {
    fn take(seats: &Arc<Mutex<Seats>>, number: u64, socket: &TcpStream) -> io::Result<Seat> {
        let strangers = &mut seats.lock().strangers;
        if strangers.len() == MAX_STRANGERS
            && let Some((_, oldest)) = strangers.pop_first()
        {
            let _ = oldest.shutdown(Shutdown::Both);
        }
        strangers.insert(number, socket.try_clone()?);
        Ok(Seat { seats: seats.clone(), stranger: Some(number) })
    }

    pub fn authorize(&mut self) -> io::Result<()> {
        let Some(number) = self.stranger else { return Ok(()) };
        let mut seats = self.seats.lock();
        if seats.authorized == MAX_AUTHORIZED {
            return Err(crate::packet::malformed(format!("{MAX_AUTHORIZED} hosts are connected already")));
        }
        seats.authorized += 1;
        seats.strangers.remove(&number);
        self.stranger = None;
        Ok(())
    }
}

impl Drop for Seat {
    fn drop(&mut self) {
        let mut seats = self.seats.lock();
        match self.stranger {
            Some(number) => drop(seats.strangers.remove(&number)),
            None => seats.authorized -= 1,
        }
    }
}

/// Serves adb hosts on `listener` for as long as the process lives.
pub(crate) fn serve(listener: &TcpListener, config: &Arc<Config>) {
    let seats = Arc::default();
    for (socket, number) in listener.incoming().zip(0..) {
        let started = socket.and_then(|socket| {
            let seat = Seat::take(&seats, number, &socket)?;
            let connection = Connection::new(socket, config.clone(), seat)?;
            thread::Builder::new().name("adb connection".into()).spawn(|| connection.serve())
        });
        if let Err(error) = started {
            tracing::warn!(target: "adbd", "cannot take a connection: {error}");
            thread::sleep(BACK_OFF);
        }
    }
}
