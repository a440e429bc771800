//! `adb shell` and `hostdroid shell`.

use std::fs;

use hostdroid_test::Device;

use super::host::{Host, Tool, binary, succeeded};
use crate::fixtures::HOME;

#[test]
fn stdout_stderr_and_the_exit_code_arrive_apart() {
    needs!(Tool::Adb);
    let (host, _device) = Host::connected();
    let output = host.try_run(&["shell", "echo out | tr a-z A-Z; echo err > /dev/stderr; exit 7"]);
    assert_eq!(
        (&output.stdout[..], &output.stderr[..], output.status.code()),
        (&b"OUT\n"[..], &b"err\n"[..], Some(7))
    );
}

#[test]
fn a_killed_command_exits_with_128_plus_the_signal() {
    needs!(Tool::Adb);
    let (host, _device) = Host::connected();
    assert_eq!(host.try_run(&["shell", "kill -TERM $$"]).status.code(), Some(143));
}

#[test]
fn megabytes_pass_through_a_command_unchanged() {
    needs!(Tool::Adb);
    let ((host, _device), input) = (Host::connected(), binary(5_000_000));
    assert!(host.run_with_input(&["shell", "cat"], &input).stdout == input);
}

#[test]
fn a_command_that_reads_none_of_its_input_still_ends() {
    needs!(Tool::Adb);
    let (host, _device) = Host::connected();
    assert_eq!(succeeded(host.run_with_input(&["shell", "echo done"], &binary(5_000_000))), "done\n");
}

#[test]
fn an_interactive_shell_has_a_terminal_and_the_devices_folders() {
    needs!(Tool::Adb);
    let (host, _device) = Host::connected();
    let typed =
        b"sleep 1000 &\ncd /sdcard && test -t 0 && : < /dev/tty && echo \"in ${PWD##*/}\"\nexit 3\nexit 3\n";
    let output = host.run_with_input(&["shell", "-tt"], typed);
    assert!(String::from_utf8_lossy(&output.stdout).contains("in sdcard\r\n"), "{output:?}");
    assert_eq!(output.status.code(), Some(3));
}

#[test]
fn the_old_protocol_mixes_stderr_into_stdout() {
    needs!(Tool::Adb);
    let (host, _device) = Host::connected();
    assert_eq!(host.run(&["shell", "-x", "echo out; echo err >&2; exit 7"]), "out\nerr\n");
}

#[test]
fn all_the_input_of_exec_in_arrives() {
    needs!(Tool::Adb);
    let (host, device) = Host::connected();
    device.run(["shell", "mkfifo \"$TMPDIR/count\""]);
    succeeded(
        host.run_with_input(&["exec-in", "n=$(wc -c); echo $n > /data/local/tmp/count"], &binary(3_000_000)),
    );
    assert_eq!(device.run(["shell", "cat /data/local/tmp/count"]), "3000000\n");
}

#[test]
fn twenty_shells_run_at_once() {
    needs!(Tool::Adb);
    let (host, _device) = Host::connected();
    let clients: Vec<_> = (0..20).map(|_| host.spawn_for_pid("echo $$; cat; echo end").0).collect();
    let outputs: Vec<_> =
        clients.into_iter().map(|client| succeeded(client.wait_with_output().unwrap())).collect();
    assert_eq!(outputs, ["end\n"; 20]);
}

#[test]
fn plain_names_are_the_devices_commands() {
    let device = Device::boot();
    let launcher = HOME.split_once('/').unwrap().0;
    let script =
        format!("getprop ro.build.version.sdk; pidof {launcher}; cmd package list packages {launcher}");
    assert_eq!(device.run(["shell", &script]), format!("34\n{}\npackage:{launcher}\n", device.pid(launcher)));
}

#[test]
fn hostdroid_shell_exits_as_its_command_did() {
    assert_eq!(Device::boot().try_run("shell exit 7").code, 7);
}

#[test]
fn file_tools_and_redirections_use_the_devices_folders() {
    let device = Device::boot();
    let script = "echo /sdcard > /sdcard/a.txt && d=/data/local/tmp/d && mkdir $d && mv /sdcard/*.txt $d/";
    device.run(["shell", script]);
    assert_eq!(fs::read_to_string(device.dir().join("data/local/tmp/d/a.txt")).unwrap(), "/sdcard\n");
}

#[test]
fn a_tool_that_would_act_on_the_host_is_refused() {
    let output = Device::boot().try_run("shell pkill --version");
    assert!(output.code == 127 && output.stderr.contains("would act on the host"), "{output:?}");
}

#[test]
fn getprop_gives_the_default_for_an_unknown_name() {
    let device = Device::boot();
    assert_eq!([device.run("getprop no.such"), device.run("getprop no.such else")], ["\n", "else\n"]);
}

#[test]
fn getprop_lists_every_property() {
    assert!(Device::boot().run("getprop").contains("\n[sys.boot_completed]: [1]\n"));
}

#[test]
fn cmd_names_an_unknown_service() {
    let output = Device::boot().try_run("cmd nothing");
    assert_eq!((output.code, output.stderr.as_str()), (20, "cmd: Can't find service: nothing\n"));
}
