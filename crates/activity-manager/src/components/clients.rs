//! Who asks for components: apps, and the sessions of processes that are no apps.

use std::collections::{BTreeMap, VecDeque};

use hostdroid_protocol::component::{Answer, ComponentCommand, ComponentError};
use hostdroid_protocol::content::Uid;
use hostdroid_protocol::pm::ComponentInfo;
use hostdroid_protocol::reply::Replier;

use crate::{ActivityManager, Caller, ProcessId};

const MAX_SESSIONS: usize = 4096;

/// A session that fetches nothing loses its oldest news beyond this.
const MAX_UNFETCHED_COMMANDS: usize = 64;

hostdroid_protocol::id_type! {
    /// Names a client that is no app.
    SessionId(u64)
}

/// Who makes a request.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Requester {
    /// The calling process.
    pub caller: Caller,
    /// The session that it calls through, if any.
    pub session: Option<SessionId>,
}

impl From<Caller> for Requester {
    fn from(caller: Caller) -> Self {
        Self { caller, session: None }
    }
}

/// Someone who can hold a binding or a provider, and be told things.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Client {
    App(ProcessId),
    Session(SessionId),
}

impl Client {
    pub fn process(self) -> Option<ProcessId> {
        match self {
            Self::App(process) => Some(process),
            Self::Session(_) => None,
        }
    }
}

#[derive(Debug, Default)]
pub(super) struct Sessions {
    open: BTreeMap<SessionId, Mailbox>,
    last_id: u64,
}

#[derive(Debug, Default)]
struct Mailbox {
    commands: VecDeque<ComponentCommand>,
    waiter: Option<Replier<Answer>>,
}

impl ActivityManager {
    /// Makes a client of a process that is no app.
    pub fn open_session(&mut self) -> Answer<SessionId> {
        let sessions = &mut self.components.sessions;
        if sessions.open.len() >= MAX_SESSIONS {
            return Err(ComponentError::TooMany(format!("sessions: {MAX_SESSIONS} are open")));
        }
        sessions.last_id += 1;
        sessions.open.insert(SessionId(sessions.last_id), Mailbox::default());
        Ok(SessionId(sessions.last_id))
    }

    /// Releases all that a session holds.
    pub fn close_session(&mut self, session: SessionId) {
        self.components.sessions.open.remove(&session);
        self.unbind_all_services(Client::Session(session));
        self.release_all_providers(Client::Session(session));
        self.unbind_backup_agent(session);
    }

    /// A session's oldest command.
    pub fn take_session_command(&mut self, session: SessionId) -> Option<ComponentCommand> {
        self.components.sessions.open.get_mut(&session)?.commands.pop_front()
    }

    /// Replies once a session has a command.
    pub fn await_session_command(&mut self, session: SessionId, reply: Replier<Answer>) {
        match self.components.sessions.open.get_mut(&session) {
            Some(mailbox) if mailbox.commands.is_empty() => mailbox.waiter = Some(reply),
            _ => self.answer_waiter(reply, Ok(())),
        }
    }

    /// Tells a client something, unless it has gone.
    pub(super) fn tell(&mut self, client: Client, command: ComponentCommand) {
        let mailbox = match client {
            Client::App(process) => return self.send_component(process, command),
            Client::Session(session) => self.components.sessions.open.get_mut(&session),
        };
        let Some(mailbox) = mailbox else { return };
        if mailbox.commands.len() >= MAX_UNFETCHED_COMMANDS {
            mailbox.commands.pop_front();
        }
        mailbox.commands.push_back(command);
        if let Some(waiter) = mailbox.waiter.take() {
            self.answer_waiter(waiter, Ok(()));
        }
    }

    /// The app process that is calling.
    pub(super) fn calling_process(&self, caller: Caller) -> Option<ProcessId> {
        self.processes
            .by_pid(caller.pid)
            .filter(|record| record.key.uid == caller.uid)
            .map(|record| record.id)
    }

    pub(super) fn client_of(&self, requester: Requester) -> Answer<Client> {
        let client = match requester.session {
            Some(session) => {
                self.components.sessions.open.contains_key(&session).then_some(Client::Session(session))
            }
            None => self.calling_process(requester.caller).map(Client::App),
        };
        client.ok_or_else(|| unknown_caller(requester.caller))
    }

    /// Refuses an app that has been killed, but whose last call was already on its way.
    pub(crate) fn check_alive(&self, caller: Caller) -> Answer {
        let from_app = caller.uid.is_app() || caller.uid.is_isolated();
        match self.calling_process(caller) {
            None if from_app => Err(unknown_caller(caller)),
            _ => Ok(()),
        }
    }

    /// Whether the caller is outside the background scheduling group, as every process that is no app is.
    pub(super) fn calls_from_foreground(&self, caller: Caller) -> bool {
        self.processes.by_pid(caller.pid).is_none_or(|record| record.importance.foreground)
    }

    pub(super) fn check_component_access(&self, uid: Uid, component: &ComponentInfo) -> Answer {
        self.packages
            .check_access(uid, component)
            .map_err(|_| denial(component, component.permission.as_deref()))
    }

    pub(super) fn describe_client(&self, client: Client) -> String {
        match client {
            Client::App(process) => self.describe_process(process),
            Client::Session(session) => format!("session {session}"),
        }
    }

    pub(super) fn describe_process(&self, process: ProcessId) -> String {
        self.processes.get(process).map_or_else(|| "null".to_owned(), ToString::to_string)
    }
}

fn unknown_caller(caller: Caller) -> ComponentError {
    ComponentError::NotAllowed(format!("pid {} is neither a running app nor in a session", caller.pid))
}

/// Why a caller is kept from `component`, which needs `permission` for what it asks.
pub(super) fn denial(component: &ComponentInfo, permission: Option<&str>) -> ComponentError {
    let name = component.name.clone();
    match permission {
        Some(permission) if component.exported => {
            ComponentError::MissingPermission { component: name, permission: permission.to_owned() }
        }
        _ => ComponentError::NotExported { component: name, owner_uid: component.application.uid.0 },
    }
}

pub(super) fn refuse_isolated(caller: Caller, what: &str) -> Answer {
    match caller.uid.is_isolated() {
        true => Err(ComponentError::NotAllowed(format!("an isolated process may not {what}"))),
        false => Ok(()),
    }
}

pub(super) fn require_shell(caller: Caller, what: &str) -> Answer {
    match caller.uid.is_privileged() {
        true => Ok(()),
        false => Err(ComponentError::NotAllowed(format!("only the shell may {what}"))),
    }
}
