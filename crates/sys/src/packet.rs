//! Unix sockets that keep the bounds of messages, which may carry descriptors.

use std::fs::File;
use std::io::{self, IoSlice};
use std::mem::{self, MaybeUninit};
use std::os::fd::{AsFd, AsRawFd, BorrowedFd, FromRawFd, OwnedFd, RawFd};
use std::os::unix::net::UnixListener;
use std::path::Path;

use nix::errno::Errno;
use nix::sys::socket::{
    self, AddressFamily, Backlog, ControlMessage, MsgFlags, SockFlag, SockType, UnixAddr,
};

/// The most descriptors that Linux passes in one packet.
pub const MAX_PACKET_FDS: usize = 253;

/// Room for one control message with all the descriptors, aligned for its header.
type ControlBuffer = [u64; (size_of::<libc::cmsghdr>() + MAX_PACKET_FDS * size_of::<RawFd>()).div_ceil(8)];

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
pub fn send(socket: impl AsFd, bytes: &[u8], fds: &[impl AsRawFd], flags: MsgFlags) -> io::Result<()> {
    let fds: Vec<_> = fds.iter().map(AsRawFd::as_raw_fd).collect();
    let (socket, flags) = (socket.as_fd().as_raw_fd(), flags | MsgFlags::MSG_NOSIGNAL);
    loop {
        let sent = match &fds[..] {
            [] => socket::send(socket, bytes, flags),
            fds => socket::sendmsg::<()>(
                socket,
                &[IoSlice::new(bytes)],
                &[ControlMessage::ScmRights(fds)],
                flags,
                None,
            ),
        };
        if sent != Err(Errno::EINTR) {
            return Ok(sent.map(drop)?);
        }
    }
}

/// What [`recv`] found.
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

/// Replaces the contents of `packet` with the next packet. One beyond its capacity is `InvalidData`.
pub fn recv(socket: impl AsFd, packet: &mut Vec<u8>, flags: MsgFlags) -> io::Result<Received> {
    loop {
        return match recv_once(socket.as_fd(), packet, (flags | MsgFlags::MSG_CMSG_CLOEXEC).bits()) {
            // A peer that closes with packets unread causes one reset, ahead of those that it has sent.
            Err(Errno::EINTR | Errno::ECONNRESET) => continue,
            Err(Errno::EAGAIN) => Ok(Received::Nothing),
            Err(Errno::EMSGSIZE) => Err(io::Error::new(io::ErrorKind::InvalidData, "oversized packet")),
            result => Ok(result?),
        };
    }
}

// Not through nix, which leaks the descriptors of a truncated control message, and allocates.
fn recv_once(socket: BorrowedFd<'_>, packet: &mut Vec<u8>, flags: i32) -> nix::Result<Received> {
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
    let length = Errno::result(unsafe { libc::recvmsg(socket.as_raw_fd(), &raw mut header, flags) })?;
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
