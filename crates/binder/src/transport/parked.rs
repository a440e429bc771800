//! The lanes on which calls arrive, while no thread is serving them.

use std::collections::BTreeMap;
use std::io;
use std::sync::Arc;
use std::time::{Duration, Instant};

use hostdroid_sys::Receive;
use nix::sys::epoll::{EpollEvent, EpollFlags};
use parking_lot::Mutex;

use super::lane::Lane;
use super::peer::Peer;
use super::pool::FIRST_LANE_EVENT;
use super::serve;
use super::wire::{ProcessId, violation};

/// How many lanes one peer may have open, which is how many of its threads may be calling at once.
const LANES_PER_PEER: usize = 256;

/// After a call that followed another this closely, the thread stays on the lane for a third. That
/// saves going through epoll, which would double the system calls on this side.
const BURST: Duration = Duration::from_micros(500);

#[derive(Default)]
pub(super) struct ParkedLanes(Mutex<Table>);

#[derive(Default)]
struct Table {
    admitted: u64,
    /// By epoll event, each with the time when its last call ended.
    parked: BTreeMap<u64, (Arc<Lane>, Option<Instant>)>,
    /// The events of each peer's lanes, parked or being served.
    by_peer: BTreeMap<ProcessId, Vec<u64>>,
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
        table.parked.insert(event, (lane, None));
        Ok(())
    }

    /// Serves the lane that raised `event`. `done` is called before another thread can get the lane.
    pub(super) fn serve(&self, event: u64, done: impl FnOnce()) {
        let Some((lane, last_call)) = self.0.lock().parked.remove(&event) else { return done() };
        let served = serve_calls(&lane, last_call.is_some_and(|time| time.elapsed() < BURST));
        done();
        if let Err(error) = served.and_then(|()| self.park(event, &lane)) {
            if !super::means_closed(&error) {
                tracing::warn!(target: "Binder", "closed a connection from process {}: {error}", lane.peer.id.pid);
                lane.refuse(&error);
            }
            if let Some(of_peer) = self.0.lock().by_peer.get_mut(&lane.peer.id) {
                of_peer.retain(|&other| other != event);
            }
        }
    }

    fn park(&self, event: u64, lane: &Arc<Lane>) -> io::Result<()> {
        let mut table = self.0.lock();
        if lane.peer.is_dead() {
            return Err(io::ErrorKind::BrokenPipe.into());
        }
        table.parked.insert(event, (lane.clone(), Some(Instant::now())));
        drop(table);
        lane.peer.process.pool.epoll.modify(&lane.socket, &mut next_packet(event)).map_err(|error| {
            self.0.lock().parked.remove(&event);
            error.into()
        })
    }

    /// A child of the dead peer may hold its lanes open for ever.
    pub(super) fn close_all_of(&self, dead: &Peer) {
        let table = &mut *self.0.lock();
        for event in table.by_peer.remove(&dead.id).into_iter().flatten() {
            table.parked.remove(&event);
        }
    }
}

fn serve_calls(lane: &Arc<Lane>, in_burst: bool) -> io::Result<()> {
    let mut how = Receive::Now;
    while let Some(arrival) = lane.try_receive(how)? {
        serve::answer_on_pool(lane, arrival)?;
        if !(in_burst && lane.peer.process.pool.has_idle_thread()) {
            break;
        }
        how = Receive::Patiently;
    }
    Ok(())
}
