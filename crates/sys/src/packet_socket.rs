//! Unix sockets that carry whole packets and descriptors, named in the abstract namespace.

use std::io;
use std::mem::{self, MaybeUninit};
use std::os::fd::{AsFd, AsRawFd, BorrowedFd, FromRawFd, OwnedFd, RawFd};

use nix::errno::Errno;

use nix::sys::socket::{
    self, AddressFamily, Backlog, ControlMessage, MsgFlags, Shutdown, SockFlag, SockType, UnixAddr, sockopt,
};

/// The most descriptors that Linux passes in one packet.
pub const MAX_PACKET_FDS: usize = 253;

const FLAGS: SockFlag = SockFlag::SOCK_CLOEXEC.union(SockFlag::SOCK_NONBLOCK);

/// Room for one control message with all the descriptors, aligned for its header.
type ControlBuffer = [u64; (size_of::<libc::cmsghdr>() + MAX_PACKET_FDS * size_of::<RawFd>()).div_ceil(8)];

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

/// What [`PacketSocket::receive`] found.
#[derive(Debug)]
pub enum Received {
    /// A packet, now in the buffer, and the descriptors that came with it.
    Packet(Vec<OwnedFd>),
    /// A packet, now in the buffer, whose descriptors this process had no room for.
    PacketWithoutFds,
    /// No packet yet.
    Nothing,
    /// The other end is closed, and every packet has been read.
    Closed,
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
        let flags = MsgFlags::MSG_DONTWAIT | MsgFlags::MSG_NOSIGNAL;
        if fds.is_empty() {
            socket::send(self.0.as_raw_fd(), packet, flags)?;
        } else {
            let fds: Vec<RawFd> = fds.iter().map(AsRawFd::as_raw_fd).collect();
            let rights = [ControlMessage::ScmRights(&fds)];
            socket::sendmsg::<()>(self.0.as_raw_fd(), &[io::IoSlice::new(packet)], &rights, flags, None)?;
        }
        Ok(())
    }

    /// Replaces the contents of `packet` with the next packet. One beyond its capacity is `InvalidData`.
    pub fn receive(&self, packet: &mut Vec<u8>, how: Receive) -> io::Result<Received> {
        let flags = match how {
            Receive::Take => libc::MSG_DONTWAIT,
            Receive::Peek => libc::MSG_DONTWAIT | libc::MSG_PEEK,
        };
        loop {
            return match self.receive_once(packet, flags | libc::MSG_CMSG_CLOEXEC) {
                // A peer that closes with packets unread causes one reset, ahead of the packets it sent.
                Err(Errno::ECONNRESET) => continue,
                Err(Errno::EAGAIN | Errno::EINTR) => Ok(Received::Nothing),
                Err(Errno::EMSGSIZE) => Err(io::Error::new(io::ErrorKind::InvalidData, "oversized packet")),
                result => Ok(result?),
            };
        }
    }

    // Not through nix, which leaks the descriptors of a truncated control message, and allocates.
    fn receive_once(&self, packet: &mut Vec<u8>, flags: i32) -> nix::Result<Received> {
        packet.clear();
        let mut control = MaybeUninit::<ControlBuffer>::uninit();
        let mut data = libc::iovec { iov_base: packet.as_mut_ptr().cast(), iov_len: packet.capacity() };
        // SAFETY: the header consists of integers and pointers, for which zero is valid.
        let mut header: libc::msghdr = unsafe { mem::zeroed() };
        header.msg_iov = &raw mut data;
        header.msg_iovlen = 1;
        header.msg_control = control.as_mut_ptr().cast();
        header.msg_controllen = size_of::<ControlBuffer>() as _;
        // SAFETY: the header points to buffers of the sizes that it states, which outlive the call.
        let length = Errno::result(unsafe { libc::recvmsg(self.0.as_raw_fd(), &raw mut header, flags) })?;
        // SAFETY: the kernel has written this many bytes, at most the capacity without `MSG_TRUNC`.
        unsafe { packet.set_len(length.cast_unsigned()) };
        // SAFETY: `recvmsg` has just filled the header, and `control` is still there.
        let fds = unsafe { take_fds(&header) };
        if header.msg_flags & libc::MSG_TRUNC != 0 {
            Err(Errno::EMSGSIZE)
        } else if length == 0 {
            Ok(Received::Closed)
        } else if header.msg_flags & libc::MSG_CTRUNC != 0 {
            Ok(Received::PacketWithoutFds)
        } else {
            Ok(Received::Packet(fds))
        }
    }

    /// Ends the connection for both sides, whoever else holds a copy of this descriptor.
    pub fn shut_down(&self) {
        // It fails only if there is no connection to end.
        let _ = socket::shutdown(self.0.as_raw_fd(), Shutdown::Both);
    }
}

/// Takes ownership of the descriptors in a received message.
///
/// # Safety
///
/// `recvmsg` has filled `header`, its control buffer is alive, and this is the first call on it.
unsafe fn take_fds(header: &libc::msghdr) -> Vec<OwnedFd> {
    let mut fds = Vec::new();
    // SAFETY: the kernel wrote well-formed control messages, which these macros walk within their
    // bounds. It made each descriptor in them for this process, so nothing else owns one.
    unsafe {
        let mut next = libc::CMSG_FIRSTHDR(header);
        while let Some(message) = next.as_ref() {
            if (message.cmsg_level, message.cmsg_type) == (libc::SOL_SOCKET, libc::SCM_RIGHTS) {
                let first = libc::CMSG_DATA(next).cast::<RawFd>();
                #[allow(clippy::unnecessary_cast, reason = "the field is narrower with musl")]
                let count = (message.cmsg_len as usize - libc::CMSG_LEN(0) as usize) / size_of::<RawFd>();
                fds.extend((0..count).map(|index| OwnedFd::from_raw_fd(first.add(index).read_unaligned())));
            }
            next = libc::CMSG_NXTHDR(header, next);
        }
    }
    fds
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
