//! From an intent to a service's record, and from a record to the process that it needs.

use std::collections::{BTreeMap, HashSet};
use std::sync::Arc;

use hostdroid_protocol::component::{Answer, ComponentError};
use hostdroid_protocol::content::{Intent, Uid};
use hostdroid_protocol::pm::ServiceInfo;
use hostdroid_protocol::process::ServiceToken;

use super::record::{Foreground, Host, ServiceRecord};
use super::restart::Backoff;
use super::starts::Starts;
use crate::process::{HostingType, ProcessRequest, StartRefused};
use crate::{ActivityManager, Caller, LogLevel, ProcessId};

/// From this API level on, an app must name the service that it wants.
const EXPLICIT_INTENTS_SDK: u32 = 21;

/// How much of an intent's text is kept for dumpsys.
const MAX_INTENT_TEXT: usize = 1024;

impl ActivityManager {
    /// The service that `intent` names, if the caller may use it.
    pub(super) fn resolve_service_for(
        &mut self,
        caller: Caller,
        intent: &Intent,
    ) -> Answer<Arc<ServiceInfo>> {
        self.check_alive(caller)?;
        let app = self.processes.by_pid(caller.pid).map(|record| &record.application);
        let implicit = intent.component().is_none() && intent.package().is_none();
        if implicit && app.is_some_and(|app| app.target_sdk >= EXPLICIT_INTENTS_SDK) {
            return Err(ComponentError::ImplicitIntent(intent.to_string()));
        }
        let found = self
            .packages
            .resolve_service(intent)
            .map_err(|cause| ComponentError::NotFound(cause.to_string()));
        let allowed =
            found.and_then(|info| self.check_component_access(caller.uid, &info.component).map(|()| info));
        allowed.inspect_err(|refusal| {
            self.log(
                LogLevel::Warn,
                format!("Unable to use service {intent} from pid={}: {refusal}", caller.pid),
            );
        })
    }

    pub(super) fn existing_service(
        &self,
        info: &ServiceInfo,
        instance: Option<&str>,
    ) -> Option<&ServiceRecord> {
        let services = &self.components.services;
        services
            .records
            .get(services.by_name.get(&(info.component.name.clone(), instance.map(str::to_owned)))?)
    }

    /// A service's record, made if there is none.
    pub(super) fn retrieve_service(
        &mut self,
        caller: Caller,
        info: Arc<ServiceInfo>,
        instance: Option<String>,
        intent: &Intent,
    ) -> ServiceToken {
        if let Some(record) = self.existing_service(&info, instance.as_deref()) {
            return record.token;
        }
        let created_from_foreground = self.calls_from_foreground(caller);
        let services = &mut self.components.services;
        let token = ServiceToken(services.next_id());
        services.by_name.insert((info.component.name.clone(), instance.clone()), token);
        let record = ServiceRecord {
            token,
            info,
            instance,
            intent: intent.short().chars().take(MAX_INTENT_TEXT).collect(),
            host: Host::Nowhere,
            created_from_foreground,
            last_active: self.now,
            starts: Starts::default(),
            foreground: Foreground::No,
            bindings: BTreeMap::new(),
            connections: BTreeMap::new(),
            backoff: Backoff::default(),
        };
        services.records.insert(token, record);
        token
    }

    /// Refuses more work for a service whose process is far behind.
    pub(super) fn check_service_keeps_up(&self, record: &ServiceRecord) -> Answer {
        match record.process() {
            Some(process) if !self.components.outboxes.has_room(process) => Err(ComponentError::TooMany(
                format!("commands wait for the process of {}", record.short_name()),
            )),
            _ => Ok(()),
        }
    }

    /// The caller's own service with this token.
    pub(super) fn own_service(&mut self, caller: Caller, token: ServiceToken) -> Option<&mut ServiceRecord> {
        let process = self.calling_process(caller)?;
        self.components
            .services
            .records
            .get_mut(&token)
            .filter(|record| record.host == Host::Running(process))
    }

    /// The process that a service runs in, started if there is none. An isolated service gets a new one.
    pub(super) fn process_for_service(
        &mut self,
        info: &ServiceInfo,
        instance: Option<&str>,
    ) -> Result<ProcessId, StartRefused> {
        let mut request = ProcessRequest::for_component(&info.component, HostingType::Service);
        if info.isolated_process {
            request.key.uid = self.next_isolated_uid().ok_or(StartRefused::TooMany)?;
            let parts = [Some(request.key.name.as_str()), Some(info.component.name.class()), instance];
            request.key.name = parts.into_iter().flatten().collect::<Vec<_>>().join(":");
        }
        self.find_or_start_process(request)
    }

    fn next_isolated_uid(&mut self) -> Option<Uid> {
        let taken: HashSet<_> = self.processes.iter().map(|record| record.key.uid).collect();
        let (first, last) = (Uid::FIRST_ISOLATED.0, Uid::LAST_ISOLATED.0);
        let next = (self.components.services.last_isolated_uid + 1).max(first);
        let uid = (next..=last).chain(first..next).map(Uid).find(|uid| !taken.contains(uid))?;
        self.components.services.last_isolated_uid = uid.0;
        Some(uid)
    }
}
