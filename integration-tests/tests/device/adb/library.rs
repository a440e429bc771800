//! adbutils, which has a shell and file client of its own and shares only the server with `adb`.

use std::process::Command;

use super::host::{Host, Tool, address, python, succeeded};

fn script(host: &Host, serial: &str, body: &str) -> String {
    let start = "import adbutils, os, sys\n\
        port = int(os.environ['ANDROID_ADB_SERVER_PORT'])\n\
        d = adbutils.AdbClient('127.0.0.1', port, socket_timeout=60).device(sys.argv[1])\n";
    succeeded(
        host.enter(Command::new(python())).args(["-c", &format!("{start}{body}"), serial]).output().unwrap(),
    )
}

#[test]
fn adbutils_runs_commands() {
    needs!(Tool::Adb, Tool::Adbutils);
    let (host, device) = Host::connected();
    let body = "r = d.shell2('echo out; echo err >&2; exit 3', v2=True)\n\
        print(d.prop.model, d.shell(['echo', 'a  b']), d.shell2('false').returncode, r.returncode, repr(r.stderr))";
    assert_eq!(script(&host, &address(&device), body), "hostdroid a  b 1 3 'err\\n'\n");
}

#[test]
fn adbutils_moves_files() {
    needs!(Tool::Adb, Tool::Adbutils);
    let (host, device) = Host::connected();
    let body = "data = bytes(range(256)) * 4096\n\
        d.sync.push(data, '/sdcard/new/a.bin')\n\
        print(d.sync.read_bytes('/sdcard/new/a.bin') == data, d.sync.stat('/sdcard/new/a.bin').size)\n\
        print([f.path for f in d.sync.list('/sdcard/new')], d.sync.exists('/sdcard/missing'))";
    assert_eq!(script(&host, &address(&device), body), "True 1048576\n['a.bin'] False\n");
}

#[test]
fn adbutils_installs_and_uninstalls() {
    needs!(Tool::Adb, Tool::Aapt, Tool::Adbutils);
    let (host, device) = Host::connected();
    host.build_apk();
    let body = "d.install('notes.apk', nolaunch=True, silent=True)\n\
        print('org.example.notes' in d.list_packages())\n\
        d.uninstall('org.example.notes')\n\
        print('org.example.notes' in d.list_packages())";
    assert_eq!(script(&host, &address(&device), body), "True\nFalse\n");
}

#[test]
fn adbutils_takes_a_screenshot() {
    needs!(Tool::Adb, Tool::Adbutils);
    let (host, device) = Host::connected();
    assert_eq!(
        script(&host, &address(&device), "print(d.screenshot(error_ok=False).size)"),
        "(1080, 1920)\n"
    );
}
