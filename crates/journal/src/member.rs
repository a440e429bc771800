//! Writing to the journal as the current process.

use std::fmt::Display;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use hostdroid_sys::signals;
use nix::sys::signal::{Signal, raise};
use nix::unistd::gettid;
use parking_lot::RwLock;
use serde_json::{Value, json};

use crate::events::{Callback, Kind};
use crate::journal::Journal;
use crate::kill_points::{Fault, KillPoint};
use crate::logs::{Buffer, Priority, Writer};
use crate::point::{Point, Site, When};
use crate::trace::{Slice, What};
use crate::transactions::Transactions;

pub(crate) static MEMBER: OnceLock<Member> = OnceLock::new();

thread_local! {
    static TID: i32 = gettid().as_raw();
}

/// A kill point says that this transaction is to fail.
pub(crate) struct TransactionFailed;

pub(crate) struct Member {
    pub journal: Arc<Journal>,
    pid: i32,
    name: RwLock<String>,
}

impl Member {
    #[inline]
    pub fn writer(&self) -> Writer {
        Writer { pid: self.pid, tid: TID.with(|tid| *tid) }
    }

    #[inline]
    pub fn pass(&self, when: When, site: Site) -> Result<(), TransactionFailed> {
        if self.journal.is_watched() { self.pass_watched(when, site) } else { Ok(()) }
    }

    #[cold]
    fn pass_watched(&self, when: When, site: Site) -> Result<(), TransactionFailed> {
        let fired = self.journal.visit(&self.name.read(), when, site);
        let mut outcome = Ok(());
        for (point, fault) in fired {
            let announce = || self.announce(&point, fault, site);
            match fault {
                Fault::Kill => {
                    announce();
                    // `raise` aims at this thread, so not one more of its instructions runs first.
                    let _ = raise(Signal::SIGKILL);
                }
                Fault::Freeze => signals::stop_after(announce),
                Fault::Fail => {
                    announce();
                    outcome = Err(TransactionFailed);
                }
            }
        }
        outcome
    }

    fn announce(&self, point: &KillPoint, fault: Fault, site: Site) {
        let place = Point::of(site).to_string();
        let message = format!("{fault:?} {} {} {place}", point.process, point.when);
        log(Buffer::System, Priority::Warn, "KillPoint", &message);
        mark(&format!("{fault:?} {} {}", point.when, site.method));
        let detail = json!({"fault": fault, "when": point.when, "point": place});
        system_event("kill_point", Some(self.pid), &point.process, detail);
    }
}

/// Makes this process a writer of `journal`, under `process_name`, and traces its binder transactions.
///
/// A child of `fork` would go on writing as its parent, so the zygote must not join.
pub fn join(journal: impl Into<Arc<Journal>>, process_name: &str) {
    let journal = journal.into();
    let pid = std::process::id() as i32;
    journal.name_process(pid, process_name);
    let _ = MEMBER.set(Member { journal, pid, name: RwLock::new(process_name.to_owned()) });
    hostdroid_binder::system::set_observer(Transactions);
}

/// Changes the name under which this process's events, trace and kill points go.
pub fn set_process_name(name: &str) {
    if let Some(member) = MEMBER.get().filter(|member| *member.name.read() != name) {
        member.journal.name_process(member.pid, name);
        name.clone_into(&mut member.name.write());
    }
}

/// Real time since the device booted.
pub fn now() -> Duration {
    MEMBER.get().map_or(Duration::ZERO, |member| member.journal.now())
}

/// Writes to logcat.
pub fn log(buffer: Buffer, priority: Priority, tag: &str, message: &str) {
    if let Some(member) = MEMBER.get() {
        member.journal.log(member.writer(), buffer, priority, tag, message);
    }
}

/// Writes to the `events` log buffer: `[a,b,c]`, or a single field bare.
pub fn event_log(tag: &str, fields: &[&dyn Display]) {
    let joined = fields.iter().map(ToString::to_string).collect::<Vec<_>>().join(",");
    let message = if fields.len() == 1 { joined } else { format!("[{joined}]") };
    log(Buffer::Events, Priority::Info, tag, &message);
}

/// Records a `system` event, named by its event-log tag, about a process.
pub fn system_event(event: &str, pid: Option<i32>, process: &str, detail: Value) {
    if let Some(member) = MEMBER.get() {
        let event = Callback { kind: Kind::System, component: None, token: None, event, detail };
        member.journal.record_event(pid, process, event);
    }
}

/// Records in the trace that this thread has come to `step`.
pub fn mark(step: &str) {
    if let Some(member) = MEMBER.get() {
        member.journal.trace(member.writer(), What::Mark, "", step);
    }
}

/// Runs an app's callback: between its two kill points, recorded as an event and as a slice of the trace.
pub fn callback<R>(callback: Callback, run: impl FnOnce() -> R) -> R {
    let Some(member) = MEMBER.get() else { return run() };
    let (site, slice) = enter(member, callback);
    let result = run();
    leave(member, site, slice);
    result
}

fn enter<'a>(member: &Member, callback: Callback<'a>) -> (Site<'a>, Slice) {
    let owner = callback.component.unwrap_or_default();
    let site = Site { kind: Some(callback.kind), owner, method: callback.event };
    let _never_fails = member.pass(When::Before, site);
    member.journal.record_event(Some(member.pid), &member.name.read(), callback);
    (site, member.journal.trace(member.writer(), What::Callback, owner, site.method))
}

fn leave(member: &Member, site: Site, slice: Slice) {
    member.journal.end_slice(slice);
    let _never_fails = member.pass(When::After, site);
}
