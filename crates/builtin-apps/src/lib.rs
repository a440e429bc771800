//! hostdroid's launcher and stand-ins. The zygote links them in; they are written on the API of any app.

mod launcher;
mod stand_in;

use hostdroid_app::__private::AppStart;

/// Runs a child of the zygote whose package has no library.
pub fn main(start: AppStart) -> ! {
    hostdroid_app::__private::main(
        start,
        hostdroid_app::__classes! {
            Activity "org.hostdroid.launcher.Launcher" => launcher::Launcher,
            Application "*" => stand_in::application::StandInApplication,
            Activity "*" => stand_in::activity::StandInActivity,
            Service "*" => stand_in::component::StandInService,
            BroadcastReceiver "*" => stand_in::component::StandInReceiver,
            ContentProvider "*" => stand_in::component::StandInProvider,
            BackupAgent "*" => stand_in::component::StandInBackupAgent,
            Instrumentation "*" => stand_in::component::StandInInstrumentation,
        },
    )
}
