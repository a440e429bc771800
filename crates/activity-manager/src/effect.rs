//! What the state machine asks its owner to do.

use std::fmt::Display;
use std::path::PathBuf;

use hostdroid_protocol::activity::ClientTransaction;
use hostdroid_protocol::component::ComponentCommand;
use hostdroid_protocol::content::{Configuration, PackageName, Uid};
use hostdroid_protocol::process::{
    BindApplication, CommandTarget, Outcome, Pid, ShellCommand, StartSeq, TrimLevel,
};
use hostdroid_protocol::reply::Replier;

use crate::activities::ActivityEffect;
use crate::components::ComponentEffect;
use crate::{ActivityManager, ProcessId, WindowEffect};

/// One thing to do. None of them waits for an app.
#[derive(Debug)]
pub enum Effect {
    /// Ask the zygote for a process, and report with `process_forked` or `fork_failed`.
    Fork {
        /// Names this fork.
        seq: StartSeq,
        /// The name that the process will take.
        process_name: String,
        /// Its virtual uid.
        uid: Uid,
        /// The app's library; without one it runs on the built-in apps.
        library: Option<PathBuf>,
    },
    /// Send SIGKILL to a child of the zygote.
    Kill(Pid),
    /// Send SIGKILL to a process that attached though nobody started it.
    KillStranger(Pid),
    /// Drop the binders of a process that is gone.
    Forget(ProcessId),
    /// Make a oneway call to an app, and report a failure with `delivery_failed`.
    Send(ProcessId, AppCommand),
    /// Write `oom_score_adj`, if the kernel allows it.
    SetOomScoreAdj(Pid, i32),
    /// Store whether a package is stopped.
    SetStopped(PackageName, bool),
    /// Write a line to the system log.
    Log {
        /// How serious it is.
        level: LogLevel,
        /// Android's tag for it.
        tag: &'static str,
        /// The text.
        message: String,
    },
    /// Write to the event log.
    Event(EventRecord),
    /// Keep a report in the drop box.
    Report(Report),
    /// Tell the shell why its command reached nobody.
    RefuseCommand(Replier<Outcome<String>>, String),
    /// Home has been resumed for the first time.
    BootCompleted,
    /// An effect of activities and tasks.
    Activity(ActivityEffect),
    /// An effect of services, broadcasts, providers, backup and instrumentation.
    Component(ComponentEffect),
    /// An effect of the window manager.
    Window(WindowEffect),
}

/// A call on an app's `IApplicationThread`.
#[derive(Debug)]
pub enum AppCommand {
    /// `bindApplication`.
    Bind(Box<BindApplication>),
    /// `scheduleTransaction`.
    Activity(Box<ClientTransaction>),
    /// `scheduleComponent`.
    Component(Box<ComponentCommand>),
    /// `scheduleConfigurationChanged`.
    ConfigurationChanged(Configuration),
    /// `scheduleTrimMemory`.
    TrimMemory(TrimLevel),
    /// `scheduleCrash`.
    Crash {
        /// The exception that Android would throw.
        class: &'static str,
        /// Its message.
        message: String,
    },
    /// `scheduleShellCommand`.
    Shell(CommandTarget, ShellCommand),
    /// `describeMainThread`.
    DescribeMainThread,
}

impl From<ClientTransaction> for AppCommand {
    fn from(transaction: ClientTransaction) -> Self {
        Self::Activity(Box::new(transaction))
    }
}

impl From<ComponentCommand> for AppCommand {
    fn from(command: ComponentCommand) -> Self {
        Self::Component(Box::new(command))
    }
}

/// The priority of a log line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LogLevel {
    /// `I`.
    Info,
    /// `W`.
    Warn,
    /// `E`.
    Error,
}

/// An entry of the event log.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct EventRecord {
    /// Android's tag, such as `am_proc_start`.
    pub tag: &'static str,
    /// The fields, in Android's order.
    pub fields: Vec<String>,
    /// The process that it is about. With one, it is also a `system` event of `hostdroid events`.
    pub subject: Option<Subject>,
}

/// The process that an event is about.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Subject {
    /// Its pid, if it has been forked.
    pub pid: Option<Pid>,
    /// Its name.
    pub process: String,
}

/// A crash or ANR report.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Report {
    /// What happened.
    pub kind: ReportKind,
    /// Whether the app is part of the system.
    pub system_app: bool,
    /// The headers, a blank line and the details.
    pub text: String,
}

/// What a [`Report`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ReportKind {
    /// A panic.
    Crash,
    /// An abort or a fault.
    NativeCrash,
    /// An app that stopped responding.
    Anr,
}

impl ActivityManager {
    pub(crate) fn emit(&mut self, effect: Effect) {
        self.effects.push(effect);
    }

    /// Sends a command to an attached process.
    pub(crate) fn send(&mut self, process: ProcessId, command: impl Into<AppCommand>) {
        self.emit(Effect::Send(process, command.into()));
    }

    /// Logs under the tag `ActivityManager`.
    pub(crate) fn log(&mut self, level: LogLevel, message: String) {
        self.emit(Effect::Log { level, tag: "ActivityManager", message });
    }

    /// Writes to the event log. `subject` also makes it a `system` event.
    pub(crate) fn event(&mut self, tag: &'static str, subject: Option<Subject>, fields: &[&dyn Display]) {
        let fields = fields.iter().map(ToString::to_string).collect();
        self.emit(Effect::Event(EventRecord { tag, fields, subject }));
    }
}
