//! From the visits of a first run to the kill points that are worth trying.

use std::collections::{BTreeSet, HashMap};
use std::num::NonZeroU32;

use hostdroid_journal::{KillPoint, Visit, When};

use crate::error::{Error, Result};

/// Processes that are victims only when named.
const SYSTEM_PROCESSES: &[&str] = &["init", "shell", "system_server", "org.hostdroid.launcher"];
/// Calls that only look on, for `idle`, pings and reports. How often they come is a matter of timing.
const WATCHING_INTERFACES: &[&str] = &["hostdroid.IProcessProbe", "android.os.IBinder"];
const WATCHING_METHODS: &[&str] = &["reportDrained", "describeMainThread", "reportMainThread"];
/// Its handlers only queue work for the main thread, and race with it: a kill there lands between two
/// callbacks, but never twice between the same two. Those callbacks are points themselves.
const APPLICATION_THREAD: &str = "android.app.IApplicationThread";
/// Before these the main thread is at rest, so they are moments of their own.
const APPLICATION_THREAD_AT_REST: &[&str] = &["bindApplication", "scheduleShellCommand"];

/// One point for each visit by a victim, in order.
pub(super) fn choose(mut visits: Vec<Visit>, victims: &[String]) -> Result<Vec<KillPoint>> {
    visits.retain(is_repeatable);
    let seen: BTreeSet<_> = visits.iter().map(|visit| visit.process.clone()).collect();
    let nothing_from = |who: &str| {
        let active = if seen.is_empty() {
            "none".to_owned()
        } else {
            seen.iter().cloned().collect::<Vec<_>>().join(", ")
        };
        Error::new(format!(
            "no kill points: the scenario ran nothing in {who}. Processes that it did use: {active}"
        ))
    };
    if let Some(absent) = victims.iter().find(|victim| !seen.contains(*victim)) {
        return Err(nothing_from(absent));
    }
    visits.retain(|visit| match victims {
        [] => !SYSTEM_PROCESSES.contains(&visit.process.as_str()),
        named => named.contains(&visit.process),
    });
    if visits.is_empty() {
        return Err(nothing_from("an installed app"));
    }
    let mut counts = HashMap::new();
    let number = |visit: Visit| {
        let nth = counts.entry(visit.clone()).and_modify(|nth: &mut NonZeroU32| *nth = nth.saturating_add(1));
        KillPoint::new(visit.process, visit.when, visit.point, *nth.or_insert(NonZeroU32::MIN))
    };
    Ok(visits.into_iter().map(number).collect())
}

fn is_repeatable(visit: &Visit) -> bool {
    match (visit.point.owner().unwrap_or_default(), visit.point.method()) {
        (APPLICATION_THREAD, method) => {
            visit.when == When::Before && APPLICATION_THREAD_AT_REST.contains(&method)
        }
        (owner, method) => !WATCHING_INTERFACES.contains(&owner) && !WATCHING_METHODS.contains(&method),
    }
}

/// Part `index` of `count`. It is dealt by name, since threads may visit in another order on another machine.
pub(super) fn shard(mut points: Vec<KillPoint>, index: usize, count: usize) -> Vec<KillPoint> {
    let names: BTreeSet<_> = points.iter().map(KillPoint::to_string).collect();
    let ours: BTreeSet<_> = names.into_iter().skip(index - 1).step_by(count).collect();
    points.retain(|point| ours.contains(&point.to_string()));
    points
}

#[cfg(test)]
mod tests {
    use super::*;

    fn chosen(visits: &[(&str, &str)], victims: &[&str]) -> Result<Vec<KillPoint>> {
        let visit = |(process, point): &(&str, &str)| Visit {
            process: process.to_string(),
            when: When::After,
            point: point.parse().unwrap(),
        };
        choose(
            visits.iter().map(visit).collect(),
            &victims.iter().map(ToString::to_string).collect::<Vec<_>>(),
        )
    }

    fn names(points: Vec<KillPoint>) -> Vec<String> {
        points.iter().map(KillPoint::to_string).collect()
    }

    #[test]
    fn repeated_visits_are_numbered() {
        let points = chosen(&[("app", "IPlayer#play"), ("app", "IPlayer#play")], &[]).unwrap();
        assert_eq!(names(points), ["app after IPlayer#play", "app after IPlayer#play --nth 2"]);
    }

    #[test]
    fn system_and_its_probes_are_left_out() {
        let points = chosen(
            &[("system_server", "IA#a"), ("app", "hostdroid.IProcessProbe#drain"), ("app", "onStop")],
            &[],
        );
        assert_eq!(names(points.unwrap()), ["app after onStop"]);
    }

    #[test]
    fn misspelled_victim_is_an_error_that_lists_the_processes() {
        let error = chosen(&[("app", "onStop")], &["app", "apq"]).unwrap_err().to_string();
        assert!(error.contains("nothing in apq") && error.ends_with("use: app"), "{error}");
    }

    #[test]
    fn shards_do_not_depend_on_the_order_of_visits() {
        let part = |visits| names(shard(chosen(visits, &[]).unwrap(), 2, 2));
        assert_eq!(part(&[("app", "a"), ("app", "b")]), part(&[("app", "b"), ("app", "a")]));
    }
}
