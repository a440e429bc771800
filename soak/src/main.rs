//! Kills, stops and continues busy apps at random, and audits what they saw. Run it with `scripts/soak`.

mod audit;
mod footprint;
mod storm;

use std::time::Instant;

use anyhow::{Result, ensure};
use clap::Parser;

use crate::storm::Storm;

/// Kills between two audits.
const ROUND: u32 = 50;

/// Enough for the journal's rings, the exit history and the allocator's arenas to reach their working size.
const WARM_UP_KILLS: u32 = 300;

/// Kills, stops and continues busy apps at random, and audits what they saw.
#[derive(Parser)]
#[command(name = "scripts/soak", bin_name = "scripts/soak")]
struct Options {
    /// Fixes the order of the blows; their timing still varies [default: random]
    #[arg(long)]
    seed: Option<u64>,
    /// How many processes to kill after warming up
    #[arg(long, default_value_t = 10_000)]
    kills: u32,
    /// Keep every core busy meanwhile
    #[arg(long)]
    load: bool,
}

fn main() -> Result<()> {
    let options = Options::parse();
    let seed = options.seed.unwrap_or_else(|| fastrand::u64(..1_000_000));
    println!("seed {seed}");
    if options.load {
        for _ in 0..std::thread::available_parallelism()?.get() {
            std::thread::spawn(|| {
                loop {
                    std::hint::spin_loop()
                }
            });
        }
    }
    let (mut storm, start) = (Storm::brew(seed)?, Instant::now());
    rage(&mut storm, WARM_UP_KILLS)?;
    let before = storm.footprint_at_rest()?;
    rage(&mut storm, options.kills)?;
    let after = storm.footprint_at_rest()?;

    println!("{} in {:.0?}\n{}", storm.tally(), start.elapsed(), before.beside(&after));
    let leaks = before.leaks(&after);
    ensure!(leaks.is_empty(), "{}", leaks.join("; "));
    println!(
        "no hang, no zombie, no leak; every death link fired once, and every accepted call arrived in order"
    );
    Ok(())
}

fn rage(storm: &mut Storm, kills: u32) -> Result<()> {
    let rounds = (0..kills).step_by(ROUND as usize);
    rounds.map(|done| ROUND.min(kills - done)).try_for_each(|kills| storm.round(kills))
}
