//! The system's calls into this process. They arrive on binder threads, which only post them on.

use hostdroid_binder::{Interface, Result};
use hostdroid_protocol::activity::ClientTransaction;
use hostdroid_protocol::component::ComponentCommand;
use hostdroid_protocol::content::Configuration;
use hostdroid_protocol::process::{
    BindApplication, CommandTarget, CommonServices, IApplicationThread, ShellCommand, TrimLevel,
};

use crate::activity_thread::{ActivityThread, handle_bind_application, post};
use crate::{activity, application, component, crash, probe, shell_command};

pub(crate) struct ApplicationThread;

impl Interface for ApplicationThread {}

impl IApplicationThread for ApplicationThread {
    fn bind_application(&self, data: &BindApplication, services: &CommonServices) -> Result<()> {
        let (data, services) = (data.clone(), services.clone());
        post("BIND_APPLICATION", || handle_bind_application(data, services));
        Ok(())
    }

    fn schedule_transaction(&self, transaction: &ClientTransaction) -> Result<()> {
        activity::schedule(transaction.clone());
        Ok(())
    }

    fn schedule_component(&self, command: &ComponentCommand) -> Result<()> {
        component::schedule(command.clone());
        Ok(())
    }

    fn schedule_configuration_changed(&self, configuration: &Configuration) -> Result<()> {
        let configuration = configuration.clone();
        post("CONFIGURATION_CHANGED", || application::configuration_changed(configuration));
        Ok(())
    }

    fn schedule_trim_memory(&self, level: TrimLevel) -> Result<()> {
        post("TRIM_MEMORY", move || application::trim_memory(level));
        Ok(())
    }

    fn schedule_crash(&self, class: &str, message: &str) -> Result<()> {
        let (class, message) = (class.to_owned(), message.to_owned());
        post("SCHEDULE_CRASH", move || crash::throw(&class, &message));
        Ok(())
    }

    fn schedule_shell_command(&self, target: CommandTarget, command: &ShellCommand) -> Result<()> {
        let command = command.clone();
        post("SHELL_COMMAND", move || shell_command::deliver(target, command));
        Ok(())
    }

    fn describe_main_thread(&self) -> Result<()> {
        ActivityThread::get().activity_manager.report_main_thread(probe::describe_main_thread())
    }
}
