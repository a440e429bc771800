//! The device, and the blows that it takes.

use std::collections::BTreeSet;
use std::fs::File;
use std::io::{BufReader, Seek};
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use hostdroid_test::Device;
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use crate::audit::Audit;
use crate::footprint::{Footprint, zombies_of};

const APPS: [&str; 5] = ["soak.a", "soak.b", "soak.c", "soak.d", "soak.e"];
const LAUNCHER: &str = "org.hostdroid.launcher";
const SYSTEM: [(&str, &str); 3] =
    [("init", "init_pid"), ("zygote", "zygote_pid"), ("system_server", "system_server_pid")];

pub struct Storm {
    device: Device,
    random: fastrand::Rng,
    diary: BufReader<File>,
    audit: Audit,
    system: Vec<(&'static str, i32)>,
    stopped: BTreeSet<&'static str>,
    kills: u32,
    stops: u32,
}

impl Storm {
    /// Boots a device with the apps. Its clock is manual, so that only this program decides what times out.
    pub fn brew(seed: u64) -> Result<Self> {
        let device = Device::builder().manual_clock().boot();
        let diary = device.dir().join("sdcard/diary");
        File::create(&diary)?;
        let library = std::env::current_exe()?.with_file_name("libhostdroid_soak_app.so");
        let manifest = device.dir().join("sdcard/AndroidManifest.xml");
        std::fs::write(&manifest, include_str!("../app/AndroidManifest.xml"))?;
        let (peers, named_diary) =
            (format!("peers={}", APPS.join(",")), format!("diary={}", diary.display()));
        for package in APPS {
            let options = [
                "pm",
                "install",
                "--package",
                package,
                "--placeholder",
                &peers,
                "--placeholder",
                &named_diary,
            ];
            let paths = ["--library".as_ref(), library.as_os_str(), manifest.as_os_str()];
            device.run([&options.map(AsRef::as_ref)[..], &paths].concat());
        }
        let (system, diary) =
            (system_pids(&device)?, BufReader::new(File::options().read(true).write(true).open(diary)?));
        let random = fastrand::Rng::with_seed(seed);
        Ok(Self {
            device,
            random,
            diary,
            audit: Audit::default(),
            system,
            stopped: BTreeSet::new(),
            kills: 0,
            stops: 0,
        })
    }

    /// Strikes until so many processes have been killed, lets the device settle, and audits it.
    pub fn round(&mut self, kills: u32) -> Result<()> {
        let goal = self.kills + kills;
        while self.kills < goal {
            self.strike();
        }
        for process in std::mem::take(&mut self.stopped) {
            self.signal(process, Signal::SIGCONT);
        }
        self.check()?;
        self.device.advance_clock(Duration::from_secs(self.random.u64(..30)));
        self.check()
    }

    fn strike(&mut self) {
        let [app, other] = [(); 2].map(|()| APPS[self.random.usize(..APPS.len())]);
        let victim = if self.random.u32(..12) == 0 { LAUNCHER } else { app };
        match self.random.u32(..100) {
            0..35 if self.signal(victim, Signal::SIGKILL) => self.kills += 1,
            0..35 => {}
            35..42 if self.signal(victim, Signal::SIGSTOP) => {
                self.stopped.insert(victim);
                self.stops += 1;
            }
            35..52 => _ = self.stopped.pop_first().map(|process| self.signal(process, Signal::SIGCONT)),
            52..70 => _ = self.device.run(format!("am start -n {app}/.Main")),
            70..92 => {
                _ = self.device.run(format!("am broadcast --async -n {app}/.Trigger --es next {other}"))
            }
            92..95 => _ = self.device.run(format!("am startservice -n {app}/.Relay")),
            95..98 => {
                _ = self.device.run("am start -a android.intent.action.MAIN -c android.intent.category.HOME")
            }
            _ => _ = self.device.run(format!("am force-stop {app}")),
        }
    }

    /// Says whether the process was there to take the signal.
    fn signal(&self, process: &str, signal: Signal) -> bool {
        let pid = self.device.pid_of(process).filter(|&pid| !hostdroid_sys::procfs::is_doomed(pid));
        pid.is_some_and(|pid| kill(Pid::from_raw(pid), signal).is_ok())
    }

    /// `idle` fails, and names what is busy, if anything hangs.
    fn check(&mut self) -> Result<()> {
        self.device.idle();
        ensure!(
            system_pids(&self.device)? == self.system,
            "the framework has rebooted:\n{}",
            self.device.logcat()
        );
        let crashes = self.device.run("logcat -d -b crash");
        ensure!(crashes.is_empty(), "something crashed:\n{crashes}");
        let zombies: Vec<_> = self.system.iter().flat_map(|&(_, pid)| zombies_of(pid)).collect();
        ensure!(zombies.is_empty(), "zombies are left: {zombies:?}");
        let state = self.device.state();
        let processes = state["processes"].as_array().context("no processes in the state")?;
        self.audit.read(&mut self.diary)?;
        // The apps are idle and append, so what has been read can go.
        self.diary.get_ref().set_len(0)?;
        self.diary.rewind()?;
        self.audit.close_books(&processes.iter().filter_map(|process| process["pid"].as_i64()).collect())
    }

    /// What the system's processes hold with only a fresh home running.
    pub fn footprint_at_rest(&mut self) -> Result<Footprint> {
        // Until the last is stopped, one may bring another back.
        while let Some(app) = APPS.iter().find(|app| self.device.pid_of(app).is_some()) {
            self.device.run(["am", "force-stop", app]);
        }
        self.device.advance_clock(Duration::from_secs(3600));
        for package in APPS {
            self.device.step(["am", "force-stop", package]);
        }
        self.check()?;
        // Not `idle`, whose probe may make home open a second connection.
        let seq = self.device.last_seq();
        self.device.run(["am", "force-stop", LAUNCHER]);
        self.device.wait_for_after(seq, "onResume");
        Footprint::of(&self.system)
    }

    pub fn tally(&self) -> String {
        format!("{} kills, {} stops, {}", self.kills, self.stops, self.audit)
    }
}

fn system_pids(device: &Device) -> Result<Vec<(&'static str, i32)>> {
    let state = device.state();
    SYSTEM.iter().map(|&(name, key)| Ok((name, state[key].as_i64().context(key)?.try_into()?))).collect()
}
