//! One app process's session with the window manager.

use std::collections::BTreeMap;
use std::sync::Arc;

use hostdroid_activity_manager::{Caller, ProcessId, WindowError};
use hostdroid_binder::{
    BinderFeatures, DeathRecipient, ExceptionCode, IBinder, Interface, Result, Status, Strong,
};
use hostdroid_protocol::process::ActivityToken;
use hostdroid_protocol::window::{BnWindowSession, Frame, IWindowClient, IWindowSession, InputSeq};

use crate::server::Server;

/// The apps' ends of the open sessions, each with its death link.
#[derive(Default)]
pub(crate) struct Clients(BTreeMap<ProcessId, (Strong<dyn IWindowClient>, DeathRecipient)>);

impl Clients {
    pub(super) fn get(&self, process: ProcessId) -> Option<&Strong<dyn IWindowClient>> {
        self.0.get(&process).map(|(client, _)| client)
    }
}

struct Session {
    server: &'static Server,
    process: ProcessId,
}

pub(super) fn open(
    server: &'static Server,
    caller: Caller,
    client: &Strong<dyn IWindowClient>,
) -> Result<Strong<dyn IWindowSession>> {
    server.with_core(|core| {
        let process = core.step(server, |manager| manager.open_window_session(caller)).map_err(refusal)?;
        let recipient = DeathRecipient::new(move || close(server, process));
        if let Err(dead) = client.as_binder().link_to_death(&recipient) {
            core.step(server, |manager| manager.window_session_died(process));
            return Err(dead.into());
        }
        core.window_clients.0.insert(process, (client.clone(), recipient));
        Ok(BnWindowSession::new_binder(Session { server, process }, BinderFeatures::default()))
    })
}

fn close(server: &Server, process: ProcessId) {
    // The client is dropped once the lock has been released.
    let _client = server.with_core(|core| {
        core.step(server, |manager| manager.window_session_died(process));
        core.window_clients.0.remove(&process)
    });
}

fn refusal(error: WindowError) -> Status {
    let code = match error {
        WindowError::NotAnApp(_) => ExceptionCode::SECURITY,
        _ => ExceptionCode::ILLEGAL_ARGUMENT,
    };
    Status::new_exception_str(code, Some(error.to_string()))
}

impl Interface for Session {}

impl IWindowSession for Session {
    fn add_window(&self, activity: ActivityToken) -> Result<()> {
        self.server.step(|manager| manager.add_window(self.process, activity)).map_err(refusal)
    }

    fn finish_drawing(&self, activity: ActivityToken, frame: &Arc<Frame>) -> Result<()> {
        self.server
            .step(|manager| manager.finish_drawing(self.process, activity, Arc::clone(frame)))
            .map_err(refusal)
    }

    fn remove_window(&self, activity: ActivityToken) -> Result<()> {
        self.server.step(|manager| manager.remove_window(self.process, activity));
        Ok(())
    }

    fn finish_input(&self, seq: InputSeq) -> Result<()> {
        self.server.step(|manager| manager.finish_input(self.process, seq));
        Ok(())
    }
}
