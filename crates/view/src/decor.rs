//! The top of a window's tree.

use std::rc::Rc;

use hostdroid_protocol::content::{Configuration, PackageName};
use hostdroid_protocol::pm::WindowStyle;
use hostdroid_protocol::window::Frame;

use crate::draw::Recorder;
use crate::group::{FrameLayout, ViewGroup};
use crate::layout;
use crate::theme::Theme;
use crate::units::{Density, Pair};

/// Fills the screen, paints the window's background, and holds the app's views in `android:id/content`.
#[derive(Debug)]
pub struct Decor {
    package: PackageName,
    style: WindowStyle,
    root: FrameLayout,
    content: FrameLayout,
}

impl Decor {
    /// An empty decor. `on_change` is called whenever a view in it needs a traversal.
    pub fn new(package: PackageName, style: WindowStyle, on_change: impl Fn() + 'static) -> Self {
        let (root, content) = (FrameLayout::new(), FrameLayout::new());
        content.set_id("android:id/content");
        root.add_view(&content);
        root.node_mut().on_change = Some(Rc::new(on_change));
        Self { package, style, root, content }
    }

    /// The parent of the app's views.
    pub fn content(&self) -> &ViewGroup {
        &self.content
    }

    /// Measures, lays out and draws.
    pub fn traverse(&self, configuration: &Configuration) -> Frame {
        let (density, theme) = (Density::of(configuration), Theme::of(configuration));
        self.root.node_mut().background = (self.style == WindowStyle::Opaque).then_some(theme.background);
        let screen = Pair { x: configuration.screen_width.into(), y: configuration.screen_height.into() };
        layout::lay_out(&self.root, screen, density);

        let mut recorder = Recorder::new(&self.package, density, theme);
        if recorder.record(&self.root, self.root.bounds(), 0).is_err() {
            let limit = Frame::MAX_BYTES / 1024;
            tracing::warn!(
                tag = "ViewRootImpl",
                "The frame exceeds {limit} KiB, so the last views aren't drawn"
            );
        }
        recorder.finish()
    }

    /// Clicks the view under a point, if there is one that takes taps.
    pub fn tap(&self, x: i32, y: i32) {
        if let Some(target) = self.root.target_at(x, y).filter(|target| !target.node().disabled) {
            target.perform_click();
        }
    }
}

impl Drop for Decor {
    fn drop(&mut self) {
        self.root.node_mut().on_change = None;
        self.root.release_listeners();
    }
}

#[cfg(test)]
mod tests {
    use std::cell::RefCell;

    use super::*;
    use crate::api::*;
    use crate::testing::TestWindow;

    /// The views of a stack, top last, that a tap on all of them clicks.
    fn clicked(top_attributes: &str) -> Vec<&'static str> {
        let window = TestWindow::of(&format!(
            "<FrameLayout w='match' h='match'><View a:id='@+id/under' w='match' h='match'/>
            <View a:id='@+id/over' w='50px' h='50px' {top_attributes}/><TextView w='match' h='match'/></FrameLayout>"
        ));
        let clicks = Rc::new(RefCell::new(Vec::new()));
        for id in ["under", "over"] {
            let clicks = Rc::clone(&clicks);
            window.view(id).set_on_click_listener(move |_| clicks.borrow_mut().push(id));
        }
        window.decor.tap(49, 49);
        clicks.take()
    }

    #[test]
    fn tap_clicks_the_topmost_clickable_view() {
        assert_eq!(clicked(""), ["over"]);
    }

    #[test]
    fn tap_passes_through_an_invisible_view() {
        assert_eq!(clicked("a:visibility='invisible'"), ["under"]);
    }

    #[test]
    fn disabled_view_swallows_the_tap() {
        assert!(clicked("a:enabled='false'").is_empty());
    }

    #[test]
    fn listener_may_take_its_own_view_out_of_the_tree() {
        let (frame, button) = (FrameLayout::new(), Button::new("Go"));
        frame.add_view(&button);
        let parent = frame.clone();
        button.set_on_click_listener(move |view| parent.remove_view(view));
        TestWindow::showing(&frame).decor.tap(1, 1);
        assert!(frame.children().is_empty());
    }

    #[test]
    fn only_views_in_the_tree_ask_for_a_traversal() {
        let (shown, apart) = (TextView::new("a"), TextView::new("b"));
        let window = TestWindow::showing(&shown);
        shown.set_text("c");
        apart.set_text("d");
        assert_eq!(window.changes.get(), 1);
    }

    #[test]
    fn listener_that_holds_its_own_view_goes_with_the_window() {
        let button = Button::new("Go");
        let (held, node) = (button.clone(), Rc::downgrade(&View::clone(&button).0));
        button.set_on_click_listener(move |_| held.set_text("Gone"));
        drop((TestWindow::showing(&button), button));
        assert!(node.upgrade().is_none());
    }

    #[test]
    fn views_and_lines_off_the_screen_are_not_recorded() {
        let column = LinearLayout::new(Axis::Vertical);
        column.add_view(&TextView::new("line\n".repeat(10_000)));
        column.add_view(&Button::new("Below"));
        let frame = TestWindow::showing(&column).frame;
        assert_eq!((frame.nodes.len(), frame.ops.len()), (4, 20));
    }

    #[test]
    fn frame_stops_at_its_limit() {
        let stack = FrameLayout::new();
        (0..5000).for_each(|_| stack.add_view(&Button::new("Go")));
        let bytes = TestWindow::showing(&stack).frame.bytes();
        assert!((Frame::MAX_BYTES - 100..=Frame::MAX_BYTES).contains(&bytes), "{bytes}");
    }
}
