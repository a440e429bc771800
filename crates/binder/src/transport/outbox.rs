//! Posting messages to a peer, without ever waiting for it.

use std::collections::VecDeque;
use std::io;
use std::os::fd::OwnedFd;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use super::link::{self, Link};
use super::peer::Peer;
use super::ring::RingWriter;
use super::wire::{self, Message, ONEWAY_BUFFER_SIZE};
use crate::{Result, SizeError, StatusCode};

/// The most notices kept for a peer whose ring is full. Beyond that they are lost, which at worst keeps
/// objects alive until this process or the peer exits.
const BACKLOG_LIMIT: usize = 1 << 17;

/// The sending side of a peer. All messages go through one link, so that they stay in order.
#[derive(Default)]
pub(super) struct Outbox {
    link: Option<(Arc<Link>, RingWriter)>,
    backlog: VecDeque<Message>,
    frame: Vec<u8>,
}

/// What goes with a message. Only a oneway call has any of it.
#[derive(Clone, Copy, Default)]
pub(super) struct Load<'a> {
    pub(super) data: &'a [u8],
    pub(super) fds: &'a [OwnedFd],
    pub(super) charge: usize,
}

impl Outbox {
    /// Makes `link` the one to write to, unless there is one.
    pub(super) fn adopt(&mut self, link: &Arc<Link>) {
        self.link.get_or_insert_with(|| (link.clone(), link.writer()));
    }

    fn open(&mut self, peer: &Arc<Peer>) -> Result<()> {
        if peer.is_dead() {
            return Err(StatusCode::DEAD_OBJECT.into());
        }
        if self.link.is_none() {
            self.adopt(&peer.connect_link().map_err(|error| peer.failure(&error))?);
        }
        Ok(())
    }

    fn push(&mut self, peer: &Arc<Peer>, message: &Message, load: Load<'_>) -> Result<()> {
        self.open(peer)?;
        let Some((link, writer)) = &mut self.link else { return Err(StatusCode::DEAD_OBJECT.into()) };
        self.frame.clear();
        self.frame.shrink_to(256);
        wire::encode(message, &mut self.frame).map_err(|error| peer.failure(&error))?;
        let free = ONEWAY_BUFFER_SIZE.saturating_sub(writer.outstanding());
        let size = if load.charge > 0 { load.charge } else { self.frame.len() };
        let full = |free| Err(SizeError::BufferFull { size, free }.into());
        if load.charge > free {
            return full(free);
        }
        if !writer.has_room(self.frame.len() + load.data.len()) {
            return full(0);
        }
        if !load.fds.is_empty() {
            match link.socket.send(link::FDS, load.fds) {
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => return full(0),
                sent => sent.map_err(|error| peer.failure(&error))?,
            }
        }
        if writer.push(link::stamp(), &self.frame, load.data, load.charge) && !link.ring_bell() {
            // The record is out, and may have been read before the peer went, so the post has succeeded.
            peer.mark_dead();
        }
        if let Message::Release { .. } = message {
            peer.releases_posted.fetch_add(1, Ordering::SeqCst);
        }
        Ok(())
    }

    fn flush(&mut self, peer: &Arc<Peer>) -> Result<()> {
        while let Some(message) = self.backlog.pop_front() {
            if let Some((_, writer)) = &self.link {
                writer.want_room();
            }
            if let Err(error) = self.push(peer, &message, Load::default()) {
                self.backlog.push_front(message);
                return Err(error);
            }
        }
        self.backlog.shrink_to_fit();
        Ok(())
    }
}

impl Peer {
    /// Posts a message, or says why not.
    pub(super) fn post(self: &Arc<Self>, message: &Message, load: Load<'_>) -> Result<()> {
        let mut outbox = self.outbox.lock();
        outbox.flush(self)?;
        outbox.push(self, message, load)
    }

    /// Posts a message whose sender cannot handle a failure: now, or else when there is room.
    pub(super) fn notify(self: &Arc<Self>, message: Message) {
        let mut outbox = self.outbox.lock();
        let posted = outbox.flush(self).and_then(|()| outbox.push(self, &message, Load::default()));
        if posted.is_err() && !self.is_dead() && outbox.backlog.len() < BACKLOG_LIMIT {
            outbox.backlog.push_back(message);
            if outbox.flush(self).is_err() {
                self.process.pool.start();
            }
        }
    }

    /// Posts what has been waiting for room, as far as there is some.
    pub(super) fn flush(self: &Arc<Self>) {
        // What does not fit stays in the backlog.
        let _ = self.outbox.lock().flush(self);
    }

    /// Makes sure that there is a link, whose closing tells of an exec as well as of an exit.
    pub(super) fn watch(self: &Arc<Self>) -> Result<()> {
        match self.outbox.lock().open(self) {
            Err(error) if !self.is_dead() && self.pidfd.get().is_none() => Err(error),
            _ => Ok(()),
        }
    }
}
