//! A peer that breaks the protocol loses its own connection, and costs the others nothing.

use std::io::Write;

use hostdroid_binder::StatusCode;
use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};
use tempfile::TempDir;

use crate::puppet::Act;
use crate::raw_peer::{Connection, RawPeer, Reference};
use crate::rig::{Puppet, Rig, Wire, code_of};

// `IPuppet`'s transaction codes.
const MAKE_OBJECT: u32 = 1;
const MAKE_BYTES: u32 = 3;
const HOLD: u32 = 7;
const PERFORM: u32 = 12;
const POST: u32 = 13;

/// An object or descriptor at index 0, as a parcel's data.
const FIRST_OBJECT: &[u8] = &[2, 0, 0, 0, 0];

// Where a reference has its owner's birth and nonce, its node and its token.
const BIRTH: usize = 4;
const NONCE: usize = 12;
const NODE: usize = 20;
const TOKEN: usize = 28;

struct Scene {
    victim: Puppet,
    target: Reference,
    peer: RawPeer,
    _dir: TempDir,
}

impl Scene {
    fn new() -> Self {
        let (dir, peer) = (tempfile::tempdir().unwrap(), RawPeer::new());
        let victim = Puppet::host(dir.path());
        Self { target: look_up(&peer, &dir, &victim), victim, peer, _dir: dir }
    }

    fn assert_unharmed(&self) {
        self.victim.post(Act::Note("well".into())).unwrap();
        assert_eq!(self.victim.notes().unwrap(), ["well"]);
    }

    /// A new object that only the raw peer holds, and the wire on which it reports its end.
    fn make_object(&self) -> (Reference, Wire) {
        let (freed, wire) = Wire::new();
        let call = self.target.call(MAKE_OBJECT, &[], 1, FIRST_OBJECT);
        (self.peer.lane(&self.target).fetch(&call, &[wire.into()]), freed)
    }
}

fn look_up(peer: &RawPeer, dir: &TempDir, puppet: &Puppet) -> Reference {
    let (manager, name) = (Reference::of_manager(dir.path()), puppet.name());
    let name = [&(name.len() as u64).to_le_bytes(), name.as_bytes()].concat();
    peer.lane(&manager).fetch(&manager.call(1, &[], 0, &name), &[])
}

fn announce_area(lane: &Connection) {
    lane.send(&2u32.to_le_bytes(), &[hostdroid_sys::SharedMemory::create(c"test", 2 << 20).unwrap().1]);
}

fn says(packet: &[u8], text: &str) -> bool {
    String::from_utf8_lossy(packet).contains(text)
}

fn random_bytes(random: &mut TestRng) -> Vec<u8> {
    let mut bytes = vec![0; 1 + random.next_u32() as usize % 200];
    random.fill_bytes(&mut bytes);
    bytes
}

#[test]
fn frame_truncated_anywhere_closes_its_lane() {
    let scene = Scene::new();
    let call = scene.target.call(MAKE_BYTES, &[], 0, &[]);
    for length in 1..call.len() {
        let lane = scene.peer.lane(&scene.target);
        assert!(says(&lane.exchange(&call[..length], &[]), "malformed frame"));
        lane.await_close();
    }
    scene.assert_unharmed();
}

#[test]
fn oversized_packet_closes_its_lane() {
    let scene = Scene::new();
    let call = scene.target.call(MAKE_BYTES, &[], 0, &[0; 100_000]);
    assert!(says(&scene.peer.lane(&scene.target).exchange(&call, &[]), "oversized packet"));
    scene.assert_unharmed();
}

#[test]
fn frame_said_to_lie_outside_the_area_closes_its_lane() {
    let scene = Scene::new();
    let (lane, bulk) = (scene.peer.lane(&scene.target), [1, u32::MAX, u32::MAX].map(u32::to_le_bytes));
    announce_area(&lane);
    assert!(says(&lane.exchange(bulk.as_flattened(), &[]), "outside the lane's area"));
    scene.assert_unharmed();
}

#[test]
fn deeply_nested_argument_fails_its_call() {
    let scene = Scene::new();
    let one_level = [0, 0, 0, 0, 1, 0, 0, 0, 0, 0, 0, 0];
    let mut link = scene.peer.link(&scene.target);
    link.post(&scene.target.oneway(POST, 0), &one_level.repeat(40_000));
    let call = scene.target.call(PERFORM, &[], 0, &one_level.repeat(2700));
    let reply = scene.peer.lane(&scene.target).exchange(&call, &[]);
    assert_eq!(reply[4..12], [1, 0, 0, 0, 1, 0, 0, 0], "expected a reply that is an error");
    scene.assert_unharmed();
}

#[test]
fn random_hellos_frames_and_records_harm_nobody() {
    let scene = Scene::new();
    let mut random = TestRng::from_seed(RngAlgorithm::ChaCha, &[3; 32]);
    for _ in 0..100 {
        let peer = RawPeer::new();
        let (stranger, lane) = (RawPeer::connect(&scene.target, "lane"), peer.lane(&scene.target));
        stranger.send(&random_bytes(&mut random), &[]);
        stranger.await_close();
        lane.send(&random_bytes(&mut random), &[]);
        lane.await_close();
        let mut link = peer.link(&scene.target);
        link.post(&random_bytes(&mut random), &[]);
        link.socket.await_close();
    }
    scene.assert_unharmed();
}

#[test]
fn hello_with_another_pid_is_refused() {
    let mut scene = Scene::new();
    scene.peer.id[0] ^= 1;
    scene.peer.lane(&scene.target).await_close();
    scene.assert_unharmed();
}

#[test]
fn peer_of_another_user_is_refused_by_both_ends() {
    const NOBODY: u32 = 65_534;
    let (scene, stranger) = (Scene::new(), Rig::new().puppet());
    let call = || Act::CallRaw(scene.target.0.clone(), scene.target.call(MAKE_BYTES, &[], 0, &[0; 8]));
    stranger.perform(Act::All(vec![Act::Hold(scene.victim.object.clone()), call()])).unwrap();
    if !nix::unistd::geteuid().is_root() || stranger.perform(Act::BecomeUser(NOBODY)).is_err() {
        // The test harness would swallow `eprintln!`.
        return writeln!(std::io::stderr(), "skipped the test with another user: it needs root").unwrap();
    }
    stranger.perform(call()).unwrap();
    assert_eq!(stranger.notes().unwrap(), ["true", "false"]);
    assert_eq!(code_of(stranger.perform(Act::PingHeld)), StatusCode::PERMISSION_DENIED);
    scene.assert_unharmed();
}

#[test]
fn call_to_a_forged_object_fails() {
    let scene = Scene::new();
    let lane = scene.peer.lane(&scene.target);
    for part in [NODE, TOKEN] {
        let call = scene.target.forged_at(part).call(MAKE_BYTES, &[], 0, &[0; 8]);
        assert!(says(&lane.exchange(&call, &[]), "no such object"));
    }
}

#[test]
fn forged_reference_to_the_receivers_own_object_fails_the_call() {
    let scene = Scene::new();
    let call = scene.target.call(HOLD, &[scene.target.forged_at(TOKEN)], 0, FIRST_OBJECT);
    assert!(says(&scene.peer.lane(&scene.target).exchange(&call, &[]), "does not exist"));
}

#[test]
fn forged_reference_does_not_turn_its_owner_against_the_process_that_uses_it() {
    let (scene, other) = (Scene::new(), Scene::new());
    let call = scene.target.call(HOLD, &[other.target.forged_at(TOKEN)], 0, FIRST_OBJECT);
    scene.peer.lane(&scene.target).exchange(&call, &[]);
    let forged = scene.victim.take().unwrap().unwrap();
    forged.post(Act::NoteCaller).unwrap();
    assert_eq!(forged.caller().unwrap_err().to_string(), "FAILED_TRANSACTION: no such object");
    drop(forged);
    other.assert_unharmed();
}

#[test]
fn reference_to_an_earlier_process_with_a_live_pid_is_dead() {
    let (scene, other) = (Scene::new(), Scene::new());
    for part in [BIRTH, NONCE] {
        let call = scene.target.call(HOLD, &[other.target.forged_at(part)], 0, FIRST_OBJECT);
        scene.peer.lane(&scene.target).exchange(&call, &[]);
        assert_eq!(scene.victim.perform(Act::PingHeld).unwrap_err().to_string(), "DEAD_OBJECT");
    }
    other.assert_unharmed();
}

#[test]
fn releasing_more_than_was_received_does_not_free_what_others_hold() {
    let scene = Scene::new();
    let (object, freed) = scene.make_object();
    let mut link = RawPeer::new().link(&scene.target);
    link.post(&[&4u32.to_le_bytes(), object.address(), &u64::MAX.to_le_bytes()].concat(), &[]);
    scene.assert_unharmed();
    assert!(freed.is_silent());
}

#[test]
fn grant_from_a_process_that_dies_before_sending_does_not_keep_the_object_alive() {
    let (scene, grantee) = (Scene::new(), Scene::new());
    let (object, freed) = scene.make_object();
    let mut link = scene.peer.link(&scene.target);
    link.post(&[&1u32.to_le_bytes(), object.address(), grantee.target.owner()].concat(), &[]);
    grantee.victim.stop();
    drop((link, scene.peer));
    scene.victim.notes().unwrap();
    assert!(freed.is_silent());
    grantee.victim.resume();
    freed.hear();
}

#[test]
fn impossible_ring_position_closes_the_link() {
    let scene = Scene::new();
    for written in [5, 3 << 20, u64::MAX] {
        let link = RawPeer::new().link(&scene.target);
        link.publish_up_to(written);
        link.socket.await_close();
    }
    scene.assert_unharmed();
}

#[test]
fn oneway_calls_beyond_the_buffer_close_the_link() {
    let scene = Scene::new();
    let mut link = scene.peer.link(&scene.target);
    link.post(&scene.target.oneway(POST, 0), &[0xff; 600_000]);
    link.socket.await_close();
    scene.assert_unharmed();
}

#[test]
fn oneway_call_without_its_descriptors_closes_the_link() {
    let scene = Scene::new();
    let mut link = scene.peer.link(&scene.target);
    link.post(&scene.target.oneway(POST, 1), &[]);
    link.socket.await_close();
    scene.assert_unharmed();
}

#[test]
fn peers_that_stall_at_any_point_hold_no_thread() {
    let scene = Scene::new();
    scene.victim.perform(Act::LimitThreads(1)).unwrap();
    let stalled = [(); 8].map(|()| {
        let peer = RawPeer::new();
        let (silent, mid_call, deaf) =
            (RawPeer::connect(&scene.target, "lane"), peer.lane(&scene.target), peer.lane(&scene.target));
        announce_area(&mid_call);
        deaf.send(&scene.target.call(MAKE_BYTES, &[], 0, &1_000_000u64.to_le_bytes()), &[]);
        let mut mid_record = peer.link(&scene.target);
        mid_record.write(&scene.target.oneway(POST, 0), &[]);
        (peer, silent, mid_call, deaf, mid_record)
    });
    scene.assert_unharmed();
    drop(stalled);
}

#[test]
fn silent_connections_are_closed_once_there_are_too_many() {
    let scene = Scene::new();
    let silent: Vec<_> = (0..129).map(|_| RawPeer::connect(&scene.target, "lane")).collect();
    silent[0].await_close();
    scene.assert_unharmed();
}

#[test]
fn grant_that_waits_for_a_descriptor_keeps_the_object_alive_past_its_senders_death() {
    let (scene, grantee) = (Scene::new(), Scene::new());
    let (object, freed) = scene.make_object();
    // The victim opens a link to a grantee, and the closing of that link is how the raw peer dies.
    let grant = |to: &[u8]| [&1u32.to_le_bytes(), object.address(), to].concat();
    let bystander = RawPeer::new();
    let mut introduction = bystander.link(&scene.target);
    introduction.post(&grant(&scene.peer.id), &[]);
    scene.victim.notes().unwrap();
    scene.victim.perform(Act::ForbidDescriptors).unwrap();
    grantee.victim.stop();
    scene.peer.link(&scene.target).post(&grant(grantee.target.owner()), &[]);
    drop(scene.peer);
    scene.victim.notes().unwrap();
    scene.victim.perform(Act::LimitDescriptors(None)).unwrap();
    scene.victim.notes().unwrap();
    let hold = scene.target.call(HOLD, &[object], 0, FIRST_OBJECT);
    assert!(!says(&bystander.lane(&scene.target).exchange(&hold, &[]), "does not exist"));
    assert!(freed.is_silent());
}
