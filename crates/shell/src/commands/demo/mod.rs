//! `demo`: a launch, two kills and the recoveries, on a throwaway device.

use clap::Args;
use hostdroid_journal::{Event, Kind};
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use super::boot::BootArgs;
use crate::cli::Run;
use crate::{Error, Result, Shell};

const NOTES: &str = "demo.notes";
const PLAYER: &str = "demo.player";

/// Show a cold launch, a kill and the recovery, on a throwaway device
#[derive(Args)]
#[command(after_help = "Example:\n  hostdroid demo")]
pub(super) struct Demo {}

impl Run for Demo {
    fn run(self, _: &Shell) -> Result {
        let (_device, shell) = BootArgs::default().throwaway()?;
        let tour = Tour(&shell);
        tour.install(include_str!("notes.xml"))?;
        tour.install(include_str!("player.xml"))?;

        tour.heading("A cold launch: the zygote's child attaches to the system and becomes the app.")?;
        tour.command("am start -W --timeline -n demo.notes/.List")?;

        tour.heading("The app binds a service in another process, which is then killed.")?;
        tour.watch(|| tour.command("act top bind -n demo.player/.Playback"))?;
        tour.watch(|| tour.kill(PLAYER))?;

        tour.heading("A second later the system restarts the service, and the client is connected again.")?;
        tour.watch(|| tour.command("clock advance 1s"))?;

        tour.heading(
            "The user types a draft and opens another screen. The app is killed, and the draft survives.",
        )?;
        tour.command("act top put draft hello")?;
        tour.command("act top start -n demo.notes/.Editor")?;
        tour.watch(|| tour.kill(NOTES))?;

        tour.heading("Those were real processes and real signals. Now try your own manifest:")?;
        writeln!(
            shell,
            "hostdroid boot && hostdroid pm install AndroidManifest.xml && hostdroid am start -W PACKAGE"
        )
    }
}

struct Tour<'a>(&'a Shell);

impl Tour<'_> {
    fn install(&self, manifest: &str) -> Result {
        let folder = tempfile::tempdir_in(self.0.dir())?;
        let path = folder.path().join("AndroidManifest.xml");
        std::fs::write(&path, manifest)?;
        super::pm::install_path(self.0, &path)
    }

    fn heading(&self, text: &str) -> Result {
        match self.0.use_color() {
            true => writeln!(self.0, "\n\x1b[1m# {text}\x1b[0m"),
            false => writeln!(self.0, "\n# {text}"),
        }
    }

    fn command(&self, line: &str) -> Result {
        writeln!(self.0, "$ hostdroid {line}")?;
        self.0.run(line.split(' '))
    }

    fn kill(&self, process: &str) -> Result {
        let found = self.0.init()?.processes().into_iter().find(|(_, name)| name == process);
        let (pid, _) = found.ok_or_else(|| Error::new(format!("{process} is not running")))?;
        writeln!(self.0, "$ kill -9 {pid}    # {process}")?;
        Ok(kill(Pid::from_raw(pid), Signal::SIGKILL)?)
    }

    /// Prints the events that `action` causes, with the time since it began.
    fn watch(&self, action: impl FnOnce() -> Result) -> Result {
        self.0.run(["idle"])?;
        let journal = self.0.journal()?;
        let (seq, start) = (journal.last_seq(), journal.now());
        action()?;
        self.0.run(["idle"])?;
        journal.events_since(seq).filter(is_part_of_the_story).try_for_each(|event| {
            let millis = (event.time_us as f64 - start.as_micros() as f64) / 1e3;
            let pid = event.pid.map(|pid| pid.to_string()).unwrap_or_default();
            writeln!(self.0, "{millis:>7.3} ms {pid:>7}  {:<12} {}", event.process, describe(&event))
        })
    }
}

fn is_part_of_the_story(event: &Event) -> bool {
    event.process.starts_with("demo.")
        && !matches!(
            &*event.event,
            "attachBaseContext" | "onTrimMemory" | "onPostCreate" | "onTopResumedActivityChanged"
        )
}

fn describe(event: &Event) -> String {
    let class = event.component.as_deref().and_then(|component| component.rsplit('.').next());
    match (event.kind, class, &event.detail["state"]) {
        (Kind::Connection, Some(class), _) => format!("{}({class})", event.event),
        (_, Some(class), state) if state.is_object() => format!("{class}.{}({state})", event.event),
        (_, Some(class), _) => format!("{class}.{}", event.event),
        (_, None, _) => event.event.clone(),
    }
}
