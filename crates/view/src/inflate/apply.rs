//! What each attribute does to a view. Those that aren't named here have no effect.

use std::num::NonZeroUsize;

use hostdroid_manifest::Diagnostic;
use hostdroid_manifest::resources::Reference;

use super::attributes::Attributes;
use super::values::TextStyle;
use crate::params::{LayoutParams, Size};
use crate::text_view::Text;
use crate::units::Edges;
use crate::view::{Kind, Linear, Node};

type Result<T = ()> = std::result::Result<T, Diagnostic>;

fn set<T>(field: &mut T, value: Option<T>) {
    if let Some(value) = value {
        *field = value;
    }
}

pub(super) fn view(node: &mut Node, attributes: &Attributes<'_>) -> Result {
    identity(node, attributes)?;
    padding(&mut node.padding, attributes)?;
    set(&mut node.min_size.x, attributes.get("minWidth")?);
    set(&mut node.min_size.y, attributes.get("minHeight")?);
    set(&mut node.description, attributes.get("contentDescription")?);
    set(&mut node.clickable, attributes.get("clickable")?);
    node.background = attributes.get("background")?;
    node.disabled = attributes.get("enabled")? == Some(false);
    if let Some((method, line)) = attributes.source("onClick") {
        attributes.warn(line, format!("android:onClick can't call {method}: use set_on_click_listener"));
    }
    match &mut node.kind {
        Kind::Text(own) => text(own, attributes),
        Kind::Linear(own) => linear(own, attributes),
        Kind::Plain | Kind::Frame => Ok(()),
    }
}

/// The attributes that an `<include>` can override.
pub(super) fn identity(node: &mut Node, attributes: &Attributes<'_>) -> Result {
    if let Some((source, line)) = attributes.source("id").filter(|(source, _)| *source != "@null") {
        let id = Reference::parse(source).filter(|id| !id.name.is_empty()).ok_or_else(|| {
            attributes.error(line, format!("android:id is {source:?}, but must be like @+id/name"))
        })?;
        node.id = Some(format!("{}{}", if id.platform { "android:id/" } else { "" }, id.name));
    }
    set(&mut node.visibility, attributes.get("visibility")?);
    Ok(())
}

// The order of the names is Android's: the general beats the particular, but for padding's start and end.
fn padding(edges: &mut Edges, attributes: &Attributes<'_>) -> Result {
    set(&mut edges.left, attributes.first("padding", &["Start", "", "Horizontal", "Left"])?);
    set(&mut edges.right, attributes.first("padding", &["End", "", "Horizontal", "Right"])?);
    set(&mut edges.top, attributes.first("padding", &["", "Vertical", "Top"])?);
    set(&mut edges.bottom, attributes.first("padding", &["", "Vertical", "Bottom"])?);
    Ok(())
}

/// The `layout_*` attributes. A width or height that is missing is `wrap_content`.
pub(super) fn layout_params(attributes: &Attributes<'_>) -> Result<LayoutParams> {
    let size = |name| attributes.get(name).map(|size| size.unwrap_or(Size::WrapContent));
    let margin = |suffixes| attributes.first("layout_margin", suffixes).map(Option::unwrap_or_default);
    let margins = Edges {
        left: margin(&["", "Horizontal", "Start", "Left"])?,
        right: margin(&["", "Horizontal", "End", "Right"])?,
        top: margin(&["", "Vertical", "Top"])?,
        bottom: margin(&["", "Vertical", "Bottom"])?,
    };
    let params = LayoutParams::new(size("layout_width")?, size("layout_height")?)
        .with_margins(margins)
        .with_weight(attributes.get("layout_weight")?.unwrap_or_default());
    Ok(LayoutParams { gravity: attributes.get("layout_gravity")?, ..params })
}

fn text(text: &mut Text, attributes: &Attributes<'_>) -> Result {
    // A string that can't be found is shown by its name, so that the gap is plain to see.
    let name = attributes.source("text").and_then(|(source, _)| Reference::parse(source));
    set(&mut text.content, attributes.get("text")?.or_else(|| name.map(|name| name.to_string())));
    set(&mut text.size, attributes.get("textSize")?);
    set(&mut text.bold, attributes.get("textStyle")?.map(|style: TextStyle| style.bold));
    set(&mut text.all_caps, attributes.get("textAllCaps")?);
    set(&mut text.gravity, attributes.get("gravity")?);
    text.color = attributes.get("textColor")?;
    text.tint = attributes.get("backgroundTint")?;
    let single_line = attributes.get("singleLine")?.and_then(|single: bool| single.then_some(1));
    let max_lines: Option<i32> = attributes.get("maxLines")?.or(single_line);
    text.max_lines = max_lines.and_then(|lines| NonZeroUsize::new(lines.try_into().ok()?));
    Ok(())
}

fn linear(linear: &mut Linear, attributes: &Attributes<'_>) -> Result {
    set(&mut linear.axis, attributes.get("orientation")?);
    set(&mut linear.gravity, attributes.get("gravity")?);
    set(&mut linear.baseline_aligned, attributes.get("baselineAligned")?);
    linear.weight_sum = attributes.get("weightSum")?.filter(|sum| *sum > 0.0);
    Ok(())
}
