//! Packet sockets that never block, named in the abstract namespace.

use std::io;

use std::os::fd::{AsFd, AsRawFd, BorrowedFd, FromRawFd, OwnedFd};

use nix::errno::Errno;

use nix::sys::socket::{
    self, AddressFamily, Backlog, MsgFlags, Shutdown, SockFlag, SockType, UnixAddr, sockopt,
};

use crate::packet::{self, Received};

const FLAGS: SockFlag = SockFlag::SOCK_CLOEXEC.union(SockFlag::SOCK_NONBLOCK);

fn unconnected() -> io::Result<OwnedFd> {
    Ok(socket::socket(AddressFamily::Unix, SockType::SeqPacket, FLAGS, None)?)
}

/// A listening socket. Its name leaves no file behind, and vanishes with the socket.
#[derive(Debug)]
pub struct PacketListener(OwnedFd);

impl PacketListener {
    /// Listens under `name`.
    pub fn bind(name: &str) -> io::Result<Self> {
        let fd = unconnected()?;
        socket::bind(fd.as_raw_fd(), &UnixAddr::new_abstract(name.as_bytes())?)?;
        socket::listen(&fd, Backlog::MAXALLOWABLE)?;
        Ok(Self(fd))
    }

    /// Takes the next connection, if one is waiting.
    pub fn accept(&self) -> io::Result<Option<PacketSocket>> {
        match socket::accept4(self.0.as_raw_fd(), FLAGS) {
            // SAFETY: the kernel has just made this descriptor, so nothing else owns it.
            Ok(fd) => Ok(Some(PacketSocket(unsafe { OwnedFd::from_raw_fd(fd) }))),
            Err(Errno::EAGAIN) => Ok(None),
            Err(error) => Err(error.into()),
        }
    }
}

impl AsFd for PacketListener {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.0.as_fd()
    }
}

/// How [`PacketSocket::receive`] behaves.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Receive {
    /// Take a packet if one is there.
    Take,
    /// Like `Take`, but leave the packet in the socket too.
    Peek,
}

/// One end of a connection. A packet arrives whole or not at all, and no method blocks.
#[derive(Debug)]
pub struct PacketSocket(OwnedFd);

impl PacketSocket {
    /// Connects to the listener `name`, without waiting for it to accept.
    pub fn connect(name: &str) -> io::Result<Self> {
        let fd = unconnected()?;
        socket::connect(fd.as_raw_fd(), &UnixAddr::new_abstract(name.as_bytes())?)?;
        Ok(Self(fd))
    }

    /// Two sockets connected to each other.
    pub fn pair() -> io::Result<(Self, Self)> {
        let (one, other) = socket::socketpair(AddressFamily::Unix, SockType::SeqPacket, None, FLAGS)?;
        Ok((Self(one), Self(other)))
    }

    /// The pid of the process that connected, listened or made the pair.
    ///
    /// Fails with `PermissionDenied` if it belongs to another user: abstract names have no permissions.
    pub fn peer_pid(&self) -> io::Result<i32> {
        let peer = socket::getsockopt(&self.0, sockopt::PeerCredentials)?;
        if peer.uid() != nix::unistd::geteuid().as_raw() {
            let cause = format!("process {} belongs to another user ({})", peer.pid(), peer.uid());
            return Err(io::Error::new(io::ErrorKind::PermissionDenied, cause));
        }
        Ok(peer.pid())
    }

    /// Sends one packet, which must not be empty, with duplicates of `fds`.
    pub fn send(&self, packet: &[u8], fds: &[OwnedFd]) -> io::Result<()> {
        packet::send(self, packet, fds, MsgFlags::MSG_DONTWAIT)
    }

    /// Replaces the contents of `packet` with the next packet. One beyond its capacity is `InvalidData`.
    pub fn receive(&self, packet: &mut Vec<u8>, how: Receive) -> io::Result<Received> {
        let peek = if how == Receive::Peek { MsgFlags::MSG_PEEK } else { MsgFlags::empty() };
        packet::recv(self, packet, MsgFlags::MSG_DONTWAIT | peek)
    }

    /// Ends the connection for both sides, whoever else holds a copy of this descriptor.
    pub fn shut_down(&self) {
        // It fails only if there is no connection to end.
        let _ = socket::shutdown(self.0.as_raw_fd(), Shutdown::Both);
    }
}

impl AsFd for PacketSocket {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.0.as_fd()
    }
}

impl From<OwnedFd> for PacketSocket {
    fn from(fd: OwnedFd) -> Self {
        Self(fd)
    }
}

impl From<PacketSocket> for OwnedFd {
    fn from(socket: PacketSocket) -> Self {
        socket.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::packet::MAX_PACKET_FDS;

    #[test]
    fn packet_sent_before_an_abrupt_close_still_arrives() {
        let (ours, theirs) = PacketSocket::pair().unwrap();
        ours.send(b"never read", &[]).unwrap();
        theirs.send(b"last words", &[]).unwrap();
        drop(theirs);
        let mut packet = Vec::with_capacity(64);
        ours.receive(&mut packet, Receive::Take).unwrap();
        assert_eq!(packet, b"last words");
    }

    #[test]
    fn the_most_descriptors_arrive_in_one_packet() {
        let (ours, theirs) = PacketSocket::pair().unwrap();
        let fds: Vec<_> = (0..MAX_PACKET_FDS).map(|_| ours.0.try_clone().unwrap()).collect();
        ours.send(b"x", &fds).unwrap();
        let received = theirs.receive(&mut Vec::with_capacity(8), Receive::Take).unwrap();
        assert!(matches!(received, Received::Packet(fds) if fds.len() == MAX_PACKET_FDS));
    }

    #[test]
    fn packet_beyond_the_buffer_is_invalid_data() {
        let (ours, theirs) = PacketSocket::pair().unwrap();
        ours.send(&[0; 100], &[]).unwrap();
        let error = theirs.receive(&mut Vec::with_capacity(8), Receive::Take).unwrap_err();
        assert_eq!(error.kind(), io::ErrorKind::InvalidData);
    }
}
