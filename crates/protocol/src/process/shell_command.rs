//! `hostdroid act`: words from the shell, on their way to a component.

use serde::{Deserialize, Serialize};

use super::{ActivityToken, Outcome, ServiceToken};
use crate::content::{ComponentName, PackageName};
use crate::reply::Replier;

/// Who is to act, as the shell names it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Actor {
    /// The activity in front.
    Top,
    /// One activity.
    Token(ActivityToken),
    /// An activity's topmost instance, or a running service.
    Component(ComponentName),
    /// A package's Application.
    Package(PackageName),
}

/// Who is to act, within its process.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum CommandTarget {
    /// The Application.
    Application,
    /// An activity.
    Activity(ActivityToken),
    /// A service.
    Service(ServiceToken),
}

/// The words after WHO, and the way back to the shell.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ShellCommand {
    /// The action and its arguments.
    pub args: Vec<String>,
    /// Takes the text to print, or the cause of the failure.
    pub reply: Replier<Outcome<String>>,
}
