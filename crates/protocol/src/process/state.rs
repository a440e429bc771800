//! The JSON of `hostdroid state`. Field names are a public contract.

use serde::{Deserialize, Serialize};

use super::{ActivityToken, Pid, TaskId};

/// What is running on a device.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct DeviceState {
    /// The pid of init.
    pub init_pid: Pid,
    /// The pid of the zygote.
    pub zygote_pid: Pid,
    /// The pid of system_server.
    pub system_server_pid: Pid,
    /// The attached app processes.
    pub processes: Vec<ProcessSummary>,
    /// The tasks, front to back.
    pub tasks: Vec<TaskSummary>,
    /// The services that are running or waiting to.
    pub services: Vec<ServiceSummary>,
}

/// An attached app process.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ProcessSummary {
    /// Its pid.
    pub pid: Pid,
    /// Its full name.
    pub name: String,
    /// Its virtual uid.
    pub uid: u32,
    /// Its oom_adj.
    pub adj: i32,
}

/// A task.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct TaskSummary {
    /// Its id.
    pub id: TaskId,
    /// Whether it holds the home screen.
    pub home: bool,
    /// Its activities, top to bottom.
    pub activities: Vec<ActivitySummary>,
}

/// An activity in a task.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ActivitySummary {
    /// Its token.
    pub token: ActivityToken,
    /// Its component, spelled in full.
    pub component: String,
    /// Android's name for its state.
    pub state: String,
    /// The process that holds its instance.
    pub pid: Option<Pid>,
}

/// A service.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ServiceSummary {
    /// Its component, spelled in full.
    pub component: String,
    /// The process that holds its instance.
    pub pid: Option<Pid>,
    /// Whether it was started, as opposed to only bound.
    pub started: bool,
}
