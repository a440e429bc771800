//! Init's connections to commands. It never blocks on one, and drops any that misbehaves.

use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::os::unix::net::UnixListener;

use hostdroid_protocol::device::Link;
use nix::sys::socket::{getsockopt, sockopt};

use crate::messages::{FrameworkPids, Greeting, Reply, Request};

struct Client {
    link: Link<Reply, Request>,
    awaits_framework: bool,
}

#[derive(Default)]
pub(super) struct Clients {
    connected: Vec<Client>,
    /// Set while init has no descriptor for another, so that it doesn't spin on the listener.
    full: bool,
}

impl Clients {
    pub fn has_room(&self) -> bool {
        !self.full || self.connected.is_empty()
    }

    pub fn fds(&self) -> impl Iterator<Item = BorrowedFd<'_>> {
        self.connected.iter().map(|client| client.link.as_fd())
    }

    pub fn accept(&mut self, listener: &UnixListener, greeting: &Greeting, journal: BorrowedFd) {
        let socket = match listener.accept() {
            Ok((socket, _)) => socket,
            Err(error) => return self.full = error.raw_os_error() == Some(nix::libc::EMFILE),
        };
        let is_ours = getsockopt(&socket, sockopt::PeerCredentials)
            .is_ok_and(|peer| peer.uid() == nix::unistd::geteuid().as_raw());
        let link = Link::from(OwnedFd::from(socket));
        if is_ours && link.send_opening(greeting, &[journal]).is_ok() {
            self.connected.push(Client { link, awaits_framework: false });
        }
    }

    /// Handles what the client at `index` has sent. This may move the clients after it.
    pub fn serve(&mut self, index: usize, flush_output: impl FnOnce()) {
        let client = &mut self.connected[index];
        let served = client.link.recv().and_then(|request| match request {
            Request::AwaitFramework => {
                client.awaits_framework = true;
                Ok(())
            }
            Request::FlushOutput => {
                flush_output();
                client.link.try_send(&Reply::Flushed)
            }
        });
        if served.is_err() {
            self.connected.swap_remove(index);
            self.full = false;
        }
    }

    /// Answers those who wait for the framework, if there are any and `usable` has its pids.
    pub fn announce_framework(&mut self, usable: impl FnOnce() -> Option<FrameworkPids>) {
        if self.connected.iter().any(|client| client.awaits_framework)
            && let Some(pids) = usable()
        {
            self.answer_waiting(&Reply::Framework(pids));
        }
    }

    pub fn answer_waiting(&mut self, reply: &Reply) {
        self.connected.retain_mut(|client| {
            !std::mem::take(&mut client.awaits_framework) || client.link.try_send(reply).is_ok()
        });
    }
}
