//! Recording a laid-out tree as a frame.

use hostdroid_protocol::content::PackageName;
use hostdroid_protocol::window::{Color, DrawOp, Font, Frame, Rect, Shape, ViewNode};

use crate::text_view::Text;
use crate::theme::Theme;
use crate::units::{Area, Axis, Density, Edges, Pair, Px, dp, narrow};
use crate::view::{Kind, Node, View, Visibility};
use crate::{layout, placeholder, text};

/// How much of a view's text its node carries, so that one long document can't crowd out the other views.
const MAX_NODE_TEXT_BYTES: usize = 16 * 1024;

/// The opacity of a disabled view's text, and of a disabled button.
const DISABLED_TEXT: u8 = 0x61;
const DISABLED_FILL: u8 = 0x1F;

/// The frame has reached [`Frame::MAX_BYTES`].
pub(crate) struct Full;

pub(crate) struct Recorder<'a> {
    package: &'a PackageName,
    density: Density,
    theme: Theme,
    frame: Frame,
    room: usize,
}

impl<'a> Recorder<'a> {
    pub fn new(package: &'a PackageName, density: Density, theme: Theme) -> Self {
        Self { package, density, theme, frame: Frame::default(), room: Frame::MAX_BYTES }
    }

    pub fn finish(self) -> Frame {
        self.frame
    }

    /// Records a view and its children. What lies outside `clip` costs nothing.
    pub fn record(&mut self, view: &View, clip: Rect, depth: u16) -> Result<(), Full> {
        let node = view.node();
        let clip = clip.intersect(node.area.rect());
        if node.visibility != Visibility::Visible || clip.is_empty() {
            return Ok(());
        }
        self.describe(&node, clip, depth)?;
        self.draw_background(&node, clip)?;
        if let Some(class) = &node.unknown_class {
            self.draw_placeholder(class, node.area, clip)?;
        }
        let content = node.area.inset(layout::padding(&node, self.density));
        let clip = clip.intersect(content.rect());
        if let Kind::Text(text) = &node.kind {
            self.draw_text(&node, text, content, clip)?;
        }
        node.children.iter().try_for_each(|child| self.record(child, clip, depth + 1))
    }

    fn describe(&mut self, node: &Node, bounds: Rect, depth: u16) -> Result<(), Full> {
        let bounded = |text: &str| text[..text.floor_char_boundary(MAX_NODE_TEXT_BYTES)].to_owned();
        let described = ViewNode {
            depth,
            class: node.class().to_owned(),
            resource_id: match &node.id {
                Some(id) if id.contains(':') => id.clone(),
                Some(id) => format!("{}:id/{id}", self.package),
                None => String::new(),
            },
            text: if let Kind::Text(text) = &node.kind { bounded(&text.shown()) } else { String::new() },
            description: bounded(&node.description),
            clickable: node.clickable,
            enabled: !node.disabled,
            bounds,
        };
        self.room = self.room.checked_sub(described.bytes()).ok_or(Full)?;
        self.frame.nodes.push(described);
        Ok(())
    }

    fn push(&mut self, shape: Shape, color: Color, clip: Rect) -> Result<(), Full> {
        if color.alpha() > 0 && !clip.is_empty() {
            let op = DrawOp { shape, color, clip };
            self.room = self.room.checked_sub(op.bytes()).ok_or(Full)?;
            self.frame.ops.push(op);
        }
        Ok(())
    }

    fn fill(&mut self, area: Area, radius: Px, color: Color, clip: Rect) -> Result<(), Full> {
        let radius = radius.clamp(0, u16::MAX.into()) as u16;
        self.push(Shape::Rect { bounds: area.rect(), radius }, color, clip)
    }

    fn draw_background(&mut self, node: &Node, clip: Rect) -> Result<(), Full> {
        let radius = |default| self.density.px(node.corner_radius.unwrap_or(default));
        match (&node.kind, node.background) {
            (_, Some(color)) => self.fill(node.area, radius(dp(0.0)), color, clip),
            (Kind::Text(Text { is_button: true, tint, .. }), None) => {
                // A button is drawn smaller than it is, which keeps neighbours apart.
                let face = node.area.inset(self.density.insets(Edges::all(dp(4.0))));
                let color = match node.disabled {
                    true => self.theme.text.with_alpha(DISABLED_FILL),
                    false => tint.unwrap_or(self.theme.primary),
                };
                self.fill(face, radius(dp(20.0)), color, clip)
            }
            _ => Ok(()),
        }
    }

    fn draw_placeholder(&mut self, class: &str, area: Area, clip: Rect) -> Result<(), Full> {
        let stroke = self.density.px(dp(1.0));
        for axis in Axis::BOTH {
            let mut side = area;
            side.size[axis] = stroke;
            self.fill(side, 0, self.theme.outline, clip)?;
            side.origin[axis] += area.size[axis] - stroke;
            self.fill(side, 0, self.theme.outline, clip)?;
        }
        let (font, gap) = (placeholder::font(self.density), self.density.px(placeholder::GAP));
        // The label has a ground of its own, since the app's background may be any colour.
        let size = Pair { x: placeholder::min_width(class, self.density), y: gap + text::height(font, 1) };
        self.fill(Area { size, ..area }, 0, self.theme.outline, clip)?;
        let pen = Pair { x: area.origin.x + gap, y: area.origin.y + gap / 2 + text::baseline(font, 0) };
        self.draw_line(placeholder::label(class), font, pen, self.theme.text, clip)
    }

    fn draw_text(&mut self, node: &Node, text: &Text, content: Area, clip: Rect) -> Result<(), Full> {
        let color = text.color.unwrap_or(match node.background {
            _ if node.disabled => self.theme.text.with_alpha(DISABLED_TEXT),
            None if text.is_button => self.theme.on_primary,
            _ => self.theme.text,
        });
        let (font, shown) = (text.font(self.density), text.shown());
        let lines = text::wrap(&shown, font, content.size.x, text.max_lines);
        let spare = (content.size.y - text::height(font, lines.len())).max(0);
        let top = content.origin.y + text.gravity.offset(Axis::Vertical, spare);
        let reach = text::height(font, 1);
        let in_sight = Px::from(clip.top) - reach..Px::from(clip.bottom) + reach;
        for (number, line) in lines.iter().enumerate() {
            let baseline = top + text::baseline(font, number);
            if in_sight.contains(&baseline) && !line.is_empty() {
                let indent = text.gravity.offset(Axis::Horizontal, content.size.x - text::width(font, line));
                self.draw_line(line, font, Pair { x: content.origin.x + indent, y: baseline }, color, clip)?;
            }
        }
        Ok(())
    }

    fn draw_line(
        &mut self,
        line: &str,
        font: Font,
        pen: Pair<Px>,
        color: Color,
        clip: Rect,
    ) -> Result<(), Full> {
        self.push(
            Shape::Text { x: narrow(pen.x), baseline: narrow(pen.y), font, text: line.to_owned() },
            color,
            clip,
        )
    }
}
