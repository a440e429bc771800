//! Who may connect.

use std::fs;
use std::net::{TcpListener, TcpStream};

use hostdroid_test::Device;

use super::host::{Host, Tool, address, succeeded};

#[test]
fn a_trusted_host_lists_the_device() {
    needs!(Tool::Adb);
    let (host, _device) = Host::connected();
    assert!(
        host.run(&["devices", "-l"]).contains("device product:hostdroid model:hostdroid device:hostdroid")
    );
}

#[test]
fn another_key_gets_no_shell() {
    needs!(Tool::Adb);
    let (owner, stranger) = (Host::start(), Host::start());
    let device = owner.boot();
    stranger.try_run(&["connect", &address(&device)]);
    device.wait_for_log("refused an unknown key");
    assert!(String::from_utf8_lossy(&stranger.try_run(&["shell", "true"]).stderr).contains("unauthorized"));
}

#[test]
fn any_key_in_the_file_is_trusted() {
    needs!(Tool::Adb);
    let hosts = [Host::start(), Host::start()];
    let keys = hosts.each_ref().map(|host| fs::read_to_string(host.path(".android/adbkey.pub")).unwrap());
    fs::write(hosts[0].path("keys"), format!("# Both.\r\n{}\r\n", keys.join("\r\n"))).unwrap();
    let device = Device::builder().adb(hosts[0].path("keys")).boot();
    hosts[1].connect(&device);
    assert_eq!(hosts[1].run(&["shell", "echo in"]), "in\n");
}

#[test]
fn the_users_own_key_is_trusted_even_if_it_is_made_after_the_boot() {
    needs!(Tool::Adb);
    let (host, device) = (Host::start(), Device::boot());
    fs::rename(host.path(".android"), host.path("later")).unwrap();
    let script = r#"mv later .android && adb connect 127.0.0.1:$("$0" getprop service.adb.tcp.port) && adb shell echo in"#;
    let mut run = host.enter(device.command(["run", "--adb", "0", "--", "sh", "-c", script]));
    let program = run.get_program().to_owned();
    assert!(succeeded(run.arg(program).output().unwrap()).ends_with("\nin\n"));
}

#[test]
fn a_private_key_is_refused_by_boot() {
    needs!(Tool::Adb);
    let (host, device) = (Host::start(), Device::boot());
    let output =
        device.try_run(["boot", "--adb", "0", "--adb-key", host.path(".android/adbkey").to_str().unwrap()]);
    assert!(output.code != 0 && output.stderr.contains("is a private key"), "{output:?}");
}

#[test]
fn a_port_in_use_fails_the_boot() {
    let taken = TcpListener::bind("127.0.0.1:0").unwrap();
    let port = taken.local_addr().unwrap().port().to_string();
    let output = Device::boot().try_run(["run", "--adb", &port, "--", "true"]);
    assert!(output.code != 0 && output.stderr.contains("can't listen for adb on 127.0.0.1:"), "{output:?}");
}

#[test]
fn the_port_is_bound_to_loopback_only() {
    let device = Device::builder().adb("/dev/null").boot();
    let port = TcpStream::connect(address(&device)).unwrap().peer_addr().unwrap().port();
    let loopback = u32::from_ne_bytes([127, 0, 0, 1]);
    let listening = format!("{loopback:08X}:{port:04X} 00000000:0000 0A");
    assert!(fs::read_to_string("/proc/net/tcp").unwrap().contains(&listening));
}
