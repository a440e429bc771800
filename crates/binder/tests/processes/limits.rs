//! Sizes, and peers that do not keep up.

use std::thread;

use hostdroid_binder::{IBinder, SizeError, SpIBinder, StatusCode};

use crate::puppet::Act;
use crate::rig::{Obituary, Puppet, Rig, Wire};

/// Posts small calls until one fails. Returns how many were accepted, and the error.
fn flood(puppet: &Puppet) -> (usize, hostdroid_binder::Status) {
    (0..1_000_000).find_map(|n| puppet.post(Act::Note(String::new())).err().map(|error| (n, error))).unwrap()
}

#[test]
fn parcel_of_950_000_bytes_is_echoed_ten_times_running() {
    let puppet = Rig::new().puppet();
    for round in 0..10 {
        let bytes = [round, 1, 2, 3, 4].repeat(190_000);
        assert!(puppet.echo_bytes(bytes.clone()).unwrap() == bytes);
    }
}

#[test]
fn sizes_on_both_sides_of_the_packet_limit_pass_in_any_order() {
    let puppet = Rig::new().puppet();
    for length in (32_660..32_780).flat_map(|length| [length, 1, length, 1, 1, 1, 70_000]) {
        assert!(puppet.echo_bytes(vec![7; length]).unwrap() == vec![7; length]);
    }
}

#[test]
fn request_of_1_050_000_bytes_is_too_large() {
    let puppet = Rig::new().puppet();
    let error = puppet.echo_bytes(vec![0; 1_050_000]).unwrap_err();
    assert_eq!(error.transaction_error(), StatusCode::FAILED_TRANSACTION);
    assert_eq!(error.size_error(), Some(SizeError::TooLarge { size: 1_050_008, limit: 1_040_384 }));
    puppet.as_binder().ping_binder().unwrap();
}

#[test]
fn reply_of_1_050_000_bytes_is_too_large() {
    let error = Rig::new().puppet().make_bytes(1_050_000).unwrap_err();
    assert_eq!(error.size_error(), Some(SizeError::TooLarge { size: 1_050_008, limit: 1_040_384 }));
}

#[test]
fn oneway_calls_get_half_the_buffer() {
    let puppet = Rig::new().puppet();
    puppet.post(Act::Carry(vec![0; 520_000])).unwrap();
    let error = puppet.post(Act::Carry(vec![0; 521_000])).unwrap_err();
    assert!(matches!(error.size_error(), Some(SizeError::TooLarge { limit: 520_192, .. })));
}

#[test]
fn calls_under_way_share_the_buffer() {
    let puppet = Rig::new().puppet();
    let (gate, wire) = Wire::new();
    thread::scope(|scope| {
        scope.spawn(|| {
            puppet.perform(Act::All(vec![Act::Block(wire), Act::Carry(vec![0; 600_000])])).unwrap()
        });
        gate.hear();
        let error = puppet.echo_bytes(vec![0; 600_000]).unwrap_err();
        assert!(matches!(error.size_error(), Some(SizeError::BufferFull { size: 600_008, free: ..440_384 })));
        drop(gate);
    });
    puppet.echo_bytes(vec![0; 600_000]).unwrap();
}

#[test]
fn flooding_a_stopped_process_fills_the_buffer_and_loses_no_accepted_call() {
    let puppet = Rig::new().puppet();
    puppet.stop();
    let (accepted, error) = flood(&puppet);
    assert_eq!(error.to_string(), "FAILED_TRANSACTION: buffer full: parcel size 44 bytes, 24 free");
    puppet.resume();
    assert_eq!(puppet.notes().unwrap().len(), accepted);
    puppet.post(Act::Carry(vec![0; 520_000])).unwrap();
}

#[test]
fn flood_from_one_sender_leaves_room_for_another() {
    let [puppet, other] = Rig::new().puppets();
    let (_gate, wire) = Wire::new();
    puppet.post(Act::Block(wire)).unwrap();
    flood(&puppet);
    other.perform(Act::Post(puppet.object.clone(), Box::new(Act::Carry(vec![0; 400_000])))).unwrap();
}

#[test]
fn nothing_but_a_two_way_call_waits_for_a_stopped_process() {
    let [owner, holder] = Rig::new().puppets();
    let (freed, wire) = Wire::new();
    let object = owner.make_object(wire).unwrap();
    owner.stop();
    flood(&owner);
    let _obituary = Obituary::of(&object.as_binder());
    holder.perform(Act::All(vec![Act::Hold(object), Act::Mourn(Wire::new().1)])).unwrap();
    drop(holder.take().unwrap());
    owner.resume();
    freed.hear();
}

#[test]
fn releases_that_overflow_the_ring_of_a_stopped_owner_arrive_later() {
    let [owner, other] = Rig::new().puppets();
    let (freed, wire) = Wire::new();
    let object = owner.make_object(wire).unwrap();
    owner.stop();
    let copies: Vec<Option<SpIBinder>> = vec![Some(object.as_binder()); 20_000];
    let error = (0..10).find_map(|_| other.echo_binders(copies.clone()).err()).unwrap();
    assert!(matches!(error.size_error(), Some(SizeError::BufferFull { .. })));
    drop((copies, object));
    owner.resume();
    freed.hear();
}
