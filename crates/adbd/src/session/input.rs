//! From the host to the child.

use std::fs::File;
use std::io::{self, ErrorKind, PipeReader, Read, Write};
use std::os::fd::AsFd;

use hostdroid_sys::terminal;
use nix::poll::{PollFlags, PollTimeout};

use super::{CLOSE_STDIN, Framing, Request, STDIN, WINDOW_SIZE, ready};
use crate::stream::Stream;

/// Room for four numbers and what is between them.
const MAX_WINDOW_SIZE: u64 = 64;

pub(super) struct Input<'a> {
    pub stream: &'a Stream,
    pub request: &'a Request,
    /// `None` once either side has closed it.
    pub stdin: Option<File>,
    /// Becomes readable when nobody cares any more whether the child gets its input.
    pub session_over: PipeReader,
}

impl Input<'_> {
    /// Returns when the stream is closed, and closes the child's stdin.
    pub fn forward(mut self) {
        let mut stream = self.stream;
        match self.request.framing {
            Framing::None => drop(io::copy(&mut stream, &mut self)),
            Framing::V2 => while self.frame().is_ok() {},
        }
    }

    fn frame(&mut self) -> io::Result<()> {
        let mut header = [0; 5];
        self.stream.read_exact(&mut header)?;
        let [id, length @ ..] = header;
        let mut body = self.stream.take(u32::from_le_bytes(length).into());
        match id {
            STDIN => drop(io::copy(&mut body, self)?),
            // A terminal can't be closed in one direction.
            CLOSE_STDIN if !self.request.terminal => self.stdin = None,
            WINDOW_SIZE if self.request.terminal => {
                let size = io::read_to_string(body.by_ref().take(MAX_WINDOW_SIZE)).unwrap_or_default();
                self.resize(&size);
            }
            _ => {}
        }
        io::copy(&mut body, &mut io::sink()).map(drop)
    }

    /// `size` is `ROWSxCOLUMNS,WIDTHxHEIGHT`.
    fn resize(&self, size: &str) {
        let mut numbers = size.split(['x', ',']).map(str::parse);
        if let (Some(controller), Some(Ok(rows)), Some(Ok(columns))) =
            (&self.stdin, numbers.next(), numbers.next())
        {
            let _ = terminal::resize(controller.as_fd(), rows, columns);
        }
    }
}

impl Write for Input<'_> {
    /// What the child won't take is dropped, so that the host never waits for it.
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        while let Some(stdin) = &mut self.stdin {
            let closed = match stdin.write(bytes) {
                Ok(count) => return Ok(count),
                Err(error) if error.kind() == ErrorKind::WouldBlock => {
                    let events =
                        [(stdin.as_fd(), PollFlags::POLLOUT), (self.session_over.as_fd(), PollFlags::POLLIN)];
                    ready(events.map(Some), PollTimeout::NONE)?[1]
                }
                Err(_) => true,
            };
            if closed {
                self.stdin = None;
            }
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
