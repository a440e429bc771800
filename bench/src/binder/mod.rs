//! Typed binder calls, traced as on a device, beside other ways for two processes to talk.

mod channel;
mod death;
mod ours;
#[cfg(feature = "rsbinder")]
mod rpc;
mod socket;

use std::path::Path;
use std::sync::Barrier;
use std::time::Duration;

use anyhow::{Result, anyhow, ensure};

use crate::helper::{Helper, Role};
use crate::measure::{Pinned, Samples, interleave, time};
use crate::report::Report;

pub const ROLES: &[Role] = &[
    ours::SERVER,
    socket::SERVER,
    channel::SERVER,
    #[cfg(feature = "rsbinder")]
    rpc::SERVER,
    death::BARE_VICTIM,
];

/// A transport: its server, and how to connect to it.
struct Transport {
    server: Role,
    connect: fn(&Path) -> Result<Box<dyn Client>>,
}

const TRANSPORTS: &[Transport] = &[
    Transport { server: ours::SERVER, connect: ours::connect },
    Transport { server: socket::SERVER, connect: socket::connect },
    Transport { server: channel::SERVER, connect: channel::connect },
    #[cfg(feature = "rsbinder")]
    Transport { server: rpc::SERVER, connect: rpc::connect },
];

trait Client: Send {
    /// Has the server send `bytes` back, and returns how many came.
    fn echo(&mut self, bytes: &[u8]) -> Result<usize>;
    /// Sends `bytes` without waiting.
    fn post(&mut self, bytes: &[u8]) -> Result<()>;
    /// Waits until the server has handled all posts, and returns their number since the last time.
    fn collect(&mut self) -> Result<u32>;
}

/// How many oneway calls are sent before the sender waits for them. They fit into binder's buffer.
const WINDOW: u32 = 4000;

/// The times of one placement, pinned or not.
struct Results {
    small: Vec<Samples>,
    page: Vec<Samples>,
    large: Vec<Samples>,
    oneway: Vec<Samples>,
    death: Vec<Samples>,
}

pub fn run(report: &mut Report) -> Result<()> {
    hostdroid_sys::process::raise_descriptor_limit()?;
    ours::join_journal()?;
    let pinned = Pinned::new().and_then(|_pinned| measure(report, "pinned"))?;
    if report.wants_tables() {
        measure(report, "unpinned")?;
    }
    for (key, samples, peer, at_most) in [
        ("call_64b_vs_socket", &pinned.small, "socket", 1.25),
        ("call_4k_vs_socket", &pinned.page, "socket", 1.25),
        ("call_512k_vs_socket", &pinned.large, "socket", 1.5),
        ("call_64b_vs_rsbinder", &pinned.small, "rsbinder", 0.85),
        ("call_512k_vs_ipc_channel", &pinned.large, "ipc-channel", 0.5),
        ("oneway_vs_ipc_channel", &pinned.oneway, "ipc-channel", 1.0),
        ("death_vs_socket", &pinned.death, "socket", 1.5),
    ] {
        if let Some(theirs) = samples.iter().find(|samples| samples.name == peer) {
            report.ratio(key, samples[0].median(), theirs.median(), at_most);
        }
    }
    Ok(())
}

fn measure(report: &Report, placement: &str) -> Result<Results> {
    let dir = tempfile::tempdir()?;
    let dir = dir.path();
    hostdroid_binder::system::host_service_manager(dir)?;
    let servers: Result<Vec<_>> =
        TRANSPORTS.iter().map(|transport| Helper::start(&transport.server, dir)).collect();
    let servers = servers?;
    report.heading(placement, &names());
    let row =
        |label: &str, samples: Result<Vec<Samples>>| samples.inspect(|samples| report.row(label, samples));
    let small = row("call, 64 B", calls(dir, 64, 1, 300, 60))?;
    let page = row("call, 4 KiB", calls(dir, 4 << 10, 1, 300, 40))?;
    let large = row("call, 512 KiB", calls(dir, 512 << 10, 1, 20, 15))?;
    let oneway = row("oneway, 64 B, each", oneway(dir))?;
    if report.wants_tables() {
        row("call, 64 B, 8 clients", calls(dir, 64, 8, 300, 8))?;
        row("call, 64 B, 64 clients", calls(dir, 64, 64, 100, 4))?;
        row("call, 64 B, after a pause", calls_after_a_pause(dir))?;
    }
    drop(servers);
    Ok(Results { small, page, large, oneway, death: row("SIGKILL to noticed", death::measure(dir))? })
}

fn names() -> Vec<&'static str> {
    TRANSPORTS.iter().map(|transport| transport.server.name).collect()
}

/// So many clients of each transport.
fn connect(dir: &Path, count: usize) -> Result<Vec<Vec<Box<dyn Client>>>> {
    TRANSPORTS.iter().map(|transport| (0..count).map(|_| (transport.connect)(dir)).collect()).collect()
}

fn time_echo(client: &mut dyn Client, bytes: &[u8]) -> Result<Duration> {
    time(|| {
        ensure!(client.echo(bytes)? == bytes.len(), "the echo is incomplete");
        Ok(())
    })
}

/// Round trips of `size` bytes each way, from `clients` threads at once.
fn calls(dir: &Path, size: usize, clients: usize, per_turn: usize, rounds: usize) -> Result<Vec<Samples>> {
    let (mut connected, bytes, start) = (connect(dir, clients)?, vec![0xa5; size], Barrier::new(clients));
    let run = |client: &mut Box<dyn Client>| {
        start.wait();
        (0..per_turn).map(|_| time_echo(client.as_mut(), &bytes)).collect::<Result<Vec<_>>>()
    };
    interleave(&names(), rounds, |index| match &mut connected[index][..] {
        [only] => run(only),
        all => std::thread::scope(|scope| {
            let threads: Vec<_> = all.iter_mut().map(|client| scope.spawn(|| run(client))).collect();
            let times =
                threads.into_iter().map(|thread| thread.join().map_err(|_| anyhow!("a client panicked"))?);
            Ok(times.collect::<Result<Vec<_>>>()?.concat())
        }),
    })
}

/// Single calls to a server that has gone back to sleep.
fn calls_after_a_pause(dir: &Path) -> Result<Vec<Samples>> {
    let mut connected = connect(dir, 1)?;
    interleave(&names(), 200, |index| {
        std::thread::sleep(Duration::from_millis(2));
        Ok(vec![time_echo(connected[index][0].as_mut(), &[0xa5; 64])?])
    })
}

/// The time for each delivered message, in windows sent back to back.
fn oneway(dir: &Path) -> Result<Vec<Samples>> {
    let mut connected = connect(dir, 1)?;
    interleave(&names(), 20, |index| {
        let client = &mut connected[index][0];
        let window = time(|| {
            (0..WINDOW).try_for_each(|_| client.post(&[0xa5; 64]))?;
            ensure!(client.collect()? == WINDOW, "messages were lost");
            Ok(())
        })?;
        Ok(vec![window / WINDOW])
    })
}
