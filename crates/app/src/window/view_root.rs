//! What ties a decor to the window manager and to the main thread's Looper.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::rc::Rc;
use std::sync::Arc;

use hostdroid_journal as journal;
use hostdroid_protocol::process::ActivityToken;
use hostdroid_protocol::window::Tap;
use hostdroid_view::Decor;

use super::session::with_session;
use crate::activity_thread::post;
use crate::loaded_apk::LoadedApk;

thread_local! {
    /// The windows that have been added. A message can't hold a view, so it finds its window here.
    static ROOTS: RefCell<BTreeMap<ActivityToken, Rc<ViewRoot>>> = const { RefCell::new(BTreeMap::new()) };
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Hidden,
    UpToDate,
    /// A traversal is in the Looper's queue, and will take in every change until then.
    Scheduled,
}

pub(super) struct ViewRoot {
    token: ActivityToken,
    decor: Rc<Decor>,
    state: Cell<State>,
}

impl ViewRoot {
    pub fn of(token: ActivityToken) -> Option<Rc<Self>> {
        ROOTS.with_borrow(|roots| roots.get(&token).cloned())
    }

    /// `None` if the window manager refuses the window.
    pub fn add(token: ActivityToken, decor: Rc<Decor>) -> Option<Rc<Self>> {
        with_session(|session| session.add_window(token))?;
        let root = Rc::new(Self { token, decor, state: Cell::new(State::Hidden) });
        ROOTS.with_borrow_mut(|roots| roots.insert(token, Rc::clone(&root)));
        Some(root)
    }

    pub fn remove(token: ActivityToken) {
        if ROOTS.with_borrow_mut(|roots| roots.remove(&token)).is_some() {
            with_session(|session| session.remove_window(token));
        }
    }

    /// A window that comes into view always draws, since the system waits for that frame.
    pub fn show(&self) {
        if self.state.get() == State::Hidden {
            self.schedule();
        }
    }

    pub fn hide(&self) {
        self.state.set(State::Hidden);
    }

    fn schedule(&self) {
        self.state.set(State::Scheduled);
        let token = self.token;
        post("DO_TRAVERSAL", move || Self::of(token).iter().for_each(|root| root.traverse_if_scheduled()));
    }

    fn traverse_if_scheduled(&self) {
        if self.state.get() == State::Scheduled {
            self.state.set(State::UpToDate);
            journal::mark("performTraversals");
            let configuration = LoadedApk::get().configuration.read().clone();
            let frame = Arc::new(self.decor.traverse(&configuration));
            with_session(|session| session.finish_drawing(self.token, &frame));
        }
    }
}

/// Something in a window has changed. One that isn't showing will be drawn when it is.
pub(super) fn schedule_traversal(token: ActivityToken) {
    if let Some(root) = ViewRoot::of(token).filter(|root| root.state.get() == State::UpToDate) {
        root.schedule();
    }
}

/// Clicks the view that is under the tap in an up-to-date layout.
pub(super) fn deliver_tap(token: ActivityToken, Tap { x, y }: Tap) {
    if let Some(root) = ViewRoot::of(token) {
        root.traverse_if_scheduled();
        root.decor.tap(x, y);
    }
}
