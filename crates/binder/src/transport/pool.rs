//! The binder threads.
//!
//! Idle threads wait in one epoll, and the one that is woken does the work itself. As with the kernel
//! driver, the last idle thread starts another before it runs anything that may block.

use std::cell::Cell;
use std::io;
use std::os::fd::AsFd;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};
use std::time::{Duration, Instant};

use nix::sys::epoll::{Epoll, EpollCreateFlags, EpollEvent, EpollFlags, EpollTimeout};
use nix::sys::eventfd::{EfdFlags, EventFd};
use parking_lot::{Condvar, Mutex, MutexGuard};

use super::Process;
use super::jobs::{Job, Jobs, Queue};
use super::sources::Sources;
use crate::thread_state;

/// How many threads the pool may start besides its first.
pub(crate) static MAX_THREADS: AtomicU32 = AtomicU32::new(15);

/// One idle thread to take a call, and one so that it need not start another first.
const RESTING_THREADS: usize = 2;

/// How long any further idle thread stays, in milliseconds. A jammed door is tried again as often.
const SURPLUS_LIFE: u8 = 20;

/// After this many jobs in a row, a thread that no other can relieve looks for calls.
const JOB_STREAK: u32 = 64;

const PUMP_EVENT: u64 = 0;
const WAKE_EVENT: u64 = 1;
pub(super) const FIRST_LANE_EVENT: u64 = 2;

thread_local! {
    static RUNNING: Cell<Option<Queue>> = const { Cell::new(None) };
}

pub(super) struct Pool {
    pub(super) epoll: Epoll,
    wake: EventFd,
    pump_requested: AtomicBool,
    state: Mutex<State>,
    job_finished: Condvar,
}

#[derive(Default)]
struct State {
    jobs: Jobs,
    /// The threads that the pool has started and that still run.
    spawned: usize,
    ever_spawned: usize,
    /// The threads, spawned or joined, that are running no job and serving no lane.
    idle: usize,
    /// Whether a connection or a peer waits for a free descriptor, which no event announces.
    is_jammed: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Origin {
    Spawned,
    Joined,
}

impl Pool {
    pub(super) fn new(sources: &Sources) -> io::Result<Self> {
        let epoll = Epoll::new(EpollCreateFlags::EPOLL_CLOEXEC)?;
        let wake = EventFd::from_flags(EfdFlags::EFD_CLOEXEC | EfdFlags::EFD_NONBLOCK)?;
        for (fd, event) in [(sources.as_fd(), PUMP_EVENT), (wake.as_fd(), WAKE_EVENT)] {
            epoll.add(fd, EpollEvent::new(EpollFlags::EPOLLIN | EpollFlags::EPOLLET, event))?;
        }
        Ok(Self {
            epoll,
            wake,
            pump_requested: false.into(),
            state: Mutex::default(),
            job_finished: Condvar::new(),
        })
    }

    /// Starts the first thread, unless it runs. Returns false if it could not be started.
    pub(super) fn start(&self) -> bool {
        let state = self.state.lock();
        state.spawned > 0 || self.spawn(state)
    }

    fn spawn(&self, mut state: MutexGuard<'_, State>) -> bool {
        state.spawned += 1;
        state.idle += 1;
        state.ever_spawned += 1;
        let name = format!("binder:{}_{:X}", std::process::id(), state.ever_spawned);
        drop(state);
        let work = || Process::existing().into_iter().for_each(|process| process.work(Origin::Spawned));
        let Err(error) = std::thread::Builder::new().name(name).spawn(work) else { return true };
        self.state.lock().retire();
        tracing::error!(target: "Binder", "cannot start a binder thread: {error}");
        false
    }

    fn wake(&self) {
        // Nobody reads the counter, and it takes 2^64 writes to fill.
        let _ = self.wake.write(1);
    }

    pub(super) fn request_pump(&self) {
        self.pump_requested.store(true, Ordering::SeqCst);
        self.start();
        self.wake();
    }

    pub(super) fn pump_regularly(&self, is_jammed: bool) {
        let was_jammed = std::mem::replace(&mut self.state.lock().is_jammed, is_jammed);
        if is_jammed && !was_jammed {
            self.request_pump();
        }
    }

    /// Queues a job and wakes nobody, since the caller is mostly about to run it.
    pub(super) fn queue(&self, queue: Queue, job: Job) {
        self.state.lock().jobs.push(queue, job);
    }

    pub(super) fn wake_for_jobs(&self) {
        if self.state.lock().jobs.any_ready() {
            self.wake();
        }
    }

    pub(super) fn is_started(&self) -> bool {
        self.state.lock().spawned > 0
    }

    pub(super) fn has_idle_thread(&self) -> bool {
        self.state.lock().idle > 0
    }

    /// Counts this thread as busy, and makes sure that another takes what else there is to do.
    fn leave_idle(&self, mut state: MutexGuard<'_, State>) {
        state.idle -= 1;
        let more_to_do = state.jobs.any_ready() || state.is_jammed;
        if state.idle == 0 && state.spawned <= MAX_THREADS.load(Ordering::Relaxed) as usize {
            self.spawn(state);
        } else {
            drop(state);
        }
        if more_to_do {
            self.wake();
        }
    }

    fn run(&self, queue: Queue, job: Job) -> MutexGuard<'_, State> {
        let outer = RUNNING.replace(Some(queue));
        thread_state::catch_and_log("a binder object's destructor", job);
        RUNNING.replace(outer);
        let mut state = self.state.lock();
        state.jobs.finish(queue);
        self.job_finished.notify_all();
        state
    }

    /// Waits for the jobs that `queue` has now, as long as a thread can run them and `patience` lasts.
    pub(super) fn await_queue(&self, queue: Queue, patience: Duration) {
        if self.has_idle_thread() {
            self.await_jobs(patience, |busy| busy == queue);
        }
    }

    /// Waits for the jobs that the `chosen` queues have now, except behind the one that this thread is
    /// running. Returns a queue that is still busy when `patience` ends.
    pub(super) fn await_jobs(&self, patience: Duration, chosen: impl Fn(Queue) -> bool) -> Option<Queue> {
        let start = Instant::now();
        let mut state = self.state.lock();
        let ticket = state.jobs.next_ticket();
        loop {
            let busy =
                state.jobs.behind(ticket).find(|&queue| chosen(queue) && RUNNING.get() != Some(queue))?;
            let Some(left) = patience.checked_sub(start.elapsed()) else { return Some(busy) };
            self.job_finished.wait_for(&mut state, left);
        }
    }
}

impl State {
    fn retire(&mut self) {
        self.spawned -= 1;
        self.idle -= 1;
    }

    fn has_surplus(&self) -> bool {
        self.idle > RESTING_THREADS && self.spawned > 1
    }
}

impl Process {
    pub(crate) fn join_pool(&'static self) -> ! {
        self.pool.state.lock().idle += 1;
        loop {
            self.work(Origin::Joined);
        }
    }

    /// Pumps, and runs the jobs of `queue` on this thread.
    pub(super) fn pump_and_run(&'static self, queue: Queue) {
        self.pump();
        let mut state = self.pool.state.lock();
        while let Some(job) = state.jobs.start_from(queue) {
            drop(state);
            self.pool.wake_for_jobs();
            state = self.pool.run(queue, job);
        }
        drop(state);
        self.pool.wake_for_jobs();
    }

    /// A binder thread's life. It returns when a spawned thread is no longer needed.
    fn work(&'static self, origin: Origin) {
        let pool = &self.pool;

        loop {
            let state = self.run_jobs();
            let may_retire = origin == Origin::Spawned && state.has_surplus();
            let timeout = match (state.jobs.any_ready(), may_retire || state.is_jammed) {
                (true, _) => EpollTimeout::ZERO,
                (false, true) => SURPLUS_LIFE.into(),
                (false, false) => EpollTimeout::NONE,
            };
            drop(state);
            let mut events = [EpollEvent::empty()];
            match pool.epoll.wait(&mut events, timeout).map(|count| (count > 0).then(|| events[0].data())) {
                Ok(Some(PUMP_EVENT)) => self.pump(),
                Ok(Some(WAKE_EVENT)) if pool.pump_requested.swap(false, Ordering::SeqCst) => self.pump(),
                Ok(Some(WAKE_EVENT)) | Err(_) => {}
                Ok(Some(lane)) => {
                    pool.leave_idle(pool.state.lock());
                    self.lanes.serve(lane, || pool.state.lock().idle += 1);
                }
                Ok(None) if pool.state.lock().is_jammed => self.pump(),
                Ok(None) => {
                    let mut state = pool.state.lock();
                    if may_retire && state.has_surplus() && !state.jobs.any_ready() {
                        return state.retire();
                    }
                }
            }
        }
    }

    fn run_jobs(&self) -> MutexGuard<'_, State> {
        let mut state = self.pool.state.lock();
        for _ in 0..JOB_STREAK {
            let Some((queue, job)) = state.jobs.start_next() else { break };
            self.pool.leave_idle(state);
            state = self.pool.run(queue, job);
            state.idle += 1;
        }
        state
    }
}
