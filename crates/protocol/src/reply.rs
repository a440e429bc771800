//! An answer that comes later than its call.
//!
//! A call that waited for a launch or for idleness would hold one of system_server's binder threads. Instead
//! the caller passes one end of a socket pair and reads the other. End-of-file tells it that whoever held the
//! question has died, so it needs no thread pool and no death link.

use std::io::{self, BufRead, BufReader, Read};
use std::marker::PhantomData;
use std::os::fd::{AsRawFd, OwnedFd};
use std::os::unix::net::UnixStream;
use std::sync::Arc;
use std::time::Duration;

use hostdroid_binder::ParcelFileDescriptor;
use nix::sys::socket::{MsgFlags, recv, send};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

/// An answer is written in one go without blocking, so it has to fit a default socket buffer.
const MAX_ANSWER_BYTES: u64 = 128 * 1024;

/// Makes the two ends of one question.
pub fn channel<T>() -> io::Result<(Replier<T>, Pending<T>)> {
    let (theirs, ours) = UnixStream::pair()?;
    let socket = Arc::new(ParcelFileDescriptor::new(OwnedFd::from(theirs)));
    Ok((Replier { socket, answer: PhantomData }, Pending { socket: ours, answer: PhantomData }))
}

/// The answering end, which travels in a transaction. `T` can't hold binders or descriptors.
#[derive(Debug, Serialize, Deserialize)]
#[serde(bound = "")]
pub struct Replier<T> {
    socket: Arc<ParcelFileDescriptor>,
    answer: PhantomData<fn(T)>,
}

impl<T> Clone for Replier<T> {
    fn clone(&self) -> Self {
        Self { socket: Arc::clone(&self.socket), answer: PhantomData }
    }
}

impl<T> Replier<T> {
    /// Whether the asker has gone.
    pub fn is_abandoned(&self) -> bool {
        let flags = MsgFlags::MSG_DONTWAIT | MsgFlags::MSG_PEEK;
        recv(self.socket.as_raw_fd(), &mut [0], flags) == Ok(0)
    }
}

impl<T: Serialize> Replier<T> {
    /// Answers, without ever blocking. The first answer counts.
    pub fn send(&self, answer: &T) {
        if let Ok(mut line) = serde_json::to_vec(answer) {
            line.push(b'\n');
            // This fails only if the asker has gone, and then nobody is left to tell.
            let _ = send(self.socket.as_raw_fd(), &line, MsgFlags::MSG_DONTWAIT | MsgFlags::MSG_NOSIGNAL);
        }
    }
}

/// The asking end.
#[derive(Debug)]
pub struct Pending<T> {
    socket: UnixStream,
    answer: PhantomData<fn() -> T>,
}

/// Why a question got no answer.
#[derive(Debug, thiserror::Error)]
pub enum NoAnswer {
    /// Every [`Replier`] is gone.
    #[error("the process that was to answer has died")]
    Dropped,
    /// The wait's limit passed.
    #[error("no answer came in time")]
    TimedOut,
    /// The answer couldn't be read.
    #[error("the answer is unreadable: {0}")]
    Unreadable(#[from] io::Error),
}

impl<T: DeserializeOwned> Pending<T> {
    /// Waits for the answer. The asker must have dropped its own [`Replier`] by now.
    pub fn wait(self, limit: Option<Duration>) -> Result<T, NoAnswer> {
        self.socket.set_read_timeout(limit)?;
        let mut line = Vec::new();
        match BufReader::new(self.socket.take(MAX_ANSWER_BYTES)).read_until(b'\n', &mut line) {
            Ok(0) => Err(NoAnswer::Dropped),
            Ok(_) => Ok(serde_json::from_slice(&line).map_err(io::Error::from)?),
            Err(error) if error.kind() == io::ErrorKind::WouldBlock => Err(NoAnswer::TimedOut),
            Err(error) => Err(error.into()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn answer_arrives_while_a_copy_of_the_replier_lives() {
        let (replier, pending) = channel::<String>().unwrap();
        replier.send(&"two\nlines".to_owned());
        assert_eq!(pending.wait(None).unwrap(), "two\nlines");
    }

    #[test]
    fn question_is_abandoned_when_the_asker_goes() {
        let (replier, pending) = channel::<()>().unwrap();
        assert!(!replier.is_abandoned());
        drop(pending);
        assert!(replier.is_abandoned());
    }

    #[test]
    fn dropped_replier_ends_the_wait() {
        let (_, pending) = channel::<()>().unwrap();
        assert!(matches!(pending.wait(None), Err(NoAnswer::Dropped)));
    }
}
