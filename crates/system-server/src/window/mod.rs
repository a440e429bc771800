//! The window manager's binder service. Its rules are in the activity manager's `windows` module.

mod session;

use std::ffi::CStr;
use std::io::Write;
use std::sync::Arc;

use hostdroid_activity_manager::WindowEffect;
use hostdroid_binder::{BinderFeatures, Interface, Result, SpIBinder, StatusCode, Strong};
use hostdroid_protocol::process::{ActivityToken, Outcome};
use hostdroid_protocol::reply::Replier;
use hostdroid_protocol::window::{
    BnWindowManager, Frame, IWindowClient, IWindowManager, IWindowSession, Screen, Tap, WINDOW_SERVICE,
};
pub(crate) use session::Clients;

use crate::activity_manager_service::answer_dump;
use crate::caller::{caller, privileged_caller};
use crate::server::Server;

struct WindowManagerService(&'static Server);

pub(crate) fn service(server: &'static Server) -> (String, SpIBinder) {
    let service = BnWindowManager::new_binder(WindowManagerService(server), BinderFeatures::default());
    (WINDOW_SERVICE.to_owned(), service.as_binder())
}

pub(crate) fn carry_out(clients: &Clients, effect: WindowEffect) {
    match effect {
        // If the call fails the app is dead or its buffer is full, and its death or the timer ends the tap.
        WindowEffect::DispatchTap(process, activity, seq, tap) => {
            _ = clients.get(process).map(|client| client.dispatch_tap(activity, seq, tap));
        }
        WindowEffect::TapEnded(reply, outcome) => reply.send(&outcome),
    }
}

impl IWindowManager for WindowManagerService {
    fn open_session(&self, client: &Strong<dyn IWindowClient>) -> Result<Strong<dyn IWindowSession>> {
        session::open(self.0, caller(), client)
    }

    fn get_screen(&self) -> Result<Screen> {
        privileged_caller("reading the screen")?;
        Ok(self.0.lock().manager.screen())
    }

    fn get_frame(&self, activity: ActivityToken) -> Result<Option<Arc<Frame>>> {
        privileged_caller("reading the screen")?;
        Ok(self.0.lock().manager.frame(activity))
    }

    fn inject_tap(&self, tap: Tap, reply: Replier<Outcome>) -> Result<()> {
        privileged_caller("injecting input")?;
        self.0.step(|manager| manager.inject_tap(tap, reply));
        Ok(())
    }
}

impl Interface for WindowManagerService {
    fn dump(&self, writer: &mut dyn Write, args: &[&CStr]) -> std::result::Result<(), StatusCode> {
        answer_dump(writer, args, |args| self.0.lock().manager.dump_windows(args))
    }
}
