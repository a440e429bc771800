//! `FrameLayout`.

use super::{Bounds, Child, Measured, Measurer, Spec, children_that_take_room};
use crate::params::Size;
use crate::units::{Area, Axis, Pair, Px};
use crate::view::Node;

pub(super) fn measure(measurer: &mut Measurer, node: &Node, bounds: Bounds) -> Measured {
    let mut children: Vec<Child> = children_that_take_room(node)
        .map(|view| measurer.measure_child(view, view.node().params().size, bounds, Pair::default()))
        .collect();
    let largest = |axis| children.iter().map(|child| child.extent(axis)).max().unwrap_or(0);
    let size = Pair::from_fn(|axis| bounds.fit(axis, largest(axis)));

    // Now that the size is known, those that match it are stretched. Android leaves a single one as it is.
    let matches = |child: &Child| Axis::BOTH.iter().any(|&axis| child.params.size[axis] == Size::MatchParent);
    if children.iter().filter(|child| matches(child)).count() > 1 {
        for child in children.iter_mut().filter(|child| matches(child)) {
            let specs = Pair::from_fn(|axis| match child.params.size[axis] {
                Size::MatchParent => Spec::Exactly(size[axis]),
                _ => bounds.specs[axis],
            });
            let settled = Bounds { specs, ..bounds };
            *child = measurer.measure_child(&child.view, child.params.size, settled, Pair::default());
        }
    }
    Measured { size, baseline: None, children }
}

pub(super) fn arrange(children: &[Child], room: Area) -> Vec<Pair<Px>> {
    let origin = |child: &Child| {
        Pair::from_fn(|axis| child.start(axis, child.params.gravity.unwrap_or_default(), room))
    };
    children.iter().map(origin).collect()
}
