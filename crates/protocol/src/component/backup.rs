//! Between `bmgr` and an app's backup agent.

use hostdroid_binder::{ParcelFileDescriptor, Result};
use serde::{Deserialize, Serialize};

use crate::process::Outcome;

/// What a backup holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum BackupKind {
    /// Values that the agent writes under keys.
    KeyValue,
    /// The app's files.
    Full,
}

/// What an agent is wanted for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum BackupOperation {
    /// A backup, of the kind that the manifest asks for.
    Backup,
    /// The restoring of a backup.
    Restore {
        /// What the backup holds.
        kind: BackupKind,
        /// The version of the app that made it.
        version_code: i64,
    },
}

/// What the system has decided about a backup or a restore.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct BackupPlan {
    /// What the backup holds.
    pub kind: BackupKind,
    /// The version of the app that is installed.
    pub version_code: i64,
}

/// An app's backup agent. Each call returns once the agent's callbacks have run on the main thread.
///
/// A backup is a tar archive, which starts at its descriptor's current offset.
#[hostdroid_binder::interface("android.app.IBackupAgent")]
pub trait IBackupAgent {
    /// Writes a whole backup to `out`. A key/value backup starts from `previous`.
    fn do_backup(
        &self,
        previous: Option<&ParcelFileDescriptor>,
        out: &ParcelFileDescriptor,
    ) -> Result<Outcome>;

    /// Restores a backup that version `version_code` of the app made.
    fn do_restore(&self, backup: &ParcelFileDescriptor, version_code: i64) -> Result<Outcome>;
}
