//! An activity's window: its decor from `set_content_view` on, and its view root from the first resume on.

mod content;
mod session;
mod view_root;

use std::cell::RefCell;
use std::rc::Rc;

pub use content::ContentView;
use hostdroid_protocol::pm::WindowStyle;
use hostdroid_protocol::process::ActivityToken;
use hostdroid_view::Decor;

use self::view_root::ViewRoot;
use crate::loaded_apk::LoadedApk;

#[derive(Debug)]
pub(crate) struct Window {
    token: ActivityToken,
    style: WindowStyle,
    decor: RefCell<Option<Rc<Decor>>>,
}

impl Window {
    pub fn attach(token: ActivityToken, style: WindowStyle) -> Self {
        Self { token, style, decor: RefCell::default() }
    }

    /// The decor, which is installed when it is first needed.
    fn decor(&self) -> Rc<Decor> {
        let token = self.token;
        let install = || {
            let package = LoadedApk::get().info.package.clone();
            Rc::new(Decor::new(package, self.style, move || view_root::schedule_traversal(token)))
        };
        Rc::clone(self.decor.borrow_mut().get_or_insert_with(install))
    }

    /// Adds the window if this is its first showing, and has it drawn.
    pub fn show(&self) {
        if self.style != WindowStyle::NoDisplay {
            ViewRoot::of(self.token)
                .or_else(|| ViewRoot::add(self.token, self.decor()))
                .inspect(|root| root.show());
        }
    }

    /// Nothing is drawn until it shows again.
    pub fn hide(&self) {
        ViewRoot::of(self.token).inspect(|root| root.hide());
    }

    pub fn configuration_changed(&self) {
        view_root::schedule_traversal(self.token);
    }

    /// Removes the window, and lets go of its views and their listeners.
    pub fn destroy(&self) {
        ViewRoot::remove(self.token);
        drop(self.decor.take());
    }
}
