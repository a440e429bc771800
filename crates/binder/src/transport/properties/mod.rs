//! Seeded property tests of the parts that read what a peer wrote, or count references.

mod frames;
mod reference_counting;
mod rings;

use proptest::test_runner::{Config, RngSeed};

use super::wire::ProcessId;

fn config(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(14), failure_persistence: None, ..Config::default() }
}

fn process(number: usize) -> ProcessId {
    ProcessId { pid: number as i32, birth: 0, nonce: 0 }
}
