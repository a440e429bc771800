//! The view: a handle on one node of the tree.

use std::cell::{Ref, RefCell, RefMut};
use std::fmt;
use std::rc::{Rc, Weak};

use hostdroid_protocol::window::{Color, Rect};

use crate::params::{Gravity, LayoutParams, Size};
use crate::text_view::Text;
use crate::units::{Area, Axis, Dimension, Edges, Pair};

/// Whether a view shows, and whether it takes room.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Visibility {
    /// It shows.
    #[default]
    Visible,
    /// It is hidden, but keeps its place.
    Invisible,
    /// It is hidden, and takes no room.
    Gone,
}

/// What a view does with the room inside its padding.
#[derive(Default)]
pub(crate) enum Kind {
    #[default]
    Plain,
    Text(Text),
    Frame,
    Linear(Linear),
}

#[derive(Clone, Copy)]
pub(crate) struct Linear {
    pub axis: Axis,
    pub gravity: Gravity,
    pub weight_sum: Option<f32>,
    pub baseline_aligned: bool,
}

type ClickListener = Rc<dyn Fn(&View)>;

#[derive(Default)]
pub(crate) struct Node {
    pub kind: Kind,
    /// The class that a layout file asked for, if this view is the labelled box that stands for it.
    pub unknown_class: Option<String>,
    pub id: Option<String>,
    pub description: String,
    /// Unset until the view is given some, or gets its parent's default.
    pub params: Option<LayoutParams>,
    pub padding: Edges,
    pub min_size: Pair<Dimension>,
    pub background: Option<Color>,
    pub corner_radius: Option<Dimension>,
    pub visibility: Visibility,
    pub disabled: bool,
    pub clickable: bool,
    pub listener: Option<ClickListener>,
    /// Where the last layout put it, in the window.
    pub area: Area,
    pub parent: Weak<RefCell<Node>>,
    pub children: Vec<View>,
    /// How the root of a window's tree asks for a traversal.
    pub on_change: Option<Rc<dyn Fn()>>,
}

impl Node {
    pub fn params(&self) -> LayoutParams {
        self.params.unwrap_or_else(|| LayoutParams::new(Size::WrapContent, Size::WrapContent))
    }

    pub fn class(&self) -> &str {
        self.unknown_class.as_deref().unwrap_or(match &self.kind {
            Kind::Plain => "android.view.View",
            Kind::Text(text) if text.is_button => "android.widget.Button",
            Kind::Text(_) => "android.widget.TextView",
            Kind::Frame => "android.widget.FrameLayout",
            Kind::Linear(_) => "android.widget.LinearLayout",
        })
    }
}

/// A rectangle on the screen, and what all other views dereference to.
///
/// Clones are the same view. It can't leave its thread, which is the main one.
#[derive(Clone, Default)]
pub struct View(pub(crate) Rc<RefCell<Node>>);

impl View {
    /// A plain view, which shows only its background.
    pub fn new() -> Self {
        Self::default()
    }

    pub(crate) fn of_kind(kind: Kind) -> Self {
        Self(Rc::new(RefCell::new(Node { kind, ..Node::default() })))
    }

    pub(crate) fn node(&self) -> Ref<'_, Node> {
        self.0.borrow()
    }

    pub(crate) fn node_mut(&self) -> RefMut<'_, Node> {
        self.0.borrow_mut()
    }

    /// The view, its parent, and so on to the root.
    pub(crate) fn lineage(&self) -> impl Iterator<Item = Self> {
        std::iter::successors(Some(self.clone()), |view| view.node().parent.upgrade().map(Self))
    }

    /// Changes something that shows, and tells the window.
    pub(crate) fn change(&self, change: impl FnOnce(&mut Node)) {
        change(&mut self.node_mut());
        if let Some(on_change) = self.lineage().last().and_then(|root| root.node().on_change.clone()) {
            on_change();
        }
    }

    /// Names the view: `count` stands for `@+id/count`.
    pub fn set_id(&self, id: &str) {
        self.change(|node| node.id = Some(id.to_owned()));
    }

    /// The first view with this id, among this one and those inside it, if it is a `T`.
    pub fn find_view_by_id<T: TryFrom<Self>>(&self, id: &str) -> Option<T> {
        self.find(id)?.try_into().ok()
    }

    fn find(&self, id: &str) -> Option<Self> {
        let node = self.node();
        if node.id.as_deref() == Some(id) {
            return Some(self.clone());
        }
        node.children.iter().find_map(|child| child.find(id))
    }

    /// Sets its size and place in its parent.
    pub fn set_layout_params(&self, params: LayoutParams) {
        self.change(|node| node.params = Some(params));
    }

    /// Sets the room between its edges and its content.
    pub fn set_padding(&self, padding: Edges) {
        self.change(|node| node.padding = padding);
    }

    /// Fills it with a colour.
    pub fn set_background_color(&self, color: Color) {
        self.change(|node| node.background = Some(color));
    }

    /// Rounds the corners of its background.
    pub fn set_corner_radius(&self, radius: Dimension) {
        self.change(|node| node.corner_radius = Some(radius));
    }

    /// Describes it to those who can't see it, such as `uiautomator`.
    pub fn set_content_description(&self, description: impl Into<String>) {
        let description = description.into();
        self.change(|node| node.description = description);
    }

    /// Whether it shows.
    pub fn visibility(&self) -> Visibility {
        self.node().visibility
    }

    /// Shows or hides it, with everything inside it.
    pub fn set_visibility(&self, visibility: Visibility) {
        self.change(|node| node.visibility = visibility);
    }

    /// A disabled view is dimmed, and swallows taps without acting on them.
    pub fn set_enabled(&self, enabled: bool) {
        self.change(|node| node.disabled = !enabled);
    }

    /// Makes it clickable, and calls `listener` with it for each tap.
    ///
    /// The listener may hold other views: it is dropped when the view's window goes.
    pub fn set_on_click_listener(&self, listener: impl Fn(&Self) + 'static) {
        // The old listener is dropped with the node unborrowed, as its captures may use the view.
        let _old = self.node_mut().listener.replace(Rc::new(listener));
        self.change(|node| node.clickable = true);
    }

    /// Calls the click listener, and says whether there is one.
    pub fn perform_click(&self) -> bool {
        let listener = self.node().listener.clone();
        listener.inspect(|listener| listener(self)).is_some()
    }

    /// Where the last layout put it, in the window's pixels. Empty before the first.
    pub fn bounds(&self) -> Rect {
        self.node().area.rect()
    }

    /// The topmost clickable view under a point.
    pub(crate) fn target_at(&self, x: i32, y: i32) -> Option<Self> {
        let node = self.node();
        if node.visibility != Visibility::Visible || !node.area.rect().contains(x, y) {
            return None;
        }
        let inner = node.children.iter().rev().find_map(|child| child.target_at(x, y));
        inner.or_else(|| node.clickable.then(|| self.clone()))
    }

    /// Drops the listeners of a whole tree. One that holds its own view would otherwise keep it for ever.
    pub(crate) fn release_listeners(&self) {
        let _listener = self.node_mut().listener.take();
        let children = self.node().children.clone();
        children.iter().for_each(Self::release_listeners);
    }
}

impl AsRef<Self> for View {
    fn as_ref(&self) -> &Self {
        self
    }
}

impl PartialEq for View {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for View {}

impl fmt::Debug for View {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let node = self.node();
        write!(f, "{}{{{}", node.class(), node.area.rect())?;
        node.id.iter().try_for_each(|id| write!(f, " id/{id}"))?;
        f.write_str("}")
    }
}

/// Declares a kind of view: it dereferences to its base, and a [`View`] of that kind converts to it.
macro_rules! subclass {
    ($(#[$doc:meta])* $name:ident: $base:ident, $kind:pat) => {
        $(#[$doc])*
        #[derive(Clone, Debug, PartialEq, Eq)]
        pub struct $name($base);

        impl std::ops::Deref for $name {
            type Target = $base;

            fn deref(&self) -> &$base {
                &self.0
            }
        }

        impl AsRef<View> for $name {
            fn as_ref(&self) -> &View {
                self
            }
        }

        /// Gives the view back if it is of another kind.
        impl TryFrom<View> for $name {
            type Error = View;

            fn try_from(view: View) -> Result<Self, View> {
                let fits = matches!(view.node().kind, $kind);
                if fits { $base::try_from(view.clone()).map(Self).map_err(|_| view) } else { Err(view) }
            }
        }
    };
}

pub(crate) use subclass;
