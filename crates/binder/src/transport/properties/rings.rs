//! A ring is a queue, and its two sides survive whatever the other does to the memory.

use std::collections::VecDeque;
use std::sync::Arc;

use hostdroid_sys::SharedMemory;
use proptest::collection::vec;
use proptest::prelude::*;

use super::config;
use crate::transport::ring::{self, Ring, RingReader, RingWriter};

fn ring() -> (Ring, RingWriter, RingReader) {
    let ring = Ring { memory: Arc::new(SharedMemory::create(c"test", ring::SIZE).unwrap().0), start: 0 };
    (ring.clone(), RingWriter::new(ring.clone()), RingReader::new(ring))
}

/// One pass that takes at most `most` records.
fn read(reader: &mut RingReader, most: usize) -> std::io::Result<Vec<(u64, Vec<u8>)>> {
    reader.begin()?;
    let mut records = Vec::new();
    while let Some(record) = reader.pop(|_| records.len() < most)? {
        records.push((record.stamp, [record.frame, &record.data].concat()));
    }
    reader.finish();
    Ok(records)
}

proptest! {
    #![proptest_config(config(40))]

    #[test]
    fn records_come_out_whole_and_in_order(steps in vec((prop_oneof![0..100usize, 0..900_000usize], 0..3usize), 0..60)) {
        let (_, mut writer, mut reader) = ring();
        let mut expected = VecDeque::new();
        for (stamp, (length, reads)) in (0..).zip(steps) {
            let bytes = [stamp as u8, 1, 2].repeat(length / 3);
            prop_assert!(writer.has_room(bytes.len()) || !expected.is_empty());
            if writer.has_room(bytes.len()) {
                let (frame, data) = bytes.split_at(bytes.len() / 2);
                writer.push(stamp, frame, data, 0);
                expected.push_back((stamp, bytes));
            }
            let due: Vec<_> = expected.drain(..reads.min(expected.len())).collect();
            prop_assert!(read(&mut reader, reads).unwrap() == due);
        }
    }

    #[test]
    fn scribbled_ring_yields_no_more_than_it_can_hold(
        scribbles in vec((0..24usize, prop_oneof![0..300u64, 0..5_000_000u64, any::<u64>()]), 1..20),
    ) {
        let (ring, mut writer, mut reader) = ring();
        for (word, value) in scribbles {
            if writer.has_room(3000) {
                writer.push(0, &[], &[0; 3000], 1);
            }
            ring.memory.write(8 * word, &value.to_le_bytes());
            let Ok(records) = read(&mut reader, 1000) else { break };
            prop_assert!(records.iter().map(|(_, bytes)| bytes.len()).sum::<usize>() <= ring::SIZE);
        }
    }
}
