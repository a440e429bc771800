use std::time::Duration;

use hostdroid_protocol::component::BindFlags;

use super::*;
use crate::process::{HostingType, ProcessRequest};
use crate::testing::{Rig, manifest};
use crate::{ProcessId, Uptime};

/// A manager with `N` empty processes, least recently used first.
fn running<const N: usize>() -> (Rig, [ProcessId; N]) {
    let mut rig = Rig::new(&[&manifest("org.example", "", "")]);
    let ids = std::array::from_fn(|number| {
        let mut request =
            ProcessRequest::for_application(&rig.application("org.example"), HostingType::Service);
        request.key.name = format!("p{number}");
        rig.step(|manager| manager.start_process(request)).unwrap()
    });
    rig.attach_all();
    (rig, ids)
}

/// The adj and state of each process, given only these claims.
fn rank(rig: &mut Rig, claim: impl FnOnce(&mut Claims)) -> Vec<(i32, &'static str)> {
    let mut claims = Claims::default();
    claim(&mut claims);
    rig.manager.rank_processes(&claims);
    rig.manager
        .processes
        .iter()
        .map(|record| (record.importance.adj.0, record.importance.state.label()))
        .collect()
}

fn binding(flags: BindFlags) -> Dependency {
    Dependency::Service { flags, from_visible_activity: false }
}

fn host_of(client: Claim, dependency: Dependency) -> (i32, &'static str) {
    let (mut rig, [a, b]) = running();
    let ranks = rank(&mut rig, |claims| {
        claims.claim(a, client);
        claims.depend(Some(a), b, dependency);
    });
    ranks[1]
}

#[test]
fn each_claim_has_androids_rank() {
    let now = Uptime::default();
    for (claim, expected) in [
        (Claim::TopActivity, (0, "TOP")),
        (Claim::Instrumentation, (0, "FGS")),
        (Claim::Receiver { foreground: false }, (0, "RCVR")),
        (Claim::ExecutingService { foreground: true }, (0, "SVC")),
        (Claim::ExternalProvider, (0, "IMPF")),
        (Claim::VisibleActivity, (100, "TOP")),
        (Claim::PausingActivity, (200, "TOP")),
        (Claim::StoppingActivity { finishing: false }, (200, "LAST")),
        (Claim::ForegroundService, (200, "FGS")),
        (Claim::Backup, (300, "TRNB")),
        (Claim::StartedService { last_active: now }, (500, "SVC")),
        (Claim::Home, (600, "HOME")),
        (Claim::Previous { since: now }, (700, "LAST")),
        (Claim::RecentProvider { last_used: now }, (700, "LAST")),
        (Claim::CachedActivity, (900, "CAC")),
        (Claim::RecentTask, (900, "CRE")),
    ] {
        let (mut rig, [id]) = running();
        assert_eq!(rank(&mut rig, |claims| claims.claim(id, claim)), [expected], "{claim:?}");
    }
}

#[test]
fn binding_flags_shape_what_a_top_client_passes_on() {
    for (flags, expected) in [
        (BindFlags::AUTO_CREATE, (100, "BTOP")),
        (BindFlags::IMPORTANT, (0, "BTOP")),
        (BindFlags::ABOVE_CLIENT, (0, "BTOP")),
        (BindFlags::NOT_VISIBLE, (200, "BTOP")),
        (BindFlags::NOT_PERCEPTIBLE, (250, "BTOP")),
        (BindFlags::NOT_FOREGROUND, (100, "TRNB")),
        (BindFlags::WAIVE_PRIORITY, (905, "CEM")),
    ] {
        assert_eq!(host_of(Claim::TopActivity, binding(flags)), expected, "{flags:?}");
    }
}

#[test]
fn visible_activity_lifts_a_binding_that_adjusts_with_it() {
    let dependency =
        Dependency::Service { flags: BindFlags::ADJUST_WITH_ACTIVITY, from_visible_activity: true };
    assert_eq!(host_of(Claim::VisibleActivity, dependency), (0, "BTOP"));
}

#[test]
fn provider_takes_its_clients_adj() {
    let hosts =
        [Claim::TopActivity, Claim::ForegroundService].map(|client| host_of(client, Dependency::Provider));
    assert_eq!(hosts, [(0, "BTOP"), (200, "BFGS")]);
}

#[test]
fn cached_client_keeps_its_host_cached() {
    assert_eq!(host_of(Claim::CachedActivity, binding(BindFlags::AUTO_CREATE)), (900, "CACC"));
}

#[test]
fn cycle_shares_what_comes_in_and_holds_nothing_up_by_itself() {
    let (mut rig, [a, b, c]) = running();
    let cycle = |claims: &mut Claims| {
        for (client, host) in [(c, a), (b, c), (a, b)] {
            claims.depend(Some(client), host, binding(BindFlags::AUTO_CREATE));
        }
    };
    let lifted = rank(&mut rig, |claims| {
        cycle(claims);
        claims.claim(a, Claim::TopActivity);
    });
    assert_eq!(lifted, [(0, "TOP"), (100, "BTOP"), (100, "BTOP")]);
    assert_eq!(rank(&mut rig, cycle), [(925, "CEM"), (915, "CEM"), (905, "CEM")]);
}

#[test]
fn process_that_has_shown_ui_is_cached_despite_a_started_service() {
    let (mut rig, [id]) = running();
    rank(&mut rig, |claims| claims.claim(id, Claim::TopActivity));
    let service = Claim::StartedService { last_active: Uptime::default() };
    assert_eq!(rank(&mut rig, |claims| claims.claim(id, service)), [(905, "SVC")]);
}

#[test]
fn foreground_service_keeps_a_lead_for_fifteen_seconds_after_top() {
    let (mut rig, [id]) = running();
    rank(&mut rig, |claims| claims.claim(id, Claim::TopActivity));
    assert_eq!(rank(&mut rig, |claims| claims.claim(id, Claim::ForegroundService)), [(50, "FGS")]);
    assert_eq!(rig.manager.next_deadline(), Some(Uptime(Duration::from_secs(15))));
    rig.advance(Duration::from_secs(15));
    assert_eq!(rank(&mut rig, |claims| claims.claim(id, Claim::ForegroundService)), [(200, "FGS")]);
}

#[test]
fn older_services_go_on_the_b_list() {
    let (mut rig, ids) = running::<3>();
    let service = Claim::StartedService { last_active: Uptime::default() };
    let ranks = rank(&mut rig, |claims| ids.into_iter().for_each(|id| claims.claim(id, service)));
    assert_eq!(ranks, [(800, "SVC"), (500, "SVC"), (500, "SVC")]);
}

#[test]
fn least_recently_used_empty_processes_die_first() {
    let (mut rig, [first, _, _, last]) = running();
    rig.manager.processes.touch(first);
    rig.step(|manager| manager.set_max_cached_processes(Some(4)));
    assert_eq!(rig.manager.processes.lru(), [last, first]);
    assert!(rig.log().contains("empty #3"));
}

#[test]
fn labels_are_androids() {
    assert_eq!([0, 50, 905, 910].map(|adj| Adj(adj).label()), ["fg    ", "fg +50", "cch+ 5", "cch+10"]);
    assert_eq!([0, 700, 905].map(|adj| Adj(adj).compact_label()), ["fg ", "prev", "cch+5"]);
}
