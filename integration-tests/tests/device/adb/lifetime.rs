//! When adbd and its commands start and end.

use hostdroid_sys::{PidFd, procfs};
use hostdroid_test::Device;
use nix::sys::signal::Signal;

use super::host::{Host, Tool, address, succeeded};
use crate::fixtures::assert_gone;

fn kill(pid: i32) {
    PidFd::open(pid).unwrap().send_signal(Signal::SIGKILL).unwrap();
}

fn init_pid(device: &Device) -> i32 {
    device.state()["init_pid"].as_i64().unwrap() as i32
}

fn pid_from(host: &Host, script: &str) -> i32 {
    host.run(&["shell", script]).trim().parse().unwrap()
}

#[test]
fn a_device_without_the_flag_has_no_daemon() {
    let device = Device::boot();
    let zygote = device.state()["zygote_pid"].as_i64().unwrap() as i32;
    assert_eq!(procfs::children(init_pid(&device)), [zygote]);
}

#[test]
fn a_command_ends_when_its_host_goes_even_if_it_ignores_the_hangup() {
    needs!(Tool::Adb);
    let (host, _device) = Host::connected();
    let (mut client, pid) = host.spawn_for_pid("trap '' HUP; echo $$; exec sleep 1000");
    drop(host);
    assert_gone(pid);
    client.wait().unwrap();
}

#[test]
fn a_shell_lives_through_a_reboot_of_the_framework() {
    needs!(Tool::Adb);
    let (host, device) = Host::connected();
    let (client, _) = host.spawn_for_pid("echo $$; cat; getprop sys.boot_completed");
    device.kill("system_server");
    assert_eq!(succeeded(client.wait_with_output().unwrap()), "1\n");
}

#[test]
fn what_a_shell_left_running_ends_when_init_is_killed() {
    needs!(Tool::Adb);
    let (host, device) = Host::connected();
    let pids =
        ["nohup sleep 1000 > /dev/null 2>&1 & echo $!", "echo $PPID"].map(|script| pid_from(&host, script));
    assert!(!PidFd::open(pids[0]).unwrap().has_exited());
    kill(init_pid(&device));
    pids.into_iter().for_each(assert_gone);
}

#[test]
fn a_killed_daemon_comes_back_on_its_port() {
    needs!(Tool::Adb);
    let (host, device) = Host::connected();
    let first = pid_from(&host, "pidof adbd");
    host.run(&["disconnect", &address(&device)]);
    kill(first);
    device.wait_for_log("restarted it");
    host.connect(&device);
    assert_ne!(pid_from(&host, "echo $PPID"), first);
}
