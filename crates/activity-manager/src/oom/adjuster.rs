//! Ranks every process, and kills the cached ones over the limit.

use hostdroid_protocol::process::{ExitReason, ExitSubreason};

use super::claims::Expiry;
use super::{Adj, Claim, Claims, Importance, ProcessState};
use crate::process::{KillReason, ProcessList, ProcessRecord};
use crate::timer::Timer;
use crate::{ActivityManager, Effect, ProcessId};

pub(crate) const DEFAULT_MAX_CACHED_PROCESSES: u32 = 1024;

/// The cached range holds this many steps for processes with activities, and as many between them for empty ones.
const CACHED_SLOTS: usize = 10;

const FIXED: Importance = Importance::foreground(Adj::PERSISTENT, ProcessState::Persistent, "fixed");

struct Row<'a> {
    record: &'a ProcessRecord,
    importance: Importance,
    is_home: bool,
}

impl Row<'_> {
    fn heavy_ui(&self) -> bool {
        self.record.has_shown_ui && !self.is_home
    }
}

/// One row for each running process, in the order of their ids.
struct Table<'a> {
    rows: Vec<Row<'a>>,
    /// Apart from the rows, since every step searches them a few times for each process.
    ids: Vec<ProcessId>,
}

impl<'a> Table<'a> {
    fn new(processes: &'a ProcessList) -> Self {
        let row = |record: &'a ProcessRecord| {
            let importance = if record.is_persistent() { FIXED } else { Importance::EMPTY };
            Row { record, importance, is_home: false }
        };
        let mut rows = Vec::with_capacity(processes.len());
        rows.extend(processes.iter().filter(|record| record.is_running()).map(row));
        Self { ids: rows.iter().map(|row| row.record.id).collect(), rows }
    }

    fn index(&self, id: ProcessId) -> Option<usize> {
        self.ids.binary_search(&id).ok()
    }

    fn apply_own(&mut self, claims: &Claims, expiry: &mut Expiry) {
        for (id, _) in claims.own.iter().filter(|(_, claim)| *claim == Claim::Home) {
            if let Some(index) = self.index(*id) {
                self.rows[index].is_home = true;
            }
        }
        for (id, claim) in &claims.own {
            if let Some(row) = self.index(*id).map(|index| &mut self.rows[index]) {
                row.importance.raise(claim.worth(row.record, row.heavy_ui(), expiry));
            }
        }
    }

    /// Importance only ever rises here, so this ends, cycles or not.
    fn propagate(&mut self, claims: &Claims) {
        let resolve = |link: &super::claims::Link| {
            let client = match link.client {
                Some(client) => Some(self.index(client)?),
                None => None,
            };
            Some((client, self.index(link.host)?, link.dependency))
        };
        let links: Vec<_> = claims.links.iter().filter_map(resolve).collect();
        let mut changed = true;
        while changed {
            changed = false;
            for &(client, host, dependency) in &links {
                let client = client.map_or(FIXED, |index| self.rows[index].importance);
                let host = &mut self.rows[host];
                changed |= host.importance.raise(dependency.offer(client, host.heavy_ui()));
            }
        }
    }

    /// Each process with its new importance; and, in the same order, the one that it has had so far.
    fn into_most_recent_first(
        self,
        lru: &[ProcessId],
    ) -> (Vec<(ProcessId, Importance)>, Vec<&'a Importance>) {
        let mut lists = (Vec::with_capacity(lru.len()), Vec::with_capacity(lru.len()));
        let rows = lru.iter().rev().filter_map(|&id| Some(&self.rows[self.index(id)?]));
        lists.extend(rows.map(|row| ((row.record.id, row.importance), &row.record.importance)));
        lists
    }
}

fn holds_activity(importance: &Importance) -> bool {
    matches!(importance.state, ProcessState::CachedActivity | ProcessState::CachedActivityClient)
}

/// Beyond the most recent third, service processes go on the B list.
fn demote_old_services(ranked: &mut [(ProcessId, Importance)]) {
    let services: Vec<_> =
        ranked.iter_mut().filter(|(_, importance)| importance.adj == Adj::SERVICE).collect();
    let kept = services.len() / 3 + 1;
    for (_, importance) in services.into_iter().skip(kept) {
        importance.adj = Adj::SERVICE_B;
    }
}

/// Spreads the cached processes that `in_group` picks over the cached range, from `first` up.
fn spread_cached(ranked: &mut [(ProcessId, Importance)], first: i32, in_group: impl Fn(&Importance) -> bool) {
    let group: Vec<_> = ranked
        .iter_mut()
        .filter(|(_, importance)| importance.adj == Adj::UNKNOWN && in_group(importance))
        .collect();
    let per_slot = group.len().div_ceil(CACHED_SLOTS);
    for (position, (_, importance)) in group.into_iter().enumerate() {
        importance.adj = Adj(first + 10 * (position / per_slot) as i32).min(Adj::CACHED_MAX);
    }
}

impl ActivityManager {
    /// Sets the limit on cached processes; `None` restores the default. Half of it is for empty ones.
    pub fn set_max_cached_processes(&mut self, limit: Option<u32>) {
        self.max_cached_processes = limit;
    }

    /// The limit on cached processes, if one has been set.
    pub fn max_cached_processes(&self) -> Option<u32> {
        self.max_cached_processes
    }

    pub(crate) fn update_oom_adj(&mut self) {
        let mut claims = Claims::default();
        self.claim_for_activities(&mut claims);
        self.claim_for_components(&mut claims);
        self.rank_processes(&claims);
    }

    pub(super) fn rank_processes(&mut self, claims: &Claims) {
        let mut expiry = Expiry::new(self.now);
        let mut table = Table::new(&self.processes);
        table.apply_own(claims, &mut expiry);
        table.propagate(claims);
        let (mut ranked, before) = table.into_most_recent_first(self.processes.lru());
        demote_old_services(&mut ranked);
        spread_cached(&mut ranked, Adj::CACHED_MIN.0, |importance| {
            holds_activity(importance) || importance.state == ProcessState::CachedRecent
        });
        spread_cached(&mut ranked, Adj::CACHED_MIN.0 + 5, |_| true);
        match expiry.next {
            Some(deadline) => self.timers.set(Timer::ClaimExpiry, deadline),
            None => self.timers.cancel(Timer::ClaimExpiry),
        }
        let changed: Vec<_> = ranked
            .iter()
            .zip(before)
            .filter(|((_, now), before)| now != *before)
            .map(|(now, _)| *now)
            .collect();
        for (id, importance) in changed {
            self.set_importance(id, importance);
        }
        self.enforce_cached_limits(&ranked);
    }

    fn set_importance(&mut self, id: ProcessId, importance: Importance) {
        let Some(record) = self.processes.get_mut(id) else { return };
        let before = std::mem::replace(&mut record.importance, importance);
        if before.state == ProcessState::Top {
            record.left_top = Some(self.now);
        }
        record.has_shown_ui |= importance.state == ProcessState::Top;
        if let Some(pid) = record.pid().filter(|_| before.adj != importance.adj) {
            self.emit(Effect::SetOomScoreAdj(pid, importance.adj.0));
        }
        self.trim_on_demotion(id, before);
    }

    fn enforce_cached_limits(&mut self, ranked: &[(ProcessId, Importance)]) {
        let limit = self.max_cached_processes.unwrap_or(DEFAULT_MAX_CACHED_PROCESSES) as usize;
        self.kill_beyond(ranked, limit - limit / 2, "cached", ExitSubreason::TooManyCached, holds_activity);
        self.kill_beyond(ranked, limit / 2, "empty", ExitSubreason::TooManyEmpty, |importance| {
            importance.state == ProcessState::CachedEmpty
        });
    }

    fn kill_beyond(
        &mut self,
        ranked: &[(ProcessId, Importance)],
        limit: usize,
        group: &str,
        subreason: ExitSubreason,
        in_group: impl Fn(&Importance) -> bool,
    ) {
        let cached =
            ranked.iter().filter(|(_, importance)| importance.adj >= Adj::CACHED_MIN && in_group(importance));
        for (position, &(id, _)) in cached.enumerate().skip(limit) {
            let why = KillReason::new(ExitReason::Other, format!("{group} #{}", position + 1));
            self.kill_process(id, &why.with_subreason(subreason));
        }
    }
}
