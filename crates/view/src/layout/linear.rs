//! `LinearLayout`. The *main* axis runs along the line, and the *cross* axis across it.

use super::{Bounds, Child, Measured, Measurer, Spec, children_that_take_room};
use crate::params::{Align, LayoutParams, Size};
use crate::units::{Area, Axis, Dimension, Pair, Px};
use crate::view::{Linear, Node, View};

pub(super) fn measure(measurer: &mut Measurer, node: &Node, line: Linear, bounds: Bounds) -> Measured {
    let (main, cross) = (line.axis, line.axis.other());
    let mut size = Pair::default();
    let mut children = measure_in_turn(measurer, node, main, bounds);
    size[main] = bounds.fit(main, children.iter().map(|child| child.extent(main)).sum());
    share_by_weight(measurer, &mut children, line, bounds, size[main]);
    size[cross] = bounds.fit(cross, thickness(&children, cross));

    if !bounds.specs[cross].is_exact() {
        let mut settled = bounds;
        settled.specs[cross] = Spec::Exactly(size[cross]);
        for child in children.iter_mut().filter(|child| child.params.size[cross] == Size::MatchParent) {
            set_length(measurer, child, main, child.measured.size[main], settled);
        }
    }
    Measured { size, baseline: None, children }
}

/// Whether a child's whole length is its share of the spare room.
fn lives_on_its_share(params: &LayoutParams, main: Axis) -> bool {
    params.weight > 0.0 && params.size[main].is_zero()
}

/// Offers each child what those before it have left, or everything once a weight will settle the matter.
fn measure_in_turn(measurer: &mut Measurer, node: &Node, main: Axis, bounds: Bounds) -> Vec<Child> {
    let (mut used, mut weighted) = (Pair::default(), false);
    let measure = |view: &View| {
        let params = view.node().params();
        let mut size = params.size;
        if lives_on_its_share(&params, main) && !bounds.specs[main].is_exact() {
            size[main] = Size::WrapContent;
        }
        weighted |= params.weight > 0.0;
        let child = measurer.measure_child(view, size, bounds, if weighted { Pair::default() } else { used });
        used[main] += child.extent(main).max(0);
        child
    };
    children_that_take_room(node).map(measure).collect()
}

/// Hands out the room that is spare, or takes back what is missing. Remainders go to the later children.
fn share_by_weight(
    measurer: &mut Measurer,
    children: &mut [Child],
    line: Linear,
    bounds: Bounds,
    length: Px,
) {
    let main = line.axis;
    let own =
        |child: &Child| if lives_on_its_share(&child.params, main) { 0 } else { child.measured.size[main] };
    let taken: Px = children.iter().map(|child| own(child) + child.margins.total(main)).sum();
    let mut spare = length - bounds.padding.total(main) - taken;
    let mut weights =
        line.weight_sum.unwrap_or_else(|| children.iter().map(|child| child.params.weight).sum());
    for child in children.iter_mut().filter(|child| child.params.weight > 0.0) {
        // A weight sum that is too small divides by zero, and the cast then saturates.
        let share = Px::from((child.params.weight * spare as f32 / weights) as i32);
        spare -= share;
        weights -= child.params.weight;
        set_length(measurer, child, main, own(child) + share, bounds);
    }
}

fn set_length(measurer: &mut Measurer, child: &mut Child, main: Axis, length: Px, bounds: Bounds) {
    let mut size = child.params.size;
    size[main] = Dimension::Px(length as f32).into();
    *child = measurer.measure_child(&child.view, size, bounds, Pair::default());
}

/// What the children need across the line. Those that match the parent have a say only if all do.
fn thickness(children: &[Child], cross: Axis) -> Px {
    let matches = |child: &Child| child.params.size[cross] == Size::MatchParent;
    let all_match = children.iter().all(matches);
    let needs = |child: &Child| {
        if matches(child) && !all_match { child.margins.total(cross) } else { child.extent(cross) }
    };
    children.iter().map(needs).max().unwrap_or(0)
}

pub(super) fn arrange(children: &[Child], line: Linear, room: Area) -> Vec<Pair<Px>> {
    let (main, cross) = (line.axis, line.axis.other());
    let length: Px = children.iter().map(|child| child.extent(main)).sum();
    let mut next = room.origin[main] + line.gravity.offset(main, room.size[main] - length);
    let baselines = Baselines::of(children, line);
    let origin = |child: &Child| {
        let mut origin = Pair::default();
        origin[main] = next + child.margins.start[main];
        origin[cross] = child.start(cross, child.params.gravity.unwrap_or(line.gravity), room);
        origin[cross] += baselines.shift(child);
        next += child.extent(main);
        origin
    };
    children.iter().map(origin).collect()
}

/// In a row, text at the top shares one baseline, and text at the bottom another.
struct Baselines {
    line: Linear,
    ascent_at_top: Px,
    descent_at_bottom: Px,
}

impl Baselines {
    fn of(children: &[Child], line: Linear) -> Self {
        let mut baselines = Self { line, ascent_at_top: 0, descent_at_bottom: 0 };
        for child in children {
            match baselines.edge_and_baseline(child) {
                Some((Align::Start, ascent)) => baselines.ascent_at_top = baselines.ascent_at_top.max(ascent),
                Some((Align::End, ascent)) => {
                    let descent = child.extent(Axis::Vertical) - ascent;
                    baselines.descent_at_bottom = baselines.descent_at_bottom.max(descent);
                }
                _ => {}
            }
        }
        baselines
    }

    fn edge_and_baseline(&self, child: &Child) -> Option<(Align, Px)> {
        let edge = match child.params.gravity {
            Some(own) => own.along(Axis::Vertical)?,
            None => self.line.gravity.along(Axis::Vertical).unwrap_or(Align::Start),
        };
        let aligned = self.line.baseline_aligned && self.line.axis == Axis::Horizontal;
        Some((edge, child.measured.baseline.filter(|_| aligned)?))
    }

    fn shift(&self, child: &Child) -> Px {
        match self.edge_and_baseline(child).filter(|_| child.params.size.y != Size::MatchParent) {
            Some((Align::Start, ascent)) => self.ascent_at_top - ascent,
            Some((Align::End, ascent)) => child.measured.size.y - ascent - self.descent_at_bottom,
            _ => 0,
        }
    }
}
