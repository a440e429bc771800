//! Views that hold other views.

use std::rc::{Rc, Weak};

use crate::params::{Gravity, LayoutParams, Size};
use crate::units::Axis;
use crate::view::{Kind, Linear, View, subclass};

/// How deep a tree may be. Every pass over it recurses.
pub(crate) const MAX_DEPTH: usize = 128;

subclass! {
    /// What the layouts have in common.
    ViewGroup: View, Kind::Frame | Kind::Linear(_)
}

impl ViewGroup {
    /// Adds a child after the others. Without layout params it gets those that Android would give it.
    ///
    /// # Panics
    ///
    /// If the child has a parent or holds this group, or if the tree would be more than 128 views deep.
    #[track_caller]
    pub fn add_view(&self, child: &View) {
        assert!(
            child.node().parent.upgrade().is_none(),
            "{child:?} already has a parent: call remove_view on that parent first"
        );
        assert!(self.lineage().all(|view| view != *child), "{child:?} can't be added to a view inside it");
        assert!(
            self.lineage().count() + height(child) <= MAX_DEPTH,
            "views can't be nested more than {MAX_DEPTH} deep"
        );
        self.adopt(child);
    }

    /// Removes a child. Any other view is left where it is.
    pub fn remove_view(&self, child: &View) {
        if self.node().children.contains(child) {
            child.node_mut().parent = Weak::new();
            self.change(|node| node.children.retain(|view| view != child));
        }
    }

    /// Removes every child.
    pub fn remove_all_views(&self) {
        let children = self.children();
        children.iter().for_each(|child| child.node_mut().parent = Weak::new());
        self.change(|node| node.children.clear());
    }

    /// The children, in order.
    pub fn children(&self) -> Vec<View> {
        self.node().children.clone()
    }
}

impl View {
    /// Appends a child that is known to fit.
    pub(crate) fn adopt(&self, child: &Self) {
        let default = match self.node().kind {
            Kind::Linear(Linear { axis: Axis::Horizontal, .. }) => (Size::WrapContent, Size::WrapContent),
            Kind::Linear(Linear { axis: Axis::Vertical, .. }) => (Size::MatchParent, Size::WrapContent),
            _ => (Size::MatchParent, Size::MatchParent),
        };
        child.change(|node| {
            node.params.get_or_insert(LayoutParams::new(default.0, default.1));
        });
        child.node_mut().parent = Rc::downgrade(&self.0);
        self.change(|node| node.children.push(child.clone()));
    }
}

fn height(view: &View) -> usize {
    1 + view.node().children.iter().map(height).max().unwrap_or(0)
}

subclass! {
    /// Stacks its children, the last on top, and places each by its own gravity.
    FrameLayout: ViewGroup, Kind::Frame
}

impl FrameLayout {
    /// An empty one.
    pub fn new() -> Self {
        Self(ViewGroup(View::of_kind(Kind::Frame)))
    }
}

impl Default for FrameLayout {
    fn default() -> Self {
        Self::new()
    }
}

subclass! {
    /// Puts its children in a row or a column, and shares out spare room by their weights.
    LinearLayout: ViewGroup, Kind::Linear(_)
}

impl LinearLayout {
    /// An empty row or column.
    pub fn new(orientation: Axis) -> Self {
        let linear = Linear {
            axis: orientation,
            gravity: Gravity::default(),
            weight_sum: None,
            baseline_aligned: true,
        };
        Self(ViewGroup(View::of_kind(Kind::Linear(linear))))
    }

    /// Places the children as a whole, and across the line those that have no gravity of their own.
    pub fn set_gravity(&self, gravity: Gravity) {
        self.change_line(|linear| linear.gravity = gravity);
    }

    /// Sets the weight that stands for all the spare room. It is otherwise the sum of the children's.
    pub fn set_weight_sum(&self, sum: f32) {
        self.change_line(|linear| linear.weight_sum = (sum > 0.0).then_some(sum));
    }

    fn change_line(&self, change: impl FnOnce(&mut Linear)) {
        self.change(|node| {
            if let Kind::Linear(linear) = &mut node.kind {
                change(linear);
            }
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    #[should_panic(expected = "already has a parent")]
    fn view_with_a_parent_is_refused() {
        let (first, second, child) = (FrameLayout::new(), FrameLayout::new(), View::new());
        first.add_view(&child);
        second.add_view(&child);
    }

    #[test]
    fn removed_view_can_be_added_elsewhere() {
        let (first, second, child) = (FrameLayout::new(), FrameLayout::new(), View::new());
        first.add_view(&child);
        first.remove_view(&child);
        second.add_view(&child);
        assert_eq!((first.children(), second.children()), (vec![], vec![child]));
    }

    #[test]
    #[should_panic(expected = "inside it")]
    fn cycle_is_refused() {
        let (outer, inner) = (FrameLayout::new(), FrameLayout::new());
        outer.add_view(&inner);
        inner.add_view(&outer);
    }

    #[test]
    #[should_panic(expected = "more than 128 deep")]
    fn tree_grown_from_its_leaves_meets_the_depth_limit() {
        (0..MAX_DEPTH).fold(FrameLayout::new(), |inner, _| {
            let outer = FrameLayout::new();
            outer.add_view(&inner);
            outer
        });
    }
}
