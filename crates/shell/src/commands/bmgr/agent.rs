//! One backup or restore, through an app's agent.

use std::{fmt, io};

use hostdroid_binder::{ParcelFileDescriptor, Strong};
use hostdroid_protocol::component::{
    BackupKind, BackupOperation, BackupPlan, ComponentCommand, ComponentError, IBackupAgent, Session,
};
use hostdroid_protocol::content::PackageName;
use hostdroid_protocol::process::Outcome;

use super::store::Store;
use crate::Shell;

#[derive(Debug)]
pub(super) enum Failure {
    NotFound(String),
    NotAllowed(String),
    Agent(String),
    Transport(String),
}

impl Failure {
    /// Android's words for it.
    pub fn verdict(&self) -> &'static str {
        match self {
            Self::NotFound(_) => "Package not found",
            Self::NotAllowed(_) => "Backup is not allowed",
            Self::Agent(_) => "Agent error",
            Self::Transport(_) => "Transport error",
        }
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (Self::NotFound(cause) | Self::NotAllowed(cause) | Self::Agent(cause) | Self::Transport(cause)) =
            self;
        f.write_str(cause)
    }
}

impl From<ComponentError> for Failure {
    fn from(error: ComponentError) -> Self {
        match error {
            ComponentError::NotFound(cause) => Self::NotFound(cause),
            ComponentError::NotAllowed(cause) => Self::NotAllowed(cause),
            other => Self::Agent(other.to_string()),
        }
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self::Transport(error.to_string())
    }
}

/// An agent that is up, or coming up. While this lives, nobody else can back its package up or restore it.
struct BoundAgent {
    session: Session,
    plan: BackupPlan,
}

impl BoundAgent {
    fn bind(shell: &Shell, package: &PackageName, operation: BackupOperation) -> Result<Self, Failure> {
        let session =
            Session::open(&shell.services().map_err(|error| Failure::Transport(error.to_string()))?)?;
        let plan =
            session.manager().bind_backup_agent(package, operation).map_err(ComponentError::from)??;
        Ok(Self { session, plan })
    }

    fn await_agent(&self) -> Result<Strong<dyn IBackupAgent>, Failure> {
        loop {
            if let Some(ComponentCommand::BackupAgentReady(agent)) = self.session.next_command(None)? {
                return agent.map_err(Failure::Agent);
            }
        }
    }

    fn call(
        &self,
        call: impl FnOnce(&dyn IBackupAgent) -> hostdroid_binder::Result<Outcome>,
    ) -> Result<(), Failure> {
        match call(&*self.await_agent()?).map_err(ComponentError::from) {
            Err(ComponentError::DeadObject) => Err(Failure::Agent("its agent died, or timed out".to_owned())),
            outcome => outcome?.map_err(Failure::Agent),
        }
    }
}

impl Drop for BoundAgent {
    /// The end of the session would unbind too, but only some time after the command has returned.
    fn drop(&mut self) {
        let _ = self.session.manager().unbind_backup_agent();
    }
}

pub(super) fn back_up(shell: &Shell, store: &Store, package: &PackageName) -> Result<(), Failure> {
    let agent = BoundAgent::bind(shell, package, BackupOperation::Backup)?;
    // A backup that can't be read is no reason not to make a new one.
    let previous = store.read(package).ok().filter(|(plan, _)| plan.kind == BackupKind::KeyValue);
    let previous = previous.map(|(_, file)| ParcelFileDescriptor::new(file));
    let staged = store.stage(package, agent.plan)?;
    let out = ParcelFileDescriptor::new(staged.file().try_clone()?);
    agent.call(|agent| agent.do_backup(previous.as_ref(), &out))?;
    Ok(staged.commit()?)
}

pub(super) fn restore(shell: &Shell, store: &Store, package: &PackageName) -> Result<(), Failure> {
    let (BackupPlan { kind, version_code }, file) = store.read(package)?;
    let agent = BoundAgent::bind(shell, package, BackupOperation::Restore { kind, version_code })?;
    agent.call(|agent| agent.do_restore(&ParcelFileDescriptor::new(file), version_code))
}
