//! `idle` and `clock advance`: the two commands that wait for the device to settle.

mod wait;

use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use hostdroid_activity_manager::ActivityManager;
use hostdroid_protocol::process::Outcome;
use hostdroid_protocol::reply::Replier;

pub(crate) use self::wait::Probes;
use self::wait::{Goal, Wait};
use crate::server::Server;

const MAX_WAITERS: usize = 256;
const LONGEST_WAIT: Duration = Duration::from_secs(365 * 86_400);

/// How many busy things a failed `idle` names.
const MAX_NAMED: usize = 20;

/// How long the clock waits, before each timer, for a device that is neither done nor evidently stuck.
const CLOCK_LIMIT: Duration = Duration::from_secs(5);

pub(crate) fn wait_for_idle(server: &'static Server, timeout: Duration, reply: Replier<Outcome>) {
    in_background(reply, move |asker| {
        Wait::new(server, asker, Goal::Idle, timeout.min(LONGEST_WAIT)).run().map_err(|mut busy| {
            busy.truncate(MAX_NAMED);
            format!("the device is still busy after {timeout:?}:\n  {}", busy.join("\n  "))
        })?;
        server.lock().manager.found_idle();
        Ok(())
    });
}

/// Fires the timers in order. Before each, the device gets the real time that it needs to act on the last:
/// otherwise a restart would run straight into its own start timeout.
pub(crate) fn advance_clock(server: &'static Server, by: Duration, reply: Replier<Outcome>) {
    in_background(reply, move |asker| {
        let mut left = Some(by.min(LONGEST_WAIT));
        while let Some(rest) = left {
            // What is still busy then is what the timeouts are for.
            let _ = Wait::new(server, asker, Goal::DoneOrStuck, CLOCK_LIMIT).run();
            if asker.is_abandoned() {
                break;
            }
            left = server.with_core(|core| {
                let gap = core.manager.next_deadline().map(|deadline| deadline.since(core.clock.now()));
                let gap = gap.filter(|&gap| gap <= rest);
                core.clock.advance(gap.unwrap_or(rest));
                core.step(server, ActivityManager::fire_timer);
                gap.map(|gap| rest - gap)
            });
        }
        Ok(())
    });
}

/// Waiting takes a thread of its own, so that the binder pool stays free for the apps being waited for.
fn in_background(reply: Replier<Outcome>, wait: impl FnOnce(&Replier<Outcome>) -> Outcome + Send + 'static) {
    static WAITERS: AtomicUsize = AtomicUsize::new(0);
    let theirs = reply.clone();
    let spawned = match WAITERS.fetch_add(1, Ordering::Relaxed) {
        MAX_WAITERS.. => Err(format!("{MAX_WAITERS} commands already wait for this device")),
        _ => (std::thread::Builder::new().name("settle".to_owned()))
            .spawn(move || {
                theirs.send(&wait(&theirs));
                WAITERS.fetch_sub(1, Ordering::Relaxed);
            })
            .map_err(|error| format!("can't start a thread to wait on: {error}")),
    };
    if let Err(cause) = spawned {
        WAITERS.fetch_sub(1, Ordering::Relaxed);
        reply.send(&Err(cause));
    }
}
