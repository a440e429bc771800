//! Running out of descriptors or processes fails the one request, with its cause.

use std::process::Command;

use hostdroid_test::Device;

use crate::fixtures::{HOME, app};
use crate::host::{Host, NOTES, send, succeeded};

const START: &str = "am start -W -n org.example.notes/.Main";

/// Runs `action` while `pid` can open nothing, since it has the first `limit` descriptors open for good.
fn without_descriptors<T>(pid: i32, limit: u32, action: impl FnOnce() -> T) -> T {
    let set_soft_limit = |limit: u32| {
        succeeded(
            Command::new("prlimit")
                .args([format!("--pid={pid}"), format!("--nofile={limit}:")])
                .output()
                .unwrap(),
        );
    };
    set_soft_limit(limit);
    let result = action();
    set_soft_limit(512);
    result
}

fn assert_one_launch_fails_without_descriptors_in(process: &str, limit: u32) {
    let device = Device::builder().manual_clock().install(app(NOTES)).boot();
    device.idle();
    let (pid, system_server) = (device.pid(process), device.pid("system_server"));
    let refused = without_descriptors(pid, limit, || {
        let spares = device.try_run("pidof usap64").stdout;
        spares.split_whitespace().for_each(|spare| send(spare.parse().unwrap(), nix::sys::signal::SIGKILL));
        device.try_run(START)
    });
    assert!(!refused.success() && refused.stderr.contains("Too many open files"), "{refused}");
    device.idle();
    assert_eq!(
        (device.pid("system_server"), device.resumed_activity().as_deref()),
        (system_server, Some(HOME))
    );
    assert!(device.run(START).contains("Status: ok"));
}

#[test]
fn zygote_without_descriptors_fails_one_launch() {
    assert_one_launch_fails_without_descriptors_in("zygote", 4);
}

#[test]
fn system_server_without_descriptors_fails_one_launch() {
    // Above the descriptor that binder keeps back in order to refuse callers, as any real limit is.
    assert_one_launch_fails_without_descriptors_in("system_server", 16);
}

#[test]
fn zygote_that_may_not_fork_fails_one_launch() {
    let host = Host::new();
    // The limit does not bind root.
    let script = r#"
        "$0" boot; "$0" pm install notes.xml; "$0" idle
        zygote=$("$0" pidof zygote) limit=$(prlimit --nproc --noheadings --raw --output SOFT)
        prlimit --pid "$zygote" --nproc=1:
        kill -9 $("$0" pidof usap64)
        "$0" am start -W -n org.example.notes/.Main 2>&1
        prlimit --pid "$zygote" --nproc="$limit":
        "$0" am start -W -n org.example.notes/.Main; "$0" shutdown"#;
    let output = succeeded(host.script_without_root(script));
    let (refused, _) = output.split_once("Status: ok").unwrap_or_else(|| panic!("{output}"));
    assert!(refused.contains("Resource temporarily unavailable"), "{output}");
}

#[test]
fn more_apps_run_than_the_booting_shells_limit_on_descriptors_would_allow() {
    let host = Host::new();
    let services: String =
        (0..40).map(|n| format!(r#"<service android:name=".S{n}" android:process=":p{n}" />"#)).collect();
    let namespace = r#"xmlns:android="http://schemas.android.com/apk/res/android""#;
    let manifest =
        format!(r#"<manifest {namespace} package="a.b"><application>{services}</application></manifest>"#);
    std::fs::write(host.path("crowd.xml"), manifest).unwrap();
    let script = r#"set -e; ulimit -S -n 32; "$0" boot --clock manual; "$0" pm install crowd.xml
        for n in $(seq 0 39); do "$0" am startservice -n "a.b/.S$n"; done; "$0" idle --timeout 60s"#;
    succeeded(host.script(script));
    assert_eq!(host.run("ps").matches("a.b:p").count(), 40);
}
