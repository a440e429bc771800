//! Hosts that break the protocol, stall or vanish.

use std::fs;
use std::io::{ErrorKind, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::time::Duration;

use hostdroid_test::Device;

use super::host::{Host, Tool, address, binary};
use crate::fixtures::assert_gone;

/// The test's own id for its one stream.
const STREAM: u32 = 7;

/// A connection on which the test writes packets itself.
struct Raw(TcpStream);

struct Packet {
    command: [u8; 4],
    arguments: [u32; 2],
    payload: Vec<u8>,
}

fn header(command: &[u8; 4], [arg0, arg1]: [u32; 2], length: usize) -> Vec<u8> {
    let tag = u32::from_le_bytes(*command);
    [tag, arg0, arg1, length as u32, 0, !tag].map(u32::to_le_bytes).concat()
}

/// A request of the file service.
fn request(tag: &str, argument: &[u8]) -> Vec<u8> {
    [tag.as_bytes(), &(argument.len() as u32).to_le_bytes(), argument].concat()
}

impl Raw {
    fn new(socket: TcpStream) -> Raw {
        socket.set_read_timeout(Some(Duration::from_secs(60))).unwrap();
        Raw(socket)
    }

    fn connect(device: &Device) -> Raw {
        Raw::new(TcpStream::connect(address(device)).unwrap())
    }

    /// Has the host's own server do the handshake, by relaying it, and then keeps the connection.
    fn authenticate(host: &Host, device: &Device) -> Raw {
        let relay = TcpListener::bind("127.0.0.1:0").unwrap();
        let relay_address = relay.local_addr().unwrap().to_string();
        let mut client = host.spawn(&["connect", &relay_address]);
        let (mut server, mut raw) = (Raw::new(relay.accept().unwrap().0), Raw::connect(device));
        for _greeting_and_signature in 0..2 {
            server.pass_to(&mut raw);
            raw.pass_to(&mut server);
        }
        client.wait().unwrap();
        host.run(&["disconnect", &relay_address]);
        raw
    }

    fn pass_to(&mut self, other: &mut Raw) {
        let packet = self.receive();
        other.send(&packet.command, packet.arguments, &packet.payload);
    }

    fn send(&mut self, command: &[u8; 4], arguments: [u32; 2], payload: &[u8]) {
        // The device may have hung up already, which the tests check by reading.
        let _ = self.0.write_all(&[&header(command, arguments, payload.len()), payload].concat());
    }

    fn receive(&mut self) -> Packet {
        let mut header = [[0; 4]; 6];
        self.0.read_exact(header.as_flattened_mut()).unwrap();
        let [_, arg0, arg1, length, ..] = header.map(u32::from_le_bytes);
        let mut payload = vec![0; length as usize];
        self.0.read_exact(&mut payload).unwrap();
        Packet { command: header[0], arguments: [arg0, arg1], payload }
    }

    /// Returns the arguments for packets to the new stream.
    fn open(&mut self, service: &str) -> [u32; 2] {
        self.send(b"OPEN", [STREAM, 0], service.as_bytes());
        let answer = self.receive();
        assert_eq!(&answer.command, b"OKAY");
        [STREAM, answer.arguments[0]]
    }

    fn next_data(&mut self) -> Vec<u8> {
        std::iter::repeat_with(|| self.receive()).find(|packet| &packet.command == b"WRTE").unwrap().payload
    }

    fn next_pid(&mut self) -> i32 {
        String::from_utf8_lossy(&self.next_data()).lines().next().unwrap().parse().unwrap()
    }

    #[track_caller]
    fn assert_dropped(mut self) {
        let outcome = self.0.read_to_end(&mut Vec::new()).map_err(|error| error.kind());
        assert!(matches!(outcome, Ok(_) | Err(ErrorKind::ConnectionReset)), "{outcome:?}");
    }
}

#[track_caller]
fn assert_served(host: &Host) {
    assert_eq!(host.run(&["shell", "echo served"]), "served\n");
}

#[test]
fn malformed_packets_cost_only_their_connection() {
    needs!(Tool::Adb);
    let (host, device) = Host::connected();
    for bytes in [binary(100), header(b"WRTE", [1, 1], u32::MAX as usize), header(b"OPEN", [0, 0], 0)] {
        let mut raw = Raw::authenticate(&host, &device);
        raw.0.write_all(&bytes).unwrap();
        raw.assert_dropped();
    }
    assert_served(&host);
}

#[test]
fn a_stream_opened_without_a_signature_runs_nothing() {
    let device = Device::builder().adb("/dev/null").boot();
    let mut raw = Raw::connect(&device);
    raw.send(b"CNXN", [0x0100_0001, 4096], b"host::");
    raw.send(b"AUTH", [2, 0], &[0; 256]);
    raw.send(b"OPEN", [STREAM, 0], b"shell:touch /sdcard/ran");
    raw.assert_dropped();
    device.wait_for_log("Open came before authentication");
    assert!(!device.dir().join("sdcard/ran").exists());
}

#[test]
fn idle_connections_do_not_lock_the_owner_out() {
    needs!(Tool::Adb);
    let host = Host::start();
    let device = host.boot();
    let address = address(&device);
    let mut idle: Vec<_> = (0..100).map(|_| Raw::new(TcpStream::connect(&address).unwrap())).collect();
    host.connect(&device);
    assert_served(&host);
    idle.remove(0).assert_dropped();
}

#[test]
fn an_unknown_service_is_refused_and_the_connection_goes_on() {
    needs!(Tool::Adb);
    let host = Host::start();
    let device = host.boot();
    let mut raw = Raw::authenticate(&host, &device);
    raw.send(b"OPEN", [STREAM, 0], b"nothing:");
    assert_eq!(&raw.receive().command, b"CLSE");
    raw.open("exec:echo served");
    assert_eq!(raw.next_data(), b"served\n");
}

#[test]
fn a_host_that_stops_reading_and_then_vanishes_costs_only_its_command() {
    needs!(Tool::Adb);
    let (host, device) = Host::connected();
    let mut raw = Raw::authenticate(&host, &device);
    let stream = raw.open("exec:echo $$; exec cat /dev/zero");
    let pid = raw.next_pid();
    // Asking for more without reading it fills the socket.
    (0..10_000).for_each(|_| raw.send(b"OKAY", stream, &[]));
    assert_served(&host);
    drop(raw);
    assert_gone(pid);
}

#[test]
fn a_host_that_ignores_flow_control_is_dropped() {
    needs!(Tool::Adb);
    let (host, device) = Host::connected();
    let mut raw = Raw::authenticate(&host, &device);
    let (stream, flood) = (raw.open("exec:sleep 1000"), vec![0; 1 << 20]);
    (0..10).for_each(|_| raw.send(b"WRTE", stream, &flood));
    raw.assert_dropped();
    assert_served(&host);
}

#[test]
fn a_push_that_breaks_off_keeps_the_old_file() {
    needs!(Tool::Adb);
    let host = Host::start();
    let device = host.boot();
    fs::write(device.dir().join("sdcard/file"), "old").unwrap();
    let mut raw = Raw::authenticate(&host, &device);
    let stream = raw.open("sync:");
    let requests = [request("SEND", b"/sdcard/file,420"), request("DATA", b"new"), request("JUNK", b"")];
    raw.send(b"WRTE", stream, &requests.concat());
    assert!(raw.next_data().starts_with(b"FAIL"));
    assert_eq!(device.run(["shell", "ls -A /sdcard; cat /sdcard/file"]), "file\nold");
}

#[test]
fn the_terminal_takes_the_hosts_size_from_a_frame_split_over_packets() {
    needs!(Tool::Adb);
    let host = Host::start();
    let device = host.boot();
    let mut raw = Raw::authenticate(&host, &device);
    let stream = raw.open("shell,v2,pty:read line; [ \"$(stty size)\" = '31 99' ] && exit 5");
    raw.send(b"WRTE", stream, b"\x05\x09\0\0\x0031x");
    raw.send(b"WRTE", stream, b"99,0x0\x00\x01\0\0\0\n");
    let exit = loop {
        match raw.next_data()[..] {
            [3, .., code] => break code,
            _ => raw.send(b"OKAY", stream, &[]),
        }
    };
    assert_eq!(exit, 5);
}
