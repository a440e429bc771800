//! Measuring and laying out, by Android's rules and with its rounding.

mod frame;
mod linear;
mod spec;
#[cfg(test)]
mod tests;

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;

use spec::Spec;

use crate::params::{Align, Gravity, LayoutParams, Size};
use crate::text_view::Text;
use crate::units::{Area, Axis, Density, Insets, Pair, Px};
use crate::view::{Kind, Node, View, Visibility};
use crate::{placeholder, text};

/// What measuring a view under one pair of specs found.
struct Measured {
    size: Pair<Px>,
    /// The distance from its top to its first line of text.
    baseline: Option<Px>,
    /// The children that take room.
    children: Vec<Child>,
}

/// A child, as its parent last measured it.
struct Child {
    view: View,
    params: LayoutParams,
    margins: Insets,
    measured: Rc<Measured>,
}

impl Child {
    /// Its length with its margins.
    fn extent(&self, axis: Axis) -> Px {
        self.measured.size[axis] + self.margins.total(axis)
    }

    /// Where it starts within `room`. Android centres the view itself, and then shifts it by whole margins.
    fn start(&self, axis: Axis, gravity: Gravity, room: Area) -> Px {
        let (start, end) = (self.margins.start[axis], self.margins.end[axis]);
        let shift = match gravity.along(axis) {
            Some(Align::Center) => start - end,
            Some(Align::End) => -end,
            _ => start,
        };
        room.origin[axis] + gravity.offset(axis, room.size[axis] - self.measured.size[axis]) + shift
    }
}

/// What a view is measured under.
#[derive(Clone, Copy)]
struct Bounds {
    specs: Pair<Spec>,
    padding: Insets,
    min_size: Pair<Px>,
}

impl Bounds {
    /// The length of a view whose content needs `content`.
    fn fit(&self, axis: Axis, content: Px) -> Px {
        self.specs[axis].resolve((content + self.padding.total(axis)).max(self.min_size[axis]))
    }
}

/// The measuring of one traversal.
struct Measurer {
    density: Density,
    /// A parent may measure a child twice, which without this would double the work at every level.
    known: HashMap<(*const RefCell<Node>, Pair<Spec>), Rc<Measured>>,
}

/// Measures a tree at exactly `size`, and gives each view that takes room its area.
pub(crate) fn lay_out(root: &View, size: Pair<Px>, density: Density) {
    let mut measurer = Measurer { density, known: HashMap::new() };
    let measured = measurer.measure(root, Pair::from_fn(|axis| Spec::exactly(size[axis])));
    place(root, &measured, Pair::default(), density);
}

/// The room between a view's edges and its content.
pub(crate) fn padding(node: &Node, density: Density) -> Insets {
    let mut padding = density.insets(node.padding);
    if node.unknown_class.is_some() {
        placeholder::make_room(&mut padding, density);
    }
    padding
}

impl Measurer {
    fn measure(&mut self, view: &View, specs: Pair<Spec>) -> Rc<Measured> {
        let key = (Rc::as_ptr(&view.0), specs);
        if let Some(known) = self.known.get(&key) {
            return Rc::clone(known);
        }
        let node = view.node();
        let mut min_size = Pair::from_fn(|axis| self.density.px(node.min_size[axis]));
        if let Some(class) = &node.unknown_class {
            min_size.x = min_size.x.max(placeholder::min_width(class, self.density));
        }
        let bounds = Bounds { specs, padding: padding(&node, self.density), min_size };
        let measured = Rc::new(match &node.kind {
            // With no content to wrap, a plain view takes all that it is offered.
            Kind::Plain => Measured::leaf(Pair::from_fn(|axis| specs[axis].limit()), None),
            Kind::Text(text) => self.measure_text(text, bounds),
            Kind::Frame => frame::measure(self, &node, bounds),
            Kind::Linear(line) => linear::measure(self, &node, *line, bounds),
        });
        self.known.insert(key, Rc::clone(&measured));
        measured
    }

    fn measure_text(&self, text: &Text, bounds: Bounds) -> Measured {
        let (font, shown) = (text.font(self.density), text.shown());
        let width = bounds.fit(Axis::Horizontal, text::width(font, &shown));
        let lines = text::wrap(&shown, font, width - bounds.padding.total(Axis::Horizontal), text.max_lines);
        let block = text::height(font, lines.len());
        let height = bounds.fit(Axis::Vertical, block);
        let spare = (height - bounds.padding.total(Axis::Vertical) - block).max(0);
        let top = bounds.padding.start.y + text.gravity.offset(Axis::Vertical, spare);
        Measured::leaf(Pair { x: width, y: height }, Some(top + text::baseline(font, 0)))
    }

    /// Measures a child that asks for `size`, when its siblings have `used` some of the room.
    fn measure_child(&mut self, view: &View, size: Pair<Size>, parent: Bounds, used: Pair<Px>) -> Child {
        let params = view.node().params();
        let margins = self.density.insets(params.margins);
        let specs = Pair::from_fn(|axis| {
            let taken = parent.padding.total(axis) + margins.total(axis) + used[axis];
            parent.specs[axis].for_child(taken, size[axis], self.density)
        });
        Child { view: view.clone(), params, margins, measured: self.measure(view, specs) }
    }
}

impl Measured {
    fn leaf(size: Pair<Px>, baseline: Option<Px>) -> Self {
        Self { size, baseline, children: Vec::new() }
    }
}

fn children_that_take_room(node: &Node) -> impl Iterator<Item = &View> {
    node.children.iter().filter(|child| child.visibility() != Visibility::Gone)
}

fn place(view: &View, measured: &Measured, origin: Pair<Px>, density: Density) {
    let area = Area { origin, size: measured.size };
    view.node_mut().area = area;
    let node = view.node();
    let room = area.inset(padding(&node, density));
    let origins = match node.kind {
        Kind::Linear(line) => linear::arrange(&measured.children, line, room),
        _ => frame::arrange(&measured.children, room),
    };
    for (child, origin) in measured.children.iter().zip(origins) {
        place(&child.view, &child.measured, origin, density);
    }
}
