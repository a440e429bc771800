//! Running an Instrumentation in its target's process.

use std::collections::BTreeMap;
use std::sync::Arc;

use hostdroid_protocol::component::{
    Answer, ComponentCommand, ComponentError, InstrumentationRequest, InstrumentationResult,
    InstrumentationRun,
};
use hostdroid_protocol::content::{Bundle, PackageName};
use hostdroid_protocol::pm::{ApplicationInfo, InstrumentationInfo};

use super::Requester;
use super::clients::{Client, require_shell};
use super::outbox::admit_extra;
use crate::oom::{Claim, Claims};
use crate::process::{Departed, Departure, HostingType, ProcessKey, ProcessRequest};
use crate::{ActivityManager, Caller, ProcessId, StopCause};

#[derive(Debug, Default)]
pub(super) struct Instrumentations(BTreeMap<ProcessId, ActiveInstrumentation>);

#[derive(Debug)]
struct ActiveInstrumentation {
    run: InstrumentationRun,
    /// Whether its process has been told.
    sent: bool,
    restart: bool,
    starter: Option<Client>,
}

impl Instrumentations {
    pub fn claim(&self, claims: &mut Claims) {
        self.0.keys().for_each(|&process| claims.claim(process, Claim::Instrumentation));
    }
}

impl ActivityManager {
    /// Runs an instrumentation. A session hears of its end.
    pub fn start_instrumentation(&mut self, requester: Requester, request: InstrumentationRequest) -> Answer {
        require_shell(requester.caller, "run an instrumentation")?;
        let InstrumentationRequest { name, arguments, watcher, restart } = request;
        admit_extra("the arguments", &arguments)?;
        let info = self.packages.instrumentation(&name).ok_or_else(|| {
            ComponentError::NotFound(format!(
                "Unable to find instrumentation info for: ComponentInfo{{{name}}}"
            ))
        })?;
        let target = self.instrumented_application(&info)?;
        if restart {
            self.force_stop_package(&target.package, StopCause::StartInstrumentation);
            // The end of an earlier instrumentation stops the package once more, and that must come first.
            self.bury_the_dead();
        }
        let process = self
            .start_process(ProcessRequest::for_application(&target, HostingType::AddedApplication))
            .map_err(|refused| {
                ComponentError::Unavailable(format!("can't start {}: {refused}", target.package))
            })?;
        if self.is_instrumented(process) {
            return Err(ComponentError::Unavailable(format!(
                "{} is being instrumented already",
                target.package
            )));
        }
        let (run, starter) =
            (InstrumentationRun { info, arguments, watcher }, self.client_of(requester).ok());
        self.components
            .instrumentations
            .0
            .insert(process, ActiveInstrumentation { run, sent: false, restart, starter });
        if self.processes.running(&ProcessKey::main(&target)).is_some() {
            self.instrumentation_process_attached(process);
        }
        Ok(())
    }

    /// A process loads one library. If the instrumenting package has one, that takes the target's place.
    fn instrumented_application(&self, info: &InstrumentationInfo) -> Answer<Arc<ApplicationInfo>> {
        let package: &PackageName = &info.target_package;
        let target = self.packages.package(package).map(|target| &target.application).ok_or_else(|| {
            ComponentError::NotFound(format!("Unable to find instrumentation target package: {package}"))
        })?;
        let library = info.application.library.clone().or_else(|| target.library.clone());
        Ok(Arc::new(ApplicationInfo { library, ..ApplicationInfo::clone(target) }))
    }

    pub(crate) fn is_instrumented(&self, process: ProcessId) -> bool {
        self.components.instrumentations.0.contains_key(&process)
    }

    pub(super) fn instrumentation_to_bind(&mut self, process: ProcessId) -> Option<InstrumentationRun> {
        let active = self.components.instrumentations.0.get_mut(&process)?;
        active.sent = true;
        Some(active.run.clone())
    }

    pub(super) fn instrumentation_process_attached(&mut self, process: ProcessId) {
        if self.components.instrumentations.0.get(&process).is_some_and(|active| !active.sent)
            && let Some(run) = self.instrumentation_to_bind(process)
        {
            self.send_component(process, ComponentCommand::Instrument(run));
        }
    }

    /// The caller's instrumentation has ended.
    pub fn finish_instrumentation(&mut self, caller: Caller, result: InstrumentationResult) -> Answer {
        let process = self.calling_process(caller).filter(|&process| self.is_instrumented(process));
        let process =
            process.ok_or_else(|| ComponentError::NotAllowed("no instrumentation is running".to_owned()))?;
        self.end_instrumentation(process, result);
        Ok(())
    }

    pub(super) fn instrumentation_process_departed(&mut self, Departed { record, how }: &Departed) {
        if self.is_instrumented(record.id) {
            let message = if let Departure::StartFailed(cause) = how { cause } else { "Process crashed." };
            let results = Bundle::new().with("shortMsg", message);
            self.end_instrumentation(record.id, InstrumentationResult::cancelled(results));
        }
    }

    fn end_instrumentation(&mut self, process: ProcessId, result: InstrumentationResult) {
        let Some(active) = self.components.instrumentations.0.remove(&process) else { return };
        if active.restart {
            self.force_stop_package(&active.run.info.target_package, StopCause::FinishedInstrumentation);
        }
        if let Some(starter) = active.starter {
            self.tell(starter, ComponentCommand::InstrumentationFinished(result));
        }
    }
}
