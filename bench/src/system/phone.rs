//! A device, and the timing of single operations on it.

use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Result, anyhow, bail};
use hostdroid_binder::Strong;
use hostdroid_init::Connection;
use hostdroid_protocol::activity::{ACTIVITY_TASK_SERVICE, IActivityTaskManager, LaunchEnd, LaunchState};
use hostdroid_protocol::content::{ComponentName, Intent, IntentFlags};
use hostdroid_protocol::reply;
use hostdroid_test::{App, Device};
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use super::apps;
use crate::measure::time;

pub struct Phone {
    pub device: Device,
    init: Connection,
    tasks: Strong<dyn IActivityTaskManager>,
}

impl Phone {
    pub fn boot(apps: &[App]) -> Result<Self> {
        let device = apps.iter().cloned().fold(Device::builder(), |builder, app| builder.install(app)).boot();
        device.idle();
        let tasks = device.service_manager().check_interface(ACTIVITY_TASK_SERVICE)?;
        Ok(Self { init: Connection::open(device.dir())?, device, tasks })
    }

    pub fn program(&self) -> PathBuf {
        self.device.command("").get_program().into()
    }

    /// From the start request, with home in front, to the answer that the first frame is drawn.
    pub fn time_cold_launch(&self, activity: &str) -> Result<Duration> {
        let component: ComponentName = activity.parse()?;
        let intent = Intent::for_component(component.clone()).with_flags(IntentFlags::ACTIVITY_NEW_TASK);
        let (waiter, pending) = reply::channel()?;
        let took = time(|| {
            self.tasks.start_activity_and_wait(intent, waiter)??;
            match pending.wait(None)?.map_err(|cause| anyhow!(cause))?.end {
                LaunchEnd::Drawn(LaunchState::Cold, _) => Ok(()),
                other => bail!("the launch ended as {other:?}"),
            }
        })?;
        self.device.idle();
        self.device.step(["am", "force-stop", component.package().as_str()]);
        Ok(took)
    }

    /// From the SIGKILL of a bound service's process to the client's `onServiceDisconnected`.
    pub fn time_disconnect(&self) -> Result<Duration> {
        self.device.step(["act", apps::NOTES, "bind", "-n", apps::PLAYER_SERVICE]);
        let took = self.time_death(apps::PLAYER, "onServiceDisconnected")?;
        for package in [apps::NOTES, apps::PLAYER] {
            self.device.step(["am", "force-stop", package]);
        }
        Ok(took)
    }

    /// From the SIGKILL of `process` to an event, as the process that records the event has timed it.
    pub fn time_death(&self, process: &str, event: &str) -> Result<Duration> {
        let (pid, seq) = (self.device.pid(process), self.device.last_seq());
        let killed_at = self.init.journal().now();
        kill(Pid::from_raw(pid), Signal::SIGKILL)?;
        let noticed_at = Duration::from_micros(self.device.wait_for_after(seq, event).time_us);
        self.device.idle();
        Ok(noticed_at - killed_at)
    }
}
