//! `dumpsys activity activities` and `recents`, and the tasks of `hostdroid state`.

use std::cmp::Reverse;
use std::fmt::{self, Write};

use hostdroid_protocol::process::{ActivitySummary, ActivityToken, TaskId, TaskSummary};

use super::Focus;
use super::log::launch_mode_name;
use super::record::{ActivityRecord, Saved};
use super::task::Task;
use crate::ActivityManager;
use crate::manager::USER;

impl fmt::Display for Task {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (info, kind) = (&self.identity.info, if self.home { "home" } else { "standard" });
        write!(f, "Task{{{:x} #{} type={kind} ", self.id.0, self.id)?;
        match &info.task_affinity {
            Some(affinity) => write!(f, "A={}:{affinity}", info.component.application.uid.0)?,
            None => write!(f, "I={}", info.component.name.short())?,
        }
        let visible = self.running().any(|record| record.visible);
        let translucent = !self.running().any(ActivityRecord::is_opaque);
        write!(f, " U={USER} visible={visible} visibleRequested={visible} mode=fullscreen")?;
        write!(f, " translucent={translucent} sz={}}}", self.activities.len())
    }
}

fn involves(task: &Task, package: Option<&str>) -> bool {
    package.is_none_or(|package| {
        task.identity.component().package().as_str() == package
            || task.activities.iter().any(|record| record.package().as_str() == package)
    })
}

impl ActivityManager {
    /// The tasks, front to back.
    pub fn task_summaries(&self) -> Vec<TaskSummary> {
        let summarize = |record: &ActivityRecord| ActivitySummary {
            token: record.token,
            component: record.component().to_string(),
            state: record.state_name().to_owned(),
            pid: record.process().and_then(|id| self.processes.get(id)?.pid()),
        };
        let tasks = self.activities.tree.tasks().filter(|task| !task.activities.is_empty());
        tasks
            .map(|task| TaskSummary {
                id: task.id,
                home: task.home,
                activities: task.activities.iter().rev().map(summarize).collect(),
            })
            .collect()
    }

    /// The task that an activity is in.
    pub fn task_for_activity(&self, token: ActivityToken) -> Option<TaskId> {
        self.activities.tree.task_of(token).map(|task| task.id)
    }

    /// `dumpsys activity activities`.
    pub(crate) fn dump_activities(&self, out: &mut String, package: Option<&str>) -> fmt::Result {
        writeln!(out, "ACTIVITY MANAGER ACTIVITIES (dumpsys activity activities)")?;
        writeln!(out, "Display #0 (activities from top to bottom):")?;
        let resumed = match self.activities.focus {
            Focus::Resumed(token) => self.activities.tree.locate(token),
            Focus::Vacant | Focus::Pausing(_) => None,
        };
        for task in self.activities.tree.tasks().filter(|task| involves(task, package)) {
            writeln!(out, "  * {task}")?;
            if let Some((_, record)) = resumed.filter(|(holder, _)| holder.id == task.id) {
                writeln!(out, "    topResumedActivity={}", record.describe(task.id))?;
            }
            for (index, record) in task.activities.iter().enumerate().rev() {
                writeln!(out, "    * Hist  #{index}: {}", record.describe(task.id))?;
                self.dump_activity(out, record)?;
            }
            writeln!(out)?;
        }
        if let Some((task, record)) = resumed.filter(|(task, _)| involves(task, package)) {
            let record = record.describe(task.id);
            writeln!(out, "  Resumed activities in task display areas (from top to bottom):")?;
            writeln!(out, "    Resumed: {record}\n\n  ResumedActivity: {record}")?;
        }
        Ok(())
    }

    fn dump_activity(&self, out: &mut String, record: &ActivityRecord) -> fmt::Result {
        let info = &record.info;
        writeln!(out, "      packageName={} processName={}", record.package(), info.component.process_name)?;
        let process = record.process().and_then(|id| self.processes.get(id));
        writeln!(out, "      app={}", process.map_or_else(|| "null".to_owned(), ToString::to_string))?;
        writeln!(out, "      Intent {{ {} }}", record.intent.short_uncensored())?;
        writeln!(out, "      mActivityComponent={}", record.component().short())?;
        if let Some(link) = record.result_to
            && let Some((task, caller)) = self.activities.tree.locate(link.to)
        {
            writeln!(
                out,
                "      resultTo={} resultWho=null resultCode={}",
                caller.describe(task.id),
                link.request_code
            )?;
        }
        for result in &record.pending.results {
            writeln!(
                out,
                "      pendingResult: request={} result={}",
                result.request_code, result.result_code
            )?;
        }
        for intent in &record.pending.intents {
            writeln!(out, "      pendingNewIntent: {}", intent.short_uncensored())?;
        }
        let icicle = match &record.saved {
            Saved::State(state) => format!("Bundle[dataSize={}]", state.approximate_size()),
            Saved::Fresh | Saved::Outdated => "null".to_owned(),
        };
        writeln!(out, "      launchFailed={} launchCount={}", record.launch_failed, record.launch_count)?;
        writeln!(out, "      mHaveState={} mIcicle={icicle}", !matches!(record.saved, Saved::Outdated))?;
        writeln!(
            out,
            "      state={} delayedResume=false finishing={}",
            record.state_name(),
            record.finishing
        )?;
        writeln!(
            out,
            "      launchMode={} mVisibleRequested={}",
            launch_mode_name(info.launch_mode),
            record.visible
        )
    }

    /// `dumpsys activity recents`.
    pub(crate) fn dump_recents(&self, out: &mut String, package: Option<&str>) -> fmt::Result {
        writeln!(out, "ACTIVITY MANAGER RECENT TASKS (dumpsys activity recents)\n  Recent tasks:")?;
        let mut tasks: Vec<_> =
            self.activities.tree.tasks().chain(&self.activities.recents.emptied).collect();
        tasks.sort_by_key(|task| Reverse(task.last_active));
        for (index, task) in tasks.into_iter().enumerate().filter(|(_, task)| involves(task, package)) {
            writeln!(out, "  * Recent #{index}: {task}")?;
            writeln!(out, "    intent={{{}}}", task.identity.intent.short_uncensored())?;
            writeln!(out, "    mActivityComponent={}", task.identity.component().short())?;
            writeln!(out, "    autoRemoveRecents={}", !task.identity.stays_in_recents())?;
            let activities: Vec<_> =
                task.activities.iter().map(|r| r.describe(task.id).to_string()).collect();
            writeln!(out, "    Activities=[{}]", activities.join(", "))?;
        }
        Ok(())
    }
}
