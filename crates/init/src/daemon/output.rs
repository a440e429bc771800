//! Turns what the device's processes write to stdout and stderr into log entries.
//!
//! They all share one socket for each stream. The kernel tells which process wrote what, so init needs no
//! descriptor for each app, and a writer can't pass for another.

use std::collections::HashMap;
use std::io::{self, IoSliceMut};
use std::os::fd::{AsFd, AsRawFd, BorrowedFd, OwnedFd};
use std::os::unix::net::UnixStream;

use hostdroid_journal::{Buffer, Journal, Priority, Writer};
use nix::sys::socket::{ControlMessageOwned, MsgFlags, UnixCredentials, recvmsg, setsockopt, sockopt};

/// A longer line is logged in pieces.
const MAX_LINE: usize = 4000;
/// How many processes may have a line unfinished before all such lines are logged as they are.
const MAX_UNFINISHED: usize = 64;
/// Reads at one turn of init's loop, so that a flood does not keep it from its other work.
const FAIR_SHARE: usize = 16;
/// More reads than it takes to empty a full socket.
const WHOLE_SOCKET: usize = 4096;

pub(super) struct Stream {
    reader: UnixStream,
    writer: UnixStream,
    lines: Lines,
    priority: Priority,
    tag: &'static str,
}

impl Stream {
    pub fn new(priority: Priority, tag: &'static str) -> io::Result<Self> {
        let (reader, writer) = UnixStream::pair()?;
        setsockopt(&reader, sockopt::PassCred, &true)?;
        Ok(Self { reader, writer, lines: Lines::default(), priority, tag })
    }

    /// The end for a process to write to.
    pub fn writer(&self) -> io::Result<OwnedFd> {
        self.writer.try_clone().map(Into::into)
    }

    /// Logs some of the whole lines that are waiting.
    pub fn pump(&mut self, journal: &Journal) -> io::Result<()> {
        self.read(journal, FAIR_SHARE)
    }

    /// Logs all that has been written, unfinished lines too.
    pub fn flush(&mut self, journal: &Journal) {
        let _ = self.read(journal, WHOLE_SOCKET);
        let log = self.logger(journal);
        self.lines.finish(log);
    }

    fn read(&mut self, journal: &Journal, reads: usize) -> io::Result<()> {
        let log = self.logger(journal);
        let mut buffer = [0; 8192];
        for _ in 0..reads {
            match receive(&self.reader, &mut buffer) {
                Ok((0, _)) => return Err(io::ErrorKind::UnexpectedEof.into()),
                Ok((len, pid)) => self.lines.push(pid, &buffer[..len], &log),
                Err(_) => break,
            }
        }
        Ok(())
    }

    fn logger<'a>(&self, journal: &'a Journal) -> impl Fn(i32, &[u8]) + use<'a> {
        let (priority, tag) = (self.priority, self.tag);
        move |pid, line| {
            journal.log(Writer::main_thread(pid), Buffer::Main, priority, tag, &String::from_utf8_lossy(line))
        }
    }
}

impl AsFd for Stream {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.reader.as_fd()
    }
}

/// Reads bytes that all come from one process, and its pid.
fn receive(socket: &UnixStream, buffer: &mut [u8]) -> nix::Result<(usize, i32)> {
    let mut control = nix::cmsg_space!(UnixCredentials);
    let mut parts = [IoSliceMut::new(buffer)];
    let message = recvmsg::<()>(socket.as_raw_fd(), &mut parts, Some(&mut control), MsgFlags::MSG_DONTWAIT)?;
    let pid = match message.cmsgs()?.next() {
        Some(ControlMessageOwned::ScmCredentials(writer)) => writer.pid(),
        _ => 0,
    };
    Ok((message.bytes, pid))
}

/// The unfinished line of each process.
#[derive(Default)]
struct Lines(HashMap<i32, Vec<u8>>);

impl Lines {
    fn push(&mut self, pid: i32, bytes: &[u8], mut emit: impl FnMut(i32, &[u8])) {
        let mut line = self.0.remove(&pid).unwrap_or_default();
        for &byte in bytes {
            let starts_character = byte & 0xc0 != 0x80;
            if byte == b'\n' || line.len() >= MAX_LINE + if starts_character { 0 } else { 3 } {
                emit(pid, &line);
                line.clear();
            }
            if byte != b'\n' {
                line.push(byte);
            }
        }
        if !line.is_empty() {
            if self.0.len() == MAX_UNFINISHED {
                self.finish(emit);
            }
            self.0.insert(pid, line);
        }
    }

    fn finish(&mut self, mut emit: impl FnMut(i32, &[u8])) {
        self.0.drain().for_each(|(pid, line)| emit(pid, &line));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn lines_of(writes: &[(i32, &[u8])]) -> Vec<(i32, String)> {
        let (mut lines, mut seen) = (Lines::default(), Vec::new());
        let mut emit = |pid, line: &[u8]| seen.push((pid, String::from_utf8(line.to_vec()).unwrap()));
        writes.iter().for_each(|(pid, bytes)| lines.push(*pid, bytes, &mut emit));
        lines.finish(emit);
        seen
    }

    #[test]
    fn interleaved_writers_keep_their_lines_whole() {
        let seen = lines_of(&[(1, b"hel"), (2, b"other\n"), (1, b"lo\nrest")]);
        assert_eq!(seen, [(2, "other".into()), (1, "hello".into()), (1, "rest".into())]);
    }

    #[test]
    fn endless_line_is_cut_between_characters() {
        let text = "€".repeat(3000);
        let pieces = lines_of(&[(1, text.as_bytes())]);
        assert_eq!((pieces.len(), pieces.into_iter().map(|(_, piece)| piece).collect()), (3, text));
    }
}
