//! Backup agents: the trait, and the one instance that this process may hold.

use std::any::Any;
use std::cell::RefCell;
use std::fs::File;
use std::io;
use std::sync::mpsc;

use hostdroid_binder::{BinderFeatures, Interface, ParcelFileDescriptor, Result};
use hostdroid_journal::Kind;
use hostdroid_protocol::component::{BackupKind, BnBackupAgent, IBackupAgent};
use hostdroid_protocol::process::Outcome;

use super::{await_crash, backup_archive as archive, manager, reported};
use crate::activity_thread::post;
use crate::instrumentation::{Site, dispatch};
use crate::loaded_apk::LoadedApk;
use crate::{BackupData, ComponentName, Context, FullBackup, RestoredFile};

/// The agent of an app whose manifest names none.
const DEFAULT_CLASS: &str = "android.app.backup.FullBackupAgent";

/// Backs an app up for `bmgr`, and restores it. Name it in `android:backupAgent`.
///
/// An app with an agent gets key/value backups, unless it says `android:fullBackupOnly`. Any other gets full
/// backups. A process that is started for a full backup or restore has the plain Application, and no provider.
///
/// An error fails the backup, and the earlier one is kept.
#[allow(unused_variables)]
pub trait BackupAgent: Any {
    /// The first callback of an instance.
    fn on_create(&mut self, cx: &Context) {}

    /// Brings `data`, which holds the last key/value backup, up to date.
    fn on_backup(&mut self, cx: &Context, data: &mut BackupData) -> io::Result<()> {
        Ok(())
    }

    /// Takes back a key/value backup that version `version_code` of the app made.
    fn on_restore(&mut self, cx: &Context, data: &BackupData, version_code: i64) -> io::Result<()> {
        Ok(())
    }

    /// Chooses the files of a full backup.
    fn on_full_backup(&mut self, cx: &Context, backup: &mut FullBackup) -> io::Result<()> {
        backup.add_data_dir()
    }

    /// Takes back one file of a full backup.
    fn on_restore_file(&mut self, cx: &Context, file: RestoredFile<'_>) -> io::Result<()> {
        file.unpack()
    }

    /// A restore of either kind is complete.
    fn on_restore_finished(&mut self, cx: &Context) {}

    /// The last callback of an instance. After a full backup or restore the process is killed instead.
    fn on_destroy(&mut self, cx: &Context) {}
}

struct FullBackupAgent;

impl BackupAgent for FullBackupAgent {}

struct Instance {
    agent: Box<dyn BackupAgent>,
    name: ComponentName,
    cx: Context,
    kind: BackupKind,
}

thread_local! {
    static INSTANCE: RefCell<Option<Instance>> = const { RefCell::new(None) };
}

pub(super) fn create_agent(kind: BackupKind) {
    let apk = LoadedApk::get();
    let (cx, class) = (apk.application_context(), apk.info.backup_agent.as_deref());
    let agent = match class {
        Some(class) => apk.instantiate(format_args!("backup agent {class}"), class, |_, classes| {
            classes.instantiate(class)
        }),
        None => Box::new(FullBackupAgent) as Box<dyn BackupAgent>,
    };
    let mut instance = Instance { agent, name: cx.component(class.unwrap_or(DEFAULT_CLASS)), cx, kind };
    instance.call("onCreate", |agent, cx| agent.on_create(cx));
    let binder =
        instance.call("onBind", |_, _| BnBackupAgent::new_binder(Transport, BinderFeatures::default()));
    INSTANCE.set(Some(instance));
    reported(manager().backup_agent_created(binder));
}

pub(super) fn destroy_agent() {
    if let Some(mut instance) = INSTANCE.take() {
        instance.call("onDestroy", |agent, cx| agent.on_destroy(cx));
    }
}

impl Instance {
    fn call<R>(&mut self, event: &'static str, run: impl FnOnce(&mut dyn BackupAgent, &Context) -> R) -> R {
        dispatch(Site::new(Kind::Backup, &self.name, event), || run(&mut *self.agent, &self.cx))
    }

    fn back_up(&mut self, previous: Option<File>, out: File) -> io::Result<()> {
        if self.kind == BackupKind::Full {
            let mut backup = FullBackup::new(self.cx.data_dir(), out);
            self.call("onFullBackup", |agent, cx| agent.on_full_backup(cx, &mut backup))?;
            return backup.finish();
        }
        let mut data = previous.as_ref().map(archive::read_values).transpose()?.unwrap_or_default();
        self.call("onBackup", |agent, cx| agent.on_backup(cx, &mut data))?;
        archive::write_values(&data, out)
    }

    fn restore(&mut self, backup: &File, version_code: i64) -> io::Result<()> {
        archive::check(backup)?;
        if self.kind == BackupKind::Full {
            let dir = self.cx.data_dir().to_owned();
            // As on Android, an agent of the app's own decides what becomes of the files that are there.
            if LoadedApk::get().info.backup_agent.is_none() {
                archive::empty(&dir)?;
            }
            archive::read_files(backup, &dir, |file| {
                self.call("onRestoreFile", |agent, cx| agent.on_restore_file(cx, file))
            })?;
        } else {
            let data = archive::read_values(backup)?;
            self.call("onRestore", |agent, cx| agent.on_restore(cx, &data, version_code))?;
        }
        self.call("onRestoreFinished", |agent, cx| agent.on_restore_finished(cx));
        Ok(())
    }
}

/// An agent's binder.
struct Transport;

impl Interface for Transport {}

impl IBackupAgent for Transport {
    fn do_backup(
        &self,
        previous: Option<&ParcelFileDescriptor>,
        out: &ParcelFileDescriptor,
    ) -> Result<Outcome> {
        let (previous, out) = (previous.map(ParcelFileDescriptor::try_clone).transpose(), out.try_clone());
        Ok(on_main_thread(|instance| instance.back_up(previous?.map(File::from), out?.into())))
    }

    fn do_restore(&self, backup: &ParcelFileDescriptor, version_code: i64) -> Result<Outcome> {
        let backup = backup.try_clone();
        Ok(on_main_thread(move |instance| instance.restore(&backup?.into(), version_code)))
    }
}

fn on_main_thread(run: impl FnOnce(&mut Instance) -> io::Result<()> + Send + 'static) -> Outcome {
    let (done, outcome) = mpsc::sync_channel(1);
    post("BACKUP", move || {
        let outcome = INSTANCE.with_borrow_mut(|instance| match instance {
            Some(instance) => run(instance).map_err(|error| error.to_string()),
            None => Err("its agent has been destroyed".to_owned()),
        });
        let _ = done.send(outcome);
    });
    outcome.recv().unwrap_or_else(|_| await_crash())
}
