//! The stand-in for a backup agent. Its keys and values are the files in the app's `files` folder.

use std::{fs, io};

use hostdroid_app::{BackupAgent, BackupData, Context, FullBackup};

use crate::stand_in::run_script;

#[derive(Default)]
pub(crate) struct StandInBackupAgent;

impl BackupAgent for StandInBackupAgent {
    fn on_backup(&mut self, mut cx: &Context, data: &mut BackupData) -> io::Result<()> {
        run_script(&mut cx, "onBackup", None);
        data.clear();
        for entry in fs::read_dir(cx.files_dir())? {
            let entry = entry?;
            if let (true, Ok(name)) = (entry.file_type()?.is_file(), entry.file_name().into_string()) {
                data.insert(name, fs::read(entry.path())?);
            }
        }
        Ok(())
    }

    fn on_restore(&mut self, mut cx: &Context, data: &BackupData, _: i64) -> io::Result<()> {
        run_script(&mut cx, "onRestore", None);
        // The backup may be that of the app's own agent, whose keys are no file names.
        let mut files =
            data.iter().filter(|(name, _)| !name.contains('/') && !matches!(name.as_str(), "" | "." | ".."));
        files.try_for_each(|(name, content)| fs::write(cx.files_dir().join(name), content))
    }

    fn on_full_backup(&mut self, mut cx: &Context, backup: &mut FullBackup) -> io::Result<()> {
        run_script(&mut cx, "onFullBackup", None);
        backup.add_data_dir()
    }

    fn on_restore_finished(&mut self, mut cx: &Context) {
        run_script(&mut cx, "onRestoreFinished", None);
    }
}
