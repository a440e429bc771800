//! The `activity` service: the process side of the activity manager.

use std::ffi::CStr;
use std::io::Write;
use std::time::{Duration, UNIX_EPOCH};

use hostdroid_activity_manager::StopCause;
use hostdroid_binder::{ExceptionCode, Interface, Result, Status, StatusCode, Strong};
use hostdroid_protocol::content::PackageName;
use hostdroid_protocol::process::{
    Actor, ApplicationExitInfo, CrashInfo, DeviceState, IActivityManager, IApplicationThread, IProcessProbe,
    Outcome, Pid, ProbeAnswer, ProbeRound, ProcessSelector, ShellCommand, StartSeq, TrimLevel,
};
use hostdroid_protocol::reply::Replier;
use hostdroid_sys::LocalTime;

use crate::caller::{caller, privileged_caller};
use crate::server::Server;
use crate::{apps, settle};

pub(crate) struct ActivityManagerService(pub &'static Server);

impl IActivityManager for ActivityManagerService {
    fn attach_application(
        &self,
        thread: &Strong<dyn IApplicationThread>,
        probe: &Strong<dyn IProcessProbe>,
        seq: StartSeq,
    ) -> Result<()> {
        apps::attach(self.0, caller(), thread, probe, seq);
        Ok(())
    }

    fn handle_application_crash(&self, crash: CrashInfo) -> Result<()> {
        self.0.step(|manager| manager.handle_application_crash(caller().pid, &crash));
        Ok(())
    }

    fn report_main_thread(&self, description: String) -> Result<()> {
        self.0.step(|manager| manager.main_thread_described(caller().pid, &description));
        Ok(())
    }

    fn report_drained(&self, round: ProbeRound, answer: ProbeAnswer) -> Result<()> {
        self.0.with_core(|core| core.probes.answer(round, caller().pid, answer));
        Ok(())
    }

    fn force_stop_package(&self, package: &PackageName) -> Result<()> {
        let cause = StopCause::Requested(privileged_caller("forceStopPackage()")?.pid);
        self.0.step_and_reap(|manager| manager.force_stop_package(package, cause));
        Ok(())
    }

    fn kill_background_processes(&self, package: &PackageName) -> Result<()> {
        privileged_caller("killBackgroundProcesses()")?;
        self.0.step_and_reap(|manager| manager.kill_background_processes(package));
        Ok(())
    }

    fn kill_all_background_processes(&self) -> Result<()> {
        privileged_caller("killAllBackgroundProcesses()")?;
        self.0.step_and_reap(|manager| manager.kill_all_background_processes());
        Ok(())
    }

    fn crash_application(&self, target: &ProcessSelector) -> Result<()> {
        privileged_caller("crashApplication()")?;
        self.0.step(|manager| manager.crash_application(target));
        Ok(())
    }

    fn set_process_memory_trim_level(&self, target: &ProcessSelector, level: TrimLevel) -> Result<()> {
        privileged_caller("setProcessMemoryTrimLevel()")?;
        (self.0.step(|manager| manager.send_trim_memory(target, level))).map_err(|refused| {
            Status::new_exception_str(ExceptionCode::ILLEGAL_ARGUMENT, Some(refused.to_string()))
        })
    }

    fn set_max_cached_processes(&self, limit: Option<u32>) -> Result<()> {
        privileged_caller("setProcessLimit()")?;
        self.0.step(|manager| manager.set_max_cached_processes(limit));
        Ok(())
    }

    fn get_max_cached_processes(&self) -> Result<Option<u32>> {
        Ok(self.0.lock().manager.max_cached_processes())
    }

    fn get_historical_process_exit_reasons(&self) -> Result<Vec<ApplicationExitInfo>> {
        Ok(self.0.lock().manager.exit_reasons(caller().pid))
    }

    fn get_state(&self) -> Result<DeviceState> {
        privileged_caller("getState()")?;
        let manager = &self.0.lock().manager;
        Ok(DeviceState {
            init_pid: Pid(self.0.start.init_pid),
            zygote_pid: Pid(self.0.start.zygote_pid),
            system_server_pid: Pid::own(),
            processes: manager.process_summaries(),
            tasks: manager.task_summaries(),
            services: manager.service_summaries(),
        })
    }

    fn wait_for_idle(&self, timeout: Duration, reply: Replier<Outcome>) -> Result<()> {
        privileged_caller("waitForIdle()")?;
        settle::wait_for_idle(self.0, timeout, reply);
        Ok(())
    }

    fn advance_clock(&self, by: Duration, reply: Replier<Outcome>) -> Result<()> {
        privileged_caller("advanceClock()")?;
        settle::advance_clock(self.0, by, reply);
        Ok(())
    }

    fn act(&self, actor: Actor, command: ShellCommand) -> Result<()> {
        privileged_caller("act()")?;
        self.0.step(|manager| manager.act(&actor, command));
        Ok(())
    }
}

impl Interface for ActivityManagerService {
    fn dump(&self, writer: &mut dyn Write, args: &[&CStr]) -> Result<(), StatusCode> {
        answer_dump(writer, args, |args| self.0.lock().manager.dump(args, local_time))
    }
}

/// Writes a dump that was made under the lock once the lock is free. Bad arguments give their cause and `BAD_VALUE`.
///
/// Only the shell may ask: an app could pass a descriptor that never drains.
pub(crate) fn answer_dump(
    writer: &mut dyn Write,
    args: &[&CStr],
    dump: impl FnOnce(&[&str]) -> Outcome<String>,
) -> Result<(), StatusCode> {
    privileged_caller("dump").map_err(|_| StatusCode::PERMISSION_DENIED)?;
    let args: Vec<&str> =
        args.iter().map(|arg| arg.to_str()).collect::<Result<_, _>>().or(Err(StatusCode::BAD_VALUE))?;
    let dumped = dump(&args);
    let (Ok(text) | Err(text)) = &dumped;
    writer.write_all(text.as_bytes()).or(Err(StatusCode::FAILED_TRANSACTION))?;
    dumped.map(drop).or(Err(StatusCode::BAD_VALUE))
}

/// `2026-01-31 23:59:59.999`, in the user's time zone.
pub(crate) fn local_time(unix_time: Duration) -> String {
    let LocalTime { year, month, day, hour, minute, second, nanosecond } =
        LocalTime::of(UNIX_EPOCH + unix_time);
    format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}.{:03}", nanosecond / 1_000_000)
}
