//! The lanes on which calls arrive, while no thread is serving them.

use std::collections::BTreeMap;
use std::io;
use std::sync::Arc;
use std::time::{Duration, Instant};

use nix::sys::epoll::{EpollEvent, EpollFlags};
use parking_lot::Mutex;

use super::lane::{Lane, Then};
use super::peer::Peer;
use super::pool::FIRST_LANE_EVENT;
use super::serve;
use super::wire::{ProcessId, violation};

/// How many lanes one peer may have open, which is how many of its threads may be calling at once.
const LANES_PER_PEER: usize = 256;

/// A burst is this many calls, each within `BURST_GAP` of the one before. The thread then stays on the lane
/// for more. Anything shorter would not repay setting up a mailbox.
const BURST_CALLS: u32 = 16;
const BURST_GAP: Duration = Duration::from_micros(500);

#[derive(Default)]
pub(super) struct ParkedLanes(Mutex<Table>);

#[derive(Default)]
struct Table {
    admitted: u64,
    /// By epoll event.
    parked: BTreeMap<u64, Parked>,
    /// The events of each peer's lanes, parked or being served.
    by_peer: BTreeMap<ProcessId, Vec<u64>>,
}

struct Parked {
    lane: Arc<Lane>,
    since: Instant,
    /// How many calls in a row have come within `BURST_GAP`.
    streak: u32,
}

fn next_packet(event: u64) -> EpollEvent {
    EpollEvent::new(EpollFlags::EPOLLIN | EpollFlags::EPOLLONESHOT, event)
}

impl ParkedLanes {
    pub(super) fn admit(&self, lane: Arc<Lane>) -> io::Result<()> {
        let table = &mut *self.0.lock();
        let of_peer = table.by_peer.entry(lane.peer.id).or_default();
        let event = FIRST_LANE_EVENT + table.admitted;
        let added = if of_peer.len() == LANES_PER_PEER {
            Err(violation(format!("more than {LANES_PER_PEER} calls at once from one process")))
        } else {
            lane.peer.process.pool.epoll.add(&lane.socket, next_packet(event)).map_err(io::Error::from)
        };
        added.inspect_err(|error| lane.refuse(error))?;
        of_peer.push(event);
        table.admitted += 1;
        table.parked.insert(event, Parked { lane, since: Instant::now(), streak: 0 });
        Ok(())
    }

    /// Serves the lane that raised `event`. `done` is called before another thread can get the lane.
    pub(super) fn serve(&self, event: u64, done: impl FnOnce()) {
        let Some(Parked { lane, since, streak }) = self.0.lock().parked.remove(&event) else { return done() };
        let streak = if since.elapsed() < BURST_GAP { streak.saturating_add(1) } else { 0 };
        let served = serve_calls(&lane, streak >= BURST_CALLS);
        done();
        if let Err(error) = served.and_then(|()| self.park(event, &lane, streak)) {
            if !super::means_closed(&error) {
                tracing::warn!(target: "Binder", "closed a connection from process {}: {error}", lane.peer.id.pid);
                lane.refuse(&error);
            }
            if let Some(of_peer) = self.0.lock().by_peer.get_mut(&lane.peer.id) {
                of_peer.retain(|&other| other != event);
            }
        }
    }

    fn park(&self, event: u64, lane: &Arc<Lane>, streak: u32) -> io::Result<()> {
        let mut table = self.0.lock();
        if lane.peer.is_dead() {
            return Err(io::ErrorKind::BrokenPipe.into());
        }
        table.parked.insert(event, Parked { lane: lane.clone(), since: Instant::now(), streak });
        drop(table);
        lane.peer.process.pool.epoll.modify(&lane.socket, &mut next_packet(event)).map_err(|error| {
            self.0.lock().parked.remove(&event);
            error.into()
        })
    }

    /// A child of the dead peer may hold its lanes open for ever.
    pub(super) fn remove_all_of(&self, dead: &Peer) -> Vec<Arc<Lane>> {
        let table = &mut *self.0.lock();
        let events = table.by_peer.remove(&dead.id).into_iter().flatten();
        events.filter_map(|event| Some(table.parked.remove(&event)?.lane)).collect()
    }
}

fn serve_calls(lane: &Arc<Lane>, in_burst: bool) -> io::Result<()> {
    while let Some(arrival) = lane.try_receive()? {
        let may_linger = in_burst && lane.peer.process.pool.has_idle_thread();
        serve::answer_on_pool(lane, arrival, if may_linger { Then::Linger } else { Then::Leave })?;
        if !lane.is_listening() {
            break;
        }
    }
    Ok(())
}
