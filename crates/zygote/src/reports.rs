//! The connection to system_server, on which the zygote never blocks.

use std::collections::VecDeque;
use std::io::{self, ErrorKind};
use std::os::fd::AsFd;

use hostdroid_protocol::device::{Link, ZygoteReport, ZygoteRequest};
use nix::poll::{PollFd, PollFlags};

/// With this many reports unread, requests wait. Each live app can add only one more.
const MAX_BACKLOG: usize = 64 * 1024;

pub(crate) struct ServerLink {
    link: Link<ZygoteReport, ZygoteRequest>,
    backlog: VecDeque<ZygoteReport>,
}

impl ServerLink {
    pub fn new(link: Link<ZygoteReport, ZygoteRequest>) -> Self {
        Self { link, backlog: VecDeque::new() }
    }

    pub fn poll_fd(&self) -> PollFd<'_> {
        let mut wanted = PollFlags::empty();
        wanted.set(PollFlags::POLLIN, self.backlog.len() < MAX_BACKLOG);
        wanted.set(PollFlags::POLLOUT, !self.backlog.is_empty());
        PollFd::new(self.link.as_fd(), wanted)
    }

    pub fn recv(&self) -> io::Result<ZygoteRequest> {
        self.link.recv()
    }

    pub fn report(&mut self, report: ZygoteReport) {
        self.backlog.push_back(report);
        self.flush();
    }

    pub fn flush(&mut self) {
        while let Some(report) = self.backlog.front() {
            // Any other failure means that system_server has gone, which ends the zygote too.
            if self.link.try_send(report).is_err_and(|error| error.kind() == ErrorKind::WouldBlock) {
                return;
            }
            self.backlog.pop_front();
        }
    }
}
