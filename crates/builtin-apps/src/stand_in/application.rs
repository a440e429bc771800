//! The stand-in for an Application.

use hostdroid_app::{Application, Configuration, Context, ShellCommand, TrimLevel};

use super::{obey, run_script};

#[derive(Default)]
pub(crate) struct StandInApplication;

impl Application for StandInApplication {
    fn attach_base_context(&mut self, mut cx: &Context) {
        run_script(&mut cx, "attachBaseContext", None);
    }

    fn on_create(&mut self, mut cx: &Context) {
        run_script(&mut cx, "onCreate", None);
    }

    fn on_configuration_changed(&mut self, mut cx: &Context, _: &Configuration) {
        run_script(&mut cx, "onConfigurationChanged", None);
    }

    fn on_trim_memory(&mut self, mut cx: &Context, _: TrimLevel) {
        run_script(&mut cx, "onTrimMemory", None);
    }

    fn on_shell_command(&mut self, mut cx: &Context, command: ShellCommand) {
        obey(&mut cx, command);
    }
}
