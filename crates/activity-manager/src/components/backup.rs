//! Bringing a backup agent up for `bmgr`, which then calls it directly.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use hostdroid_binder::Strong;
use hostdroid_protocol::component::{
    Answer, BackupKind, BackupOperation, BackupPlan, ComponentCommand, ComponentError, IBackupAgent,
};
use hostdroid_protocol::content::PackageName;
use hostdroid_protocol::pm::PackageInfo;
use hostdroid_protocol::process::ExitReason;

use super::clients::{Client, require_shell};
use super::{ComponentTimer, Requester, SessionId};
use crate::oom::{Claim, Claims};
use crate::process::{Departed, Departure, HostingType, KillReason, ProcessKey, ProcessRequest};
use crate::{ActivityManager, Caller, ProcessId, StopCause};

const BIND_TIMEOUT: Duration = Duration::from_secs(10);
const KEY_VALUE_TIMEOUT: Duration = Duration::from_secs(30);
const FULL_BACKUP_TIMEOUT: Duration = Duration::from_secs(5 * 60);
const RESTORE_TIMEOUT: Duration = Duration::from_secs(60);

#[derive(Debug, Default)]
pub(super) struct Backups(BTreeMap<SessionId, BackupRecord>);

#[derive(Debug)]
struct BackupRecord {
    package: PackageName,
    process: ProcessId,
    stage: Stage,
    kind: BackupKind,
    /// How long the agent may take, once it is up.
    timeout: Duration,
    /// Whether the process was started for a full backup or restore, and so lacks its Application and providers.
    restricted: bool,
    kill_afterwards: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Stage {
    AwaitingProcess,
    AwaitingAgent,
    Working,
}

impl Backups {
    pub fn restricts(&self, process: ProcessId) -> bool {
        self.0.values().any(|record| record.process == process && record.restricted)
    }

    fn session_in(&self, process: ProcessId) -> Option<SessionId> {
        self.0.iter().find(|(_, record)| record.process == process).map(|(&session, _)| session)
    }

    pub fn claim(&self, claims: &mut Claims) {
        self.0.values().for_each(|record| claims.claim(record.process, Claim::Backup));
    }

    pub fn busy(&self, busy: &mut Vec<String>) {
        busy.extend(
            self.0.values().map(|record| format!("the backup agent of {} is in use", record.package)),
        );
    }
}

/// What kind of backup the operation is about, if the package allows it.
fn plan(info: &PackageInfo, operation: BackupOperation) -> Answer<BackupKind> {
    let (app, package) = (&info.application, info.name());
    let key_value = app.backup_agent.is_some() && !app.full_backup_only;
    let refusal = match operation {
        _ if !app.enabled => format!("{package} is disabled"),
        _ if !app.allow_backup => format!("{package} has android:allowBackup=\"false\""),
        BackupOperation::Backup => {
            return Ok(if key_value { BackupKind::KeyValue } else { BackupKind::Full });
        }
        BackupOperation::Restore { kind: BackupKind::KeyValue, .. } if app.backup_agent.is_none() => {
            format!("the backup holds keys and values, and {package} has no android:backupAgent")
        }
        BackupOperation::Restore { version_code, .. }
            if version_code > info.version_code && !app.restore_any_version =>
        {
            format!(
                "the backup is from version {version_code}, newer than the installed {}",
                info.version_code
            )
        }
        BackupOperation::Restore { kind, .. } => return Ok(kind),
    };
    Err(ComponentError::NotAllowed(refusal))
}

impl ActivityManager {
    /// Has a package's agent created. The session hears when it is up.
    pub fn bind_backup_agent(
        &mut self,
        requester: Requester,
        package: &PackageName,
        operation: BackupOperation,
    ) -> Answer<BackupPlan> {
        require_shell(requester.caller, "use a backup agent")?;
        let Client::Session(session) = self.client_of(requester)? else {
            return Err(ComponentError::NotAllowed("a backup needs a session".to_owned()));
        };
        let info = self.packages.package(package).map(Arc::clone);
        let info =
            info.ok_or_else(|| ComponentError::NotFound(format!("package {package} is not installed")))?;
        let (kind, app) = (plan(&info, operation)?, &info.application);
        if self
            .components
            .backups
            .0
            .iter()
            .any(|(&other, record)| other == session || record.package == *package)
        {
            return Err(ComponentError::Unavailable(format!(
                "a backup or restore of {package} is under way"
            )));
        }
        let (restore, full) = (operation != BackupOperation::Backup, kind == BackupKind::Full);
        if restore && full {
            // Its files are about to be replaced.
            self.force_stop_package(package, StopCause::ClearData);
            self.bury_the_dead();
        }
        let cold = self.processes.by_key(&ProcessKey::main(app)).is_none();
        let process = self
            .start_process(ProcessRequest::for_application(app, HostingType::Backup))
            .map_err(|refused| ComponentError::Unavailable(format!("can't start {package}: {refused}")))?;
        let record = BackupRecord {
            package: package.clone(),
            process,
            stage: Stage::AwaitingProcess,
            kind,
            timeout: if restore {
                RESTORE_TIMEOUT
            } else if full {
                FULL_BACKUP_TIMEOUT
            } else {
                KEY_VALUE_TIMEOUT
            },
            restricted: full && cold,
            kill_afterwards: full || (restore && app.kill_after_restore),
        };
        self.components.backups.0.insert(session, record);
        if self.processes.running(&ProcessKey::main(app)).is_some() {
            self.backup_process_attached(process);
        }
        Ok(BackupPlan { kind, version_code: info.version_code })
    }

    pub(super) fn backup_process_attached(&mut self, process: ProcessId) {
        if let Some((session, record)) = self.backup_at(process, Stage::AwaitingProcess) {
            record.stage = Stage::AwaitingAgent;
            let command = ComponentCommand::CreateBackupAgent(record.kind);
            self.timers.set(ComponentTimer::Backup(session), self.now + BIND_TIMEOUT);
            self.send_component(process, command);
        }
    }

    /// The caller has created its backup agent.
    pub fn backup_agent_created(&mut self, caller: Caller, agent: Strong<dyn IBackupAgent>) {
        let Some(process) = self.calling_process(caller) else { return };
        if let Some((session, record)) = self.backup_at(process, Stage::AwaitingAgent) {
            record.stage = Stage::Working;
            let timeout = record.timeout;
            self.timers.set(ComponentTimer::Backup(session), self.now + timeout);
            self.tell(Client::Session(session), ComponentCommand::BackupAgentReady(Ok(agent)));
        }
    }

    fn backup_at(&mut self, process: ProcessId, stage: Stage) -> Option<(SessionId, &mut BackupRecord)> {
        let session = self.components.backups.session_in(process)?;
        Some((session, self.components.backups.0.get_mut(&session).filter(|record| record.stage == stage)?))
    }

    /// Ends a session's backup or restore.
    pub fn unbind_backup_agent(&mut self, session: SessionId) {
        let Some(record) = self.end_backup(session) else { return };
        if record.kill_afterwards {
            self.kill_process(
                record.process,
                &KillReason::new(ExitReason::Other, "backup or restore is done"),
            );
        } else if record.stage != Stage::AwaitingProcess {
            self.send_component(record.process, ComponentCommand::DestroyBackupAgent);
        }
    }

    fn end_backup(&mut self, session: SessionId) -> Option<BackupRecord> {
        self.timers.cancel(ComponentTimer::Backup(session));
        self.components.backups.0.remove(&session)
    }

    /// The kill also ends the session's call on the agent.
    pub(super) fn backup_timed_out(&mut self, session: SessionId) {
        if let Some(process) = self.fail_backup(session, "its agent timed out") {
            self.kill_process(process, &KillReason::new(ExitReason::Other, "backup agent timeout"));
        }
    }

    pub(super) fn backup_process_departed(&mut self, Departed { record, how }: &Departed) {
        if let Some(session) = self.components.backups.session_in(record.id) {
            self.fail_backup(
                session,
                if let Departure::StartFailed(cause) = how { cause } else { "its agent died" },
            );
        }
    }

    fn fail_backup(&mut self, session: SessionId, cause: &str) -> Option<ProcessId> {
        let record = self.end_backup(session)?;
        self.tell(Client::Session(session), ComponentCommand::BackupAgentReady(Err(cause.to_owned())));
        Some(record.process)
    }
}
