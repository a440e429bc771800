use std::fs::File;
use std::io;
use std::marker::PhantomData;
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};

use hostdroid_sys::packet::{self, Received};
use nix::sys::socket::MsgFlags;
use serde::Serialize;
use serde::de::DeserializeOwned;

/// Room for a path of the greatest length, spelled as a JSON array, and more.
const MAX_MESSAGE: usize = 24 * 1024;

/// One end of a connection that sends `Out` and receives `In`, for the processes that binder can't serve:
/// the zygote, which must start no thread, and whoever starts or stops the device.
///
/// Each message is sent whole, so several threads or processes may share an end.
#[derive(Debug)]
pub struct Link<Out, In> {
    socket: OwnedFd,
    messages: PhantomData<fn(Out) -> In>,
}

impl<Out, In> Link<Out, In> {
    /// A new connection: this end, and the descriptor of the other.
    pub fn pair() -> io::Result<(Self, OwnedFd)> {
        packet::pair().map(|(ours, theirs)| (ours.into(), theirs))
    }

    /// Takes the end that the program's parent gave it as stdin, and puts `/dev/null` there.
    pub fn from_stdin() -> io::Result<Self> {
        let socket = io::stdin().as_fd().try_clone_to_owned()?;
        if nix::sys::socket::getsockopt(&socket, nix::sys::socket::sockopt::SockType).is_err() {
            return Err(io::Error::other(
                "this program is part of a device; start one with `hostdroid boot`",
            ));
        }
        nix::unistd::dup2_stdin(File::open("/dev/null")?)?;
        Ok(socket.into())
    }

    /// Sends the message that opens a connection, which has a type of its own, with descriptors.
    pub fn send_opening(&self, message: &impl Serialize, fds: &[BorrowedFd]) -> io::Result<()> {
        packet::send(self, &encode(message)?, fds, MsgFlags::empty())
    }

    /// Receives what [`send_opening`](Self::send_opening) sent.
    pub fn recv_opening<T: DeserializeOwned>(&self) -> io::Result<(T, Vec<OwnedFd>)> {
        let mut buffer = Vec::with_capacity(MAX_MESSAGE);
        match packet::recv(self, &mut buffer, MsgFlags::empty())? {
            Received::Packet(fds) => Ok((serde_json::from_slice(&buffer).map_err(io::Error::other)?, fds)),
            Received::PacketWithoutFds => Err(nix::errno::Errno::EMFILE.into()),
            Received::Nothing => Err(io::ErrorKind::WouldBlock.into()),
            Received::Closed => {
                Err(io::Error::new(io::ErrorKind::UnexpectedEof, "the other process has gone"))
            }
        }
    }
}

impl<Out: Serialize, In: DeserializeOwned> Link<Out, In> {
    /// Sends `message`, waiting for room if the peer is behind.
    pub fn send(&self, message: &Out) -> io::Result<()> {
        self.send_opening(message, &[])
    }

    /// Sends `message`, or fails with `WouldBlock`.
    pub fn try_send(&self, message: &Out) -> io::Result<()> {
        packet::send(self, &encode(message)?, &[] as &[OwnedFd], MsgFlags::MSG_DONTWAIT)
    }

    /// Waits for the next message. Fails with `UnexpectedEof` once the peer has closed its end.
    pub fn recv(&self) -> io::Result<In> {
        self.recv_opening().map(|(message, _)| message)
    }
}

fn encode(message: &impl Serialize) -> io::Result<Vec<u8>> {
    let json = serde_json::to_vec(message)?;
    if json.len() > MAX_MESSAGE {
        return Err(io::Error::new(io::ErrorKind::InvalidInput, "a name or path is too long"));
    }
    Ok(json)
}

impl<Out, In> From<OwnedFd> for Link<Out, In> {
    fn from(socket: OwnedFd) -> Self {
        Self { socket, messages: PhantomData }
    }
}

impl<Out, In> AsFd for Link<Out, In> {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.socket.as_fd()
    }
}
