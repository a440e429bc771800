//! Work that waits for a binder thread, in queues that each run one job at a time.

use std::cmp::Ordering;
use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, VecDeque};
use std::fmt;

use super::wire::ProcessId;
use crate::node::NodeId;

pub(super) type Job = Box<dyn FnOnce() + Send>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Queue {
    /// The oneway calls to a local object.
    Oneway(NodeId, Label),
    /// The death notice of a remote object.
    Obituary(ProcessId, NodeId),
    /// The local objects that this process was the last to hold.
    Destructors(ProcessId),
}

/// An interface's descriptor, carried along for messages. All are equal, so that no lookup compares text.
#[derive(Clone, Copy, Debug, Eq)]
pub(super) struct Label(pub(super) &'static str);

impl PartialEq for Label {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl PartialOrd for Label {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Label {
    fn cmp(&self, _: &Self) -> Ordering {
        Ordering::Equal
    }
}

impl fmt::Display for Queue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Oneway(_, Label(descriptor)) => write!(f, "a oneway call to {descriptor}"),
            Self::Obituary(dead, _) => write!(f, "a death recipient for process {}", dead.pid),
            Self::Destructors(holder) => write!(f, "dropping an object that process {} held", holder.pid),
        }
    }
}

/// A job's place in the order in which all jobs were queued.
#[derive(Clone, Copy, Default, PartialEq, PartialOrd)]
pub(super) struct Ticket(u64);

#[derive(Default)]
pub(super) struct Jobs {
    /// The queues that have a job running or waiting. A running job keeps its slot at the front, empty.
    queues: BTreeMap<Queue, VecDeque<(Ticket, Option<Job>)>>,
    /// The queues whose first job can start.
    ready: VecDeque<Queue>,
    next: Ticket,
}

impl Jobs {
    pub(super) fn push(&mut self, queue: Queue, job: Job) {
        let jobs = self.queues.entry(queue).or_default();
        if jobs.is_empty() {
            self.ready.push_back(queue);
        }
        jobs.push_back((self.next, Some(job)));
        self.next.0 += 1;
    }

    pub(super) fn any_ready(&self) -> bool {
        !self.ready.is_empty()
    }

    /// Takes the job that has been ready longest. Its queue waits for [`Jobs::finish`].
    pub(super) fn start_next(&mut self) -> Option<(Queue, Job)> {
        let queue = self.ready.pop_front()?;
        Some((queue, self.queues.get_mut(&queue)?.front_mut()?.1.take()?))
    }

    /// Like `start_next`, from one queue.
    pub(super) fn start_from(&mut self, queue: Queue) -> Option<Job> {
        self.ready.remove(self.ready.iter().position(|&ready| ready == queue)?);
        self.queues.get_mut(&queue)?.front_mut()?.1.take()
    }

    pub(super) fn finish(&mut self, queue: Queue) {
        if let Entry::Occupied(mut jobs) = self.queues.entry(queue) {
            jobs.get_mut().pop_front();
            if jobs.get().is_empty() { drop(jobs.remove()) } else { self.ready.push_back(queue) }
        }
    }

    /// The ticket that the next job will get.
    pub(super) fn next_ticket(&self) -> Ticket {
        self.next
    }

    /// The queues with an unfinished job from before `ticket`.
    pub(super) fn behind(&self, ticket: Ticket) -> impl Iterator<Item = Queue> {
        let is_behind = move |jobs: &VecDeque<(Ticket, _)>| jobs.front().is_some_and(|job| job.0 < ticket);
        self.queues.iter().filter(move |(_, jobs)| is_behind(jobs)).map(|(&queue, _)| queue)
    }
}
