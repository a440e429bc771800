//! One of the byte streams that share a connection, with adb's flow control.

use std::collections::VecDeque;
use std::io::{self, PipeReader, PipeWriter, Read, Write};
use std::net::TcpStream;
use std::os::fd::{AsFd, BorrowedFd};
use std::sync::Arc;

use parking_lot::{Condvar, Mutex};

use crate::packet::{self, Command, malformed};

/// A host may have one write unanswered. A little slack spares clients that count loosely.
const MAX_UNANSWERED: usize = 4;

/// The sending half of a connection. If the host stops reading, only its own streams wait here.
pub(crate) struct Sender(pub Mutex<TcpStream>);

impl Sender {
    pub fn send(&self, command: Command, arg0: u32, arg1: u32, payload: &[u8]) -> io::Result<()> {
        let bytes = packet::encode(command, arg0, arg1, payload);
        self.0.lock().write_all(&bytes)
    }
}

/// The device's id for a stream, and the host's.
#[derive(Clone, Copy)]
pub(crate) struct Ids {
    pub local: u32,
    pub remote: u32,
}

/// A service reads and writes `&Stream`; the connection's thread feeds it.
pub(crate) struct Stream {
    pub ids: Ids,
    sender: Arc<Sender>,
    max_payload: usize,
    state: Mutex<State>,
    changed: Condvar,
    hangup: PipeReader,
}

struct State {
    received: VecDeque<io::Cursor<Vec<u8>>>,
    /// Whether the host has answered the last write.
    may_write: bool,
    /// Dropped when the stream closes, which makes `hangup` readable.
    open: Option<PipeWriter>,
}

impl Stream {
    pub fn new(ids: Ids, sender: Arc<Sender>, max_payload: usize) -> io::Result<Stream> {
        let (hangup, open) = io::pipe()?;
        let state = Mutex::new(State { received: VecDeque::new(), may_write: true, open: Some(open) });
        Ok(Stream { ids, sender, max_payload, state, changed: Condvar::new(), hangup })
    }

    pub fn send(&self, command: Command, payload: &[u8]) -> io::Result<()> {
        self.sender.send(command, self.ids.local, self.ids.remote, payload)
    }

    /// Becomes readable once the stream is closed.
    pub fn hangup(&self) -> BorrowedFd<'_> {
        self.hangup.as_fd()
    }

    pub fn on_write(&self, payload: Vec<u8>) -> io::Result<()> {
        let mut state = self.state.lock();
        if state.received.len() == MAX_UNANSWERED {
            return Err(malformed("the host writes without waiting for answers"));
        }
        state.received.push_back(io::Cursor::new(payload));
        self.changed.notify_all();
        Ok(())
    }

    pub fn on_okay(&self) {
        self.state.lock().may_write = true;
        self.changed.notify_all();
    }

    /// Ends the stream without telling the host. Returns whether it was open until now.
    pub fn disconnect(&self) -> bool {
        let was_open = self.state.lock().open.take().is_some();
        self.changed.notify_all();
        was_open
    }

    pub fn close(&self) {
        if self.disconnect() {
            // If this fails the connection is gone, and its thread will notice.
            let _ = self.send(Command::Close, &[]);
        }
    }
}

impl Read for &Stream {
    /// What the host sent before it closed the stream can still be read.
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let mut state = self.state.lock();
            self.changed.wait_while(&mut state, |state| state.received.is_empty() && state.open.is_some());
            let Some(packet) = state.received.front_mut() else { return Ok(0) };
            let count = packet.read(buffer)?;
            let used_up = packet.position() == packet.get_ref().len() as u64;
            let answer = used_up && state.received.pop_front().is_some() && state.open.is_some();
            drop(state);
            if answer {
                self.send(Command::Okay, &[])?;
            }
            if count > 0 || buffer.is_empty() {
                return Ok(count);
            }
        }
    }
}

impl Write for &Stream {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut state = self.state.lock();
        self.changed.wait_while(&mut state, |state| !state.may_write && state.open.is_some());
        if state.open.is_none() {
            return Err(io::ErrorKind::BrokenPipe.into());
        }
        state.may_write = false;
        drop(state);
        let count = bytes.len().min(self.max_payload);
        self.send(Command::Write, &bytes[..count])?;
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
