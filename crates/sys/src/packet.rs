//! Unix sockets that keep the bounds of messages, which may carry descriptors.

use std::fs::File;
use std::io::{self, IoSlice, IoSliceMut};
use std::os::fd::{AsFd, AsRawFd, BorrowedFd, FromRawFd, OwnedFd, RawFd};
use std::os::unix::net::UnixListener;
use std::path::Path;

use nix::errno::Errno;
use nix::sys::socket::{
    self, AddressFamily, Backlog, ControlMessage, ControlMessageOwned, MsgFlags, SockFlag, SockType, UnixAddr,
};

const MAX_FDS: usize = 4;

/// Two connected sockets.
pub fn pair() -> io::Result<(OwnedFd, OwnedFd)> {
    Ok(socket::socketpair(AddressFamily::Unix, SockType::SeqPacket, None, SockFlag::SOCK_CLOEXEC)?)
}

/// Listens on `name` in `dir`. Accepting does not block.
pub fn listen(dir: &Path, name: &str) -> io::Result<UnixListener> {
    let listener = with_address(dir, name, SockFlag::SOCK_NONBLOCK, socket::bind)?;
    socket::listen(&listener, Backlog::MAXCONN)?;
    Ok(listener.into())
}

/// Connects to `name` in `dir`.
pub fn connect(dir: &Path, name: &str) -> io::Result<OwnedFd> {
    with_address(dir, name, SockFlag::empty(), socket::connect)
}

/// An address holds only 107 bytes, so it names the directory by a descriptor.
fn with_address(
    dir: &Path,
    name: &str,
    flags: SockFlag,
    apply: fn(RawFd, &dyn socket::SockaddrLike) -> nix::Result<()>,
) -> io::Result<OwnedFd> {
    let dir = File::open(dir)?;
    let address = UnixAddr::new(format!("/proc/self/fd/{}/{name}", dir.as_raw_fd()).as_str())?;
    let socket =
        socket::socket(AddressFamily::Unix, SockType::SeqPacket, flags | SockFlag::SOCK_CLOEXEC, None)?;
    apply(socket.as_raw_fd(), &address)?;
    Ok(socket)
}

/// Sends one message. A closed peer gives `BrokenPipe`, and no signal.
pub fn send(socket: impl AsFd, bytes: &[u8], fds: &[BorrowedFd], flags: MsgFlags) -> io::Result<()> {
    let fds: Vec<_> = fds.iter().map(AsRawFd::as_raw_fd).collect();
    let rights = (!fds.is_empty()).then(|| ControlMessage::ScmRights(&fds));
    let (socket, flags) = (socket.as_fd().as_raw_fd(), flags | MsgFlags::MSG_NOSIGNAL);
    loop {
        match socket::sendmsg::<()>(socket, &[IoSlice::new(bytes)], rights.as_slice(), flags, None) {
            Err(Errno::EINTR) => {}
            sent => return Ok(sent.map(drop)?),
        }
    }
}

/// Receives one message into `buffer`, and returns its length, which is zero once the peer has closed.
pub fn recv(socket: impl AsFd, buffer: &mut [u8]) -> io::Result<(usize, Vec<OwnedFd>)> {
    let mut control = nix::cmsg_space!([RawFd; MAX_FDS]);
    let mut parts = [IoSliceMut::new(buffer)];
    let socket = socket.as_fd().as_raw_fd();
    let message = loop {
        match socket::recvmsg::<()>(socket, &mut parts, Some(&mut control), MsgFlags::MSG_CMSG_CLOEXEC) {
            // A peer that closes with messages unread causes one reset, ahead of those that it has sent.
            Err(Errno::EINTR | Errno::ECONNRESET) => {}
            received => break received?,
        }
    };
    let mut fds = Vec::new();
    for control in message.cmsgs().map_err(|_| Errno::EMFILE)? {
        if let ControlMessageOwned::ScmRights(received) = control {
            // SAFETY: the kernel has just made these descriptors, so nothing else owns them.
            fds.extend(received.into_iter().map(|fd| unsafe { OwnedFd::from_raw_fd(fd) }));
        }
    }
    Ok((message.bytes, fds))
}
