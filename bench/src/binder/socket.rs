//! A blocking Unix stream socket with a thread for each connection: one write and, for a small message,
//! one read. It has no encoding, and allocates nothing.

use std::io::{self, IoSlice, Read, Write};
use std::os::unix::net::{UnixListener, UnixStream};
use std::path::Path;

use anyhow::Result;

use super::Client;
use crate::helper::Role;

pub const SERVER: Role = Role { name: "socket", start };

const FILE: &str = "socket";

// A message opens with one of these, and then with its length in three bytes.
const ECHO: u8 = 0;
const POST: u8 = 1;
const COLLECT: u8 = 2;

struct Stream {
    socket: UnixStream,
    buffer: Vec<u8>,
    /// The part of the buffer that has been read and not handed out.
    unused: std::ops::Range<usize>,
}

fn send(mut socket: &UnixStream, kind: u8, bytes: &[u8]) -> io::Result<()> {
    let header = ((bytes.len() as u32) << 8 | u32::from(kind)).to_le_bytes();
    let mut parts = &mut [IoSlice::new(&header), IoSlice::new(bytes)][..];
    while !parts.is_empty() {
        let written = socket.write_vectored(parts)?;
        IoSlice::advance_slices(&mut parts, written);
    }
    Ok(())
}

impl Stream {
    fn new(socket: UnixStream) -> Self {
        Self { socket, buffer: vec![0; 1 << 20], unused: 0..0 }
    }

    fn take(&mut self, length: usize) -> io::Result<std::ops::Range<usize>> {
        if self.unused.len() < length
            && (self.unused.is_empty() || self.unused.start + length > self.buffer.len())
        {
            self.buffer.copy_within(self.unused.clone(), 0);
            self.unused = 0..self.unused.len();
        }
        while self.unused.len() < length {
            match self.socket.read(&mut self.buffer[self.unused.end..])? {
                0 => return Err(io::ErrorKind::UnexpectedEof.into()),
                read => self.unused.end += read,
            }
        }
        self.unused.start += length;
        Ok(self.unused.start - length..self.unused.start)
    }

    /// The next message's kind, and its place in the buffer.
    fn receive(&mut self) -> io::Result<(u8, std::ops::Range<usize>)> {
        let at = self.take(4)?.start;
        let header = u32::from_le_bytes(std::array::from_fn(|index| self.buffer[at + index]));
        Ok((header as u8, self.take(header as usize >> 8)?))
    }

    fn serve(mut self) -> io::Result<()> {
        let mut posts = 0u32;
        loop {
            match self.receive()? {
                (ECHO, bytes) => send(&self.socket, ECHO, &self.buffer[bytes])?,
                (POST, _) => posts += 1,
                _ => send(&self.socket, COLLECT, &std::mem::take(&mut posts).to_le_bytes())?,
            }
        }
    }
}

fn start(dir: &Path) -> Result<()> {
    let listener = UnixListener::bind(dir.join(FILE))?;
    std::thread::spawn(move || {
        for socket in listener.incoming().flatten() {
            std::thread::spawn(|| Stream::new(socket).serve());
        }
    });
    Ok(())
}

pub(super) fn connect(dir: &Path) -> Result<Box<dyn Client>> {
    Ok(Box::new(Stream::new(UnixStream::connect(dir.join(FILE))?)))
}

impl Client for Stream {
    fn echo(&mut self, bytes: &[u8]) -> Result<usize> {
        send(&self.socket, ECHO, bytes)?;
        Ok(self.receive()?.1.len())
    }

    fn post(&mut self, bytes: &[u8]) -> Result<()> {
        Ok(send(&self.socket, POST, bytes)?)
    }

    fn collect(&mut self) -> Result<u32> {
        send(&self.socket, COLLECT, &[])?;
        let (_, count) = self.receive()?;
        Ok(u32::from_le_bytes(self.buffer[count].try_into()?))
    }
}
