//! Providers, and what their death does to their clients.

use std::io::Write;
use std::process::Stdio;

use super::*;
use crate::fixtures::process;

const SONGS: &str = "content://test.b.library/songs";

fn library(attributes: &str, body: &str) -> Device {
    boot_with_b(&format!(
        r#"<provider android:name=".Library" android:authorities="test.b.library" {attributes}>{body}</provider>"#
    ))
}

fn open_library() -> Device {
    library(r#"android:exported="true""#, "")
}

#[test]
fn providers_are_created_by_init_order_before_the_application() {
    let device = boot_with_b(
        r#"<provider android:name=".Late" android:authorities="late" />
           <provider android:name=".Early" android:authorities="early" android:initOrder="9" />
           <provider android:name=".Elsewhere" android:authorities="elsewhere" android:process=":other" />"#,
    );
    let order = ["attachBaseContext", ".Early#onCreate", ".Late#onCreate", "application.onCreate"];
    device.step("act test.b hang 0").assert_order(&order).assert_none(".Elsewhere#onCreate");
}

#[test]
fn provider_answers_while_the_application_is_still_in_on_create() {
    let provider = r#"<provider android:name=".Library" android:authorities="test.b.library" />"#;
    let device = boot_with_b(&format!("{provider} {}", meta("onCreate", "hang 600000")));
    assert_eq!(device.run(format!("content query --uri {SONGS}")), "No result found.\n");
}

#[test]
fn rows_are_inserted_updated_deleted_and_kept_through_a_kill() {
    let device = open_library();
    for (title, year) in [("Help", 1965), ("Yesterday", 1965), ("Rain", 1966)] {
        device.run(format!("content insert --uri {SONGS} --bind title:s:{title} --bind year:i:{year}"));
    }
    device.run(format!(r#"content update --uri {SONGS} --bind year:n: --where "title='Help'""#));
    device.run(format!("content delete --uri {SONGS}/2"));
    device.kill(B);
    let rows = device.run(format!("content query --uri {SONGS} --sort 'title DESC'"));
    assert_eq!(rows, "Row: 0 _id=3, title=Rain, year=1966\nRow: 1 _id=1, title=Help, year=NULL\n");
    let rows = device.run(format!("content query --uri {SONGS} --projection year:title --where year=1966"));
    assert_eq!(rows, "Row: 0 year=1966, title=Rain\n");
}

#[test]
fn call_takes_a_method_an_argument_and_extras() {
    let output = open_library().run(format!("content call --uri {SONGS} --method m --arg a --extra n:i:1"));
    assert_eq!(output, "Result: Bundle[{arg=a, method=m, n=1}]\n");
}

#[test]
fn file_that_is_written_can_be_read() {
    let device = open_library();
    assert_contains(&refusal(&device, &format!("content read --uri {SONGS}")), "No such file");
    let mut writer =
        device.command(format!("content write --uri {SONGS}")).stdin(Stdio::piped()).spawn().unwrap();
    writer.stdin.take().unwrap().write_all(b"la la").unwrap();
    assert!(writer.wait().unwrap().success());
    assert_eq!(device.run(format!("content read --uri {SONGS}")), "la la");
}

#[test]
fn result_of_megabytes_arrives_whole() {
    let rows = boot([native()]).run("content query --uri content://test.components.numbers/3000");
    assert_eq!((rows.lines().count(), rows.lines().last()), (3000, Some("Row: 2999 n=2999, ballast=BLOB")));
}

#[test]
fn provider_can_use_a_later_one_of_its_process_from_on_create() {
    assert_eq!(
        boot([native()]).run("content gettype --uri content://test.components.eager"),
        "Result: rows/3\n"
    );
}

#[test]
fn each_failure_names_its_cause() {
    let device = boot([native()]);
    let numbers = "content://test.components.numbers";
    assert_contains(&refusal(&device, &format!("content query --uri {numbers}/x")), "Unknown URI");
    assert_contains(&refusal(&device, &format!("content delete --uri {numbers}")), "doesn't support delete");
    assert_contains(
        &refusal(&device, "content query --uri content://nobody"),
        "Failed to find provider info for nobody",
    );
    assert_contains(
        &refusal(&device, "content query --uri https://nobody"),
        "is not a content://AUTHORITY URI",
    );
    assert_contains(&refusal(&device, "content query"), "--uri");
}

#[test]
fn private_provider_is_refused_without_starting_its_process() {
    let device = library("", "");
    assert_contains(&refusal(&device, "act test.a acquire test.b.library"), "is not exported from uid");
    assert_eq!(device.pid_of(B), None);
}

#[test]
fn write_permission_guards_only_writes() {
    let device = library(r#"android:exported="true" android:writePermission="test.WRITE""#, "");
    assert_eq!(device.run(format!("act test.a query {SONGS}")), "rows: 0\n");
    assert_contains(&refusal(&device, &format!("act test.a insert {SONGS}")), "requires test.WRITE");
}

#[test]
fn host_has_its_clients_rank_and_is_recent_for_twenty_seconds_afterwards() {
    let device = open_library();
    device.step("am start -n test.a/.Main");
    let adj = || process(&device, B)["adj"].as_i64().unwrap();
    device.step("act top acquire test.b.library");
    assert_eq!(adj(), 0);
    assert_contains(&device.run("dumpsys activity providers"), "} stable");
    device.step("act top release test.b.library");
    assert_eq!(adj(), 700);
    after(&device, 20_000);
    assert!(adj() >= 900);
}

#[test]
fn stable_client_is_killed_with_its_provider() {
    let device = open_library();
    device.step("act test.a acquire test.b.library");
    device.kill(B).assert_order(&["test.b am_proc_died", "test.a am_kill"]);
    device.wait_for_log("depends on provider test.b/.Library in dying proc test.b");
    assert_contains(&device.run("dumpsys activity exit-info test.a"), "reason=12 (DEPENDENCY DIED)");
}

#[test]
fn stable_client_is_killed_by_a_force_stop_of_its_provider() {
    let device = open_library();
    device.step("act test.a acquire test.b.library");
    device.step("am force-stop test.b").assert_order(&["test.b am_kill", "test.a am_kill"]);
}

#[test]
fn persistent_stable_client_lives() {
    let device = open_library();
    device.install(manifest(C, r#"android:persistent="true""#, ""));
    device.step("act test.c acquire test.b.library");
    device.kill(B).assert_none("am_kill");
}

#[test]
fn client_that_has_let_go_lives() {
    let device = open_library();
    device.step(format!("act test.a insert {SONGS}"));
    device.kill(B).assert_none("am_kill");
}

#[test]
fn unstable_client_is_told_and_lives() {
    let device = open_library();
    device.step("act test.a acquire --unstable test.b.library");
    device
        .kill(B)
        .assert_order(&["test.a unstableProviderDied"])
        .assert_none("am_kill")
        .assert_none("am_proc_start");
}

#[test]
fn query_survives_one_death_of_its_provider() {
    let device = open_library();
    device.kill_at("test.b after provider#query");
    assert_eq!(device.run(format!("act test.a query {SONGS}")), "rows: 0\n");
    device
        .events()
        .assert_order(&["provider.query", "am_proc_died", "provider.query"])
        .assert_none("am_kill");
}

#[test]
fn second_death_during_a_query_kills_the_client() {
    let device = open_library();
    device.kill_at("test.b after provider#query");
    device.kill_at("test.b after provider#query --nth 2");
    device.during(|| device.try_run(format!("act test.a query {SONGS}"))).assert_order(&["test.a am_kill"]);
}

#[test]
fn opening_a_file_survives_one_death_of_its_provider() {
    let device = open_library();
    device.kill_at("test.b after provider#openFile");
    let events = device.step(format!("content write --uri {SONGS}"));
    events.assert_order(&["provider.openFile", "am_proc_died", "provider.openFile"]);
}

#[test]
fn death_during_an_insert_kills_the_client() {
    let device = open_library();
    device.kill_at("test.b before provider#insert");
    let events = device.during(|| device.try_run(format!("act test.a insert {SONGS}")));
    events.assert_order(&["test.b am_proc_died", "test.a am_kill"]);
}

fn kill_before_publishing(device: &Device, times: usize) {
    (1..=times).for_each(|nth| device.kill_at(&format!("test.b after provider#onCreate --nth {nth}")));
}

#[test]
fn provider_that_dies_unpublished_is_started_again_three_times() {
    let device = open_library();
    kill_before_publishing(&device, 3);
    let events = device.step("act test.a acquire test.b.library");
    assert_eq!(events.assert_none("am_kill").matching("provider.onCreate").len(), 4);
}

#[test]
fn fourth_death_of_an_unpublished_provider_fails_the_wait() {
    let device = open_library();
    kill_before_publishing(&device, 4);
    assert_contains(
        &refusal(&device, "act test.a acquire test.b.library"),
        "keeps dying before it has published",
    );
    device.idle();
    assert_eq!(device.events().assert_none("am_kill").matching("test.b am_proc_start").len(), 4);
}

#[test]
fn process_that_does_not_publish_in_ten_seconds_is_killed() {
    let device = library("", &meta("onCreate", "hang 600000"));
    std::thread::scope(|scope| {
        let client = scope.spawn(|| refusal(&device, &format!("content query --uri {SONGS}")));
        device.wait_for("provider.onCreate");
        device.advance_clock(Duration::from_millis(9_999));
        device.events().assert_none("am_kill");
        device.advance_clock(Duration::from_millis(1));
        assert_contains(&client.join().unwrap(), "published nothing within 10 s");
    });
    device.wait_for_log("timeout publishing content providers");
}
