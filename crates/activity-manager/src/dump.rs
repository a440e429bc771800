//! `dumpsys activity`, and the process list of `hostdroid state`.

use std::fmt::{self, Write};
use std::time::Duration;

use hostdroid_protocol::process::ProcessSummary;

use crate::oom::{DEFAULT_MAX_CACHED_PROCESSES, ProcessState};
use crate::process::ProcessRecord;
use crate::{ActivityManager, ProcessId};

/// Writes a Unix time as the user's clock shows it. The state machine knows no time zone.
type TimeFormat = fn(Duration) -> String;

const ALL_SECTIONS: [&str; 8] =
    ["broadcasts", "providers", "services", "recents", "activities", "exit-info", "lru", "processes"];

impl ActivityManager {
    /// The attached processes.
    pub fn process_summaries(&self) -> Vec<ProcessSummary> {
        let summary = |record: &ProcessRecord| {
            let (name, uid) = (record.key.name.clone(), record.key.uid.0);
            ProcessSummary { pid: record.logged_pid(), name, uid, adj: record.importance.adj.0 }
        };
        self.processes.iter().filter(|record| record.is_running()).map(summary).collect()
    }

    /// The name of a process.
    pub fn process_name(&self, id: ProcessId) -> Option<&str> {
        self.processes.get(id).map(|record| &*record.key.name)
    }

    /// The text of `dumpsys activity [SECTION [PACKAGE]]`, or what is wrong with those words.
    pub fn dump(&self, args: &[&str], time: TimeFormat) -> Result<String, String> {
        let (sections, package) = match args {
            [] | ["-a"] | ["all"] => (&ALL_SECTIONS[..], None),
            ["package" | "-p", package] => (&ALL_SECTIONS[..], Some(*package)),
            [_] => (args, None),
            [_, package] => (&args[..1], Some(*package)),
            ["-p", package, _] => (&args[2..], Some(*package)),
            _ => return Err("Too many arguments: give a section, and at most one package".to_owned()),
        };
        let mut out = String::new();
        for (index, section) in sections.iter().enumerate() {
            if index > 0 {
                out += &format!("\n{}\n", "-".repeat(79));
            }
            let written = match *section {
                "activities" | "a" => self.dump_activities(&mut out, package),
                "recents" | "r" => self.dump_recents(&mut out, package),
                "services" | "s" => self.dump_services(&mut out, package),
                "broadcasts" | "b" => self.dump_broadcasts(&mut out, package),
                "providers" | "prov" => self.dump_providers(&mut out, package),
                "processes" | "p" | "oom" | "o" => self.dump_processes(&mut out, package),
                "lru" => self.dump_lru(&mut out, package),
                "exit-info" => self.dump_exit_info(&mut out, package, time),
                other => {
                    return Err(format!(
                        "Bad activity command: {other}. Sections: {}",
                        ALL_SECTIONS.join(", ")
                    ));
                }
            };
            written.map_err(|error| error.to_string())?;
        }
        Ok(out)
    }

    /// The running processes with their place in the LRU list, most recent first.
    fn most_recent_first(&self, package: Option<&str>) -> Vec<(usize, &ProcessRecord)> {
        let records = self.processes.lru().iter().filter_map(|&id| self.processes.get(id)).enumerate();
        let mut records: Vec<_> = records.filter(|(_, record)| record.belongs_to(package)).collect();
        records.reverse();
        records
    }

    fn dump_processes(&self, out: &mut String, package: Option<&str>) -> fmt::Result {
        writeln!(
            out,
            "ACTIVITY MANAGER RUNNING PROCESSES (dumpsys activity processes)\n  All known processes:"
        )?;
        let known = || self.processes.iter().filter(|record| record.belongs_to(package));
        for record in known() {
            let kind = if record.is_persistent() { "PERS" } else { "APP" };
            writeln!(out, "  *{kind}* UID {} {record}", record.key.uid.0)?;
            writeln!(out, "    packageList={{{}}} hostingType={}", record.package(), record.hosting.kind)?;
            let (adj, state) = (record.importance.adj.0, record.importance.state as u8);
            writeln!(
                out,
                "    oom adj: cur={adj} set={adj}\n    curProcState={state} hasShownUi={}",
                record.has_shown_ui
            )?;
        }
        let mut running = self.most_recent_first(package);
        let total = running.len();
        let count = |group| running.iter().filter(|(_, record)| LruGroup::of(record) >= group).count();
        let (non_act, non_svc) = (total - count(LruGroup::Services), total - count(LruGroup::Other));
        writeln!(
            out,
            "\n  Process LRU list (sorted by oom_adj, {total} total, non-act at {non_act}, non-svc at {non_svc}):"
        )?;
        running.sort_by_key(|(_, record)| (record.importance.adj, record.importance.state));
        for (index, record) in running {
            record.dump_row(out, self.processes.lru().len() - 1 - index)?;
        }
        writeln!(out, "\n  PID mappings:")?;
        for (pid, record) in known().filter_map(|record| Some((record.pid()?, record))) {
            writeln!(out, "    PID #{pid}: {record}")?;
        }
        let limit = self.max_cached_processes.unwrap_or(DEFAULT_MAX_CACHED_PROCESSES);
        writeln!(out, "\n  CUR_MAX_CACHED_PROCESSES={limit}\n  CUR_MAX_EMPTY_PROCESSES={}", limit / 2)
    }

    fn dump_lru(&self, out: &mut String, package: Option<&str>) -> fmt::Result {
        writeln!(out, "ACTIVITY MANAGER LRU PROCESSES (dumpsys activity lru)")?;
        let mut running = self.most_recent_first(package);
        running.sort_by_key(|(_, record)| LruGroup::of(record));
        let mut heading = None;
        for (position, (_, record)) in running.iter().enumerate() {
            let group = LruGroup::of(record);
            if heading.replace(group) != Some(group) {
                writeln!(out, "  {group:?}:")?;
            }
            let (adj, state) = (record.importance.adj.label(), record.importance.state.label());
            let index = running.len() - 1 - position;
            writeln!(out, "  #{index:>2}: {adj} {state:<4} {} {}", record.capabilities(), record.short())?;
        }
        Ok(())
    }

    fn dump_exit_info(&self, out: &mut String, package: Option<&str>, time: TimeFormat) -> fmt::Result {
        writeln!(out, "ACTIVITY MANAGER PROCESS EXIT INFO (dumpsys activity exit-info)")?;
        for (name, exits) in self.exits.iter().filter(|(name, _)| package.is_none_or(|p| name.as_str() == p))
        {
            let uid = exits.uid.0;
            writeln!(out, "  package: {name}\n    Historical Process Exit for uid={uid}")?;
            for (index, info) in exits.newest_first.iter().enumerate() {
                let (reason, subreason) = (info.reason, info.subreason);
                writeln!(out, "        ApplicationExitInfo #{index}:")?;
                write!(out, "          timestamp={} pid={}", time(info.timestamp), info.pid)?;
                writeln!(out, " realUid={uid} packageUid={uid} definingUid={uid} user=0")?;
                write!(out, "          process={} reason={} ({reason})", info.process_name, reason as u8)?;
                writeln!(out, " subreason={} ({subreason}) status={}", subreason as u8, info.status)?;
                let description = info.description.as_deref().unwrap_or("null");
                writeln!(
                    out,
                    "          importance={} description={description} state=empty trace=null",
                    info.importance
                )?;
            }
        }
        Ok(())
    }
}

/// The sections of `dumpsys activity lru`, by the names that it prints.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum LruGroup {
    Activities,
    Services,
    Other,
}

impl LruGroup {
    fn of(record: &ProcessRecord) -> Self {
        match record.importance.state {
            ProcessState::Top | ProcessState::CachedActivity | ProcessState::CachedRecent => Self::Activities,
            ProcessState::Home | ProcessState::LastActivity if record.has_shown_ui => Self::Activities,
            _ if record.importance.reason.contains("service") => Self::Services,
            _ => Self::Other,
        }
    }
}

impl ProcessRecord {
    fn belongs_to(&self, package: Option<&str>) -> bool {
        package.is_none_or(|package| self.package().as_str() == package)
    }

    /// Location, camera and the rest mean nothing here; the column keeps scripts' fields in place.
    fn capabilities(&self) -> &'static str {
        if self.importance.state <= ProcessState::Top { "LCMNFU" } else { "------" }
    }

    fn dump_row(&self, out: &mut String, position: usize) -> fmt::Result {
        let importance = self.importance;
        let kind = if self.is_persistent() { "PERS" } else { "Proc" };
        let (group, holds) = match importance.state {
            ProcessState::Top if importance.reason == "top-activity" => ('T', 'A'),
            ProcessState::Top => ('F', 'A'),
            _ if importance.noticeable => ('F', 'S'),
            _ if importance.foreground => ('F', ' '),
            _ => ('b', ' '),
        };
        let (adj, state) = (importance.adj.label(), importance.state.label());
        write!(out, "    {kind} #{position:>2}: {adj} {group}/{holds}/{state:<4} {}", self.capabilities())?;
        writeln!(out, "  t:{:>2} {} ({})", self.trim.level.0, self.short(), importance.reason)
    }
}
