//! Views that show text.

use std::borrow::Cow;
use std::num::NonZeroUsize;

use hostdroid_protocol::window::{Color, Font};

use crate::params::Gravity;
use crate::text::MAX_FONT_SIZE;
use crate::units::{Density, Dimension, Edges, Pair, dp, sp};
use crate::view::{Kind, View, subclass};

pub(crate) struct Text {
    pub content: String,
    pub size: Dimension,
    /// The theme's, if unset.
    pub color: Option<Color>,
    pub bold: bool,
    pub all_caps: bool,
    pub gravity: Gravity,
    pub max_lines: Option<NonZeroUsize>,
    pub is_button: bool,
    /// A button's colour, in place of the theme's.
    pub tint: Option<Color>,
}

impl Text {
    fn new(content: String) -> Self {
        Self {
            content,
            size: sp(14.0),
            color: None,
            bold: false,
            all_caps: false,
            gravity: Gravity::default(),
            max_lines: None,
            is_button: false,
            tint: None,
        }
    }

    pub fn shown(&self) -> Cow<'_, str> {
        if self.all_caps { self.content.to_uppercase().into() } else { self.content.as_str().into() }
    }

    pub fn font(&self, density: Density) -> Font {
        Font { size: density.px(self.size).clamp(0, MAX_FONT_SIZE.into()) as u16, bold: self.bold }
    }
}

subclass! {
    /// Shows text, and wraps it at its width.
    TextView: View, Kind::Text(_)
}

impl TextView {
    /// Shows `text` at 14 sp in the theme's colour.
    pub fn new(text: impl Into<String>) -> Self {
        Self(View::of_kind(Kind::Text(Text::new(text.into()))))
    }

    /// The text.
    pub fn text(&self) -> String {
        match &self.node().kind {
            Kind::Text(text) => text.content.clone(),
            _ => String::new(),
        }
    }

    /// Replaces the text.
    pub fn set_text(&self, content: impl Into<String>) {
        let content = content.into();
        self.change_text(|text| text.content = content);
    }

    /// Sets the size of the letters.
    pub fn set_text_size(&self, size: Dimension) {
        self.change_text(|text| text.size = size);
    }

    /// Sets the colour of the letters.
    pub fn set_text_color(&self, color: Color) {
        self.change_text(|text| text.color = Some(color));
    }

    /// Chooses the heavier or the regular face.
    pub fn set_bold(&self, bold: bool) {
        self.change_text(|text| text.bold = bold);
    }

    /// Places the text within the view.
    pub fn set_gravity(&self, gravity: Gravity) {
        self.change_text(|text| text.gravity = gravity);
    }

    /// Ends longer text with an ellipsis on this line. 0 lifts the limit.
    pub fn set_max_lines(&self, lines: usize) {
        self.change_text(|text| text.max_lines = NonZeroUsize::new(lines));
    }

    fn change_text(&self, change: impl FnOnce(&mut Text)) {
        self.change(|node| {
            if let Kind::Text(text) = &mut node.kind {
                change(text);
            }
        });
    }
}

subclass! {
    /// Text on the theme's accent colour, at least 88 by 48 dp, that takes taps.
    Button: TextView, Kind::Text(Text { is_button: true, .. })
}

impl Button {
    /// A button with this label.
    pub fn new(label: impl Into<String>) -> Self {
        let text = Text { bold: true, gravity: Gravity::CENTER, is_button: true, ..Text::new(label.into()) };
        let view = View::of_kind(Kind::Text(text));
        view.change(|node| {
            node.clickable = true;
            node.min_size = Pair { x: dp(88.0), y: dp(48.0) };
            node.padding = Edges::symmetric(dp(24.0), dp(10.0));
        });
        Self(TextView(view))
    }
}
