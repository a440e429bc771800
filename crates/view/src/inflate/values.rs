//! The formats of attribute values.

use hostdroid_protocol::window::Color;

use crate::params::{Gravity, Size};
use crate::theme::Theme;
use crate::units::{Axis, Dimension, dp};
use crate::view::Visibility;

/// A type that an attribute can have.
pub(super) trait Value: Sized {
    /// What to write instead, in the message about a bad value.
    const EXPECTED: &str;

    fn parse(text: &str) -> Option<Self>;

    /// The value of `?attr/NAME`, if the device's theme has it.
    fn from_theme(_name: &str, _theme: &Theme) -> Option<Self> {
        None
    }

    /// The value of `@android:TYPE/NAME`, if it is one of the few that are built in.
    fn from_platform(_name: &str) -> Option<Self> {
        None
    }
}

impl Value for String {
    const EXPECTED: &str = "text";

    fn parse(text: &str) -> Option<Self> {
        Some(text.to_owned())
    }

    fn from_platform(name: &str) -> Option<Self> {
        match name {
            "ok" | "yes" => Some("OK".to_owned()),
            "cancel" | "no" => Some("Cancel".to_owned()),
            _ => None,
        }
    }
}

impl Value for bool {
    const EXPECTED: &str = "true or false";

    fn parse(text: &str) -> Option<Self> {
        text.trim().to_ascii_lowercase().parse().ok()
    }
}

impl Value for i32 {
    const EXPECTED: &str = "a whole number";

    fn parse(text: &str) -> Option<Self> {
        text.trim().parse().ok()
    }
}

impl Value for f32 {
    const EXPECTED: &str = "a number";

    fn parse(text: &str) -> Option<Self> {
        text.trim().parse().ok().filter(|number: &Self| number.is_finite())
    }
}

impl Value for Dimension {
    const EXPECTED: &str = "a number with a unit, such as 16dp";

    fn parse(text: &str) -> Option<Self> {
        let text = text.trim();
        let number = text.trim_end_matches(|character: char| character.is_ascii_alphabetic());
        let value = f32::parse(number)?;
        Some(match &text[number.len()..] {
            "px" => Self::Px(value),
            "dp" | "dip" => Self::Dp(value),
            "sp" => Self::Sp(value),
            "in" => dp(value * 160.0),
            "mm" => dp(value * 160.0 / 25.4),
            "pt" => dp(value * 160.0 / 72.0),
            _ => return None,
        })
    }

    fn from_theme(name: &str, _: &Theme) -> Option<Self> {
        match name {
            "actionBarSize" => Some(dp(56.0)),
            "listPreferredItemHeight" => Some(dp(64.0)),
            "listPreferredItemHeightSmall" | "minTouchTargetSize" => Some(dp(48.0)),
            "dialogPreferredPadding" => Some(dp(24.0)),
            _ => name.starts_with("listPreferredItemPadding").then_some(dp(16.0)),
        }
    }

    fn from_platform(name: &str) -> Option<Self> {
        (name == "app_icon_size").then_some(dp(48.0))
    }
}

impl Value for Size {
    const EXPECTED: &str = "match_parent, wrap_content or a number with a unit, such as 16dp";

    fn parse(text: &str) -> Option<Self> {
        // The numbers are the keywords' values, which is how a `<dimen>` can hold one.
        match text.trim() {
            "match_parent" | "fill_parent" | "-1" | "-1px" => Some(Self::MatchParent),
            "wrap_content" | "-2" | "-2px" => Some(Self::WrapContent),
            length => Dimension::parse(length).map(Self::Exactly),
        }
    }

    fn from_theme(name: &str, theme: &Theme) -> Option<Self> {
        Dimension::from_theme(name, theme).map(Self::Exactly)
    }

    fn from_platform(name: &str) -> Option<Self> {
        Dimension::from_platform(name).map(Self::Exactly)
    }
}

impl Value for Color {
    const EXPECTED: &str = "a colour: #RGB, #ARGB, #RRGGBB or #AARRGGBB";

    fn parse(text: &str) -> Option<Self> {
        let digits = text.trim().strip_prefix('#')?;
        let short = digits.len() <= 4;
        let value = digits.chars().try_fold(0, |value: u32, digit| {
            let digit = digit.to_digit(16)?;
            Some(if short { (value << 8) | (digit * 0x11) } else { (value << 4) | digit })
        })?;
        match digits.len() {
            3 | 6 => Some(Self::rgb(value)),
            4 | 8 => Some(Color(value)),
            _ => None,
        }
    }

    fn from_theme(name: &str, theme: &Theme) -> Option<Self> {
        Some(match name {
            "colorPrimary" | "colorAccent" | "colorSecondary" | "textColorLink" => theme.primary,
            "colorOnPrimary" | "colorOnSecondary" | "textColorPrimaryInverse" => theme.on_primary,
            "colorBackground" | "windowBackground" | "colorSurface" => theme.background,
            "colorSurfaceVariant" | "colorSurfaceContainer" | "colorBackgroundFloating" => theme.surface,
            "textColorPrimary" | "colorOnSurface" | "colorOnBackground" | "colorForeground" => theme.text,
            "textColorSecondary" | "textColorTertiary" | "colorOnSurfaceVariant" => theme.secondary_text,
            "colorOutline" | "colorOutlineVariant" | "listDivider" | "dividerHorizontal" => theme.outline,
            // These show only while they are pressed.
            "selectableItemBackground" | "selectableItemBackgroundBorderless" => Self::TRANSPARENT,
            _ => return None,
        })
    }

    fn from_platform(name: &str) -> Option<Self> {
        match name {
            "transparent" => Some(Self::TRANSPARENT),
            "white" | "background_light" => Some(Self::WHITE),
            "black" | "background_dark" => Some(Self::BLACK),
            "darker_gray" => Some(Self::rgb(0xAA_AAAA)),
            _ => None,
        }
    }
}

impl Value for Visibility {
    const EXPECTED: &str = "visible, invisible or gone";

    fn parse(text: &str) -> Option<Self> {
        match text.trim() {
            "visible" | "0" => Some(Self::Visible),
            "invisible" | "1" => Some(Self::Invisible),
            "gone" | "2" => Some(Self::Gone),
            _ => None,
        }
    }
}

impl Value for Axis {
    const EXPECTED: &str = "horizontal or vertical";

    fn parse(text: &str) -> Option<Self> {
        match text.trim() {
            "horizontal" | "0" => Some(Self::Horizontal),
            "vertical" | "1" => Some(Self::Vertical),
            _ => None,
        }
    }
}

impl Value for Gravity {
    const EXPECTED: &str = "flags such as center, or end|bottom";

    fn parse(text: &str) -> Option<Self> {
        flags(text).try_fold(Self::default(), |gravity, flag| {
            let flag = match flag {
                "left" | "start" => Self::START,
                "right" | "end" => Self::END,
                "top" => Self::TOP,
                "bottom" => Self::BOTTOM,
                "center" => Self::CENTER,
                "center_horizontal" => Self::CENTER_HORIZONTAL,
                "center_vertical" => Self::CENTER_VERTICAL,
                "fill_horizontal" => Self::START | Self::END,
                "fill_vertical" => Self::TOP | Self::BOTTOM,
                "fill" => Self::START | Self::END | Self::TOP | Self::BOTTOM,
                "clip_horizontal" | "clip_vertical" => Self::default(),
                _ => return None,
            };
            Some(gravity | flag)
        })
    }
}

/// `android:textStyle`. There is no italic face.
pub(super) struct TextStyle {
    pub bold: bool,
}

impl Value for TextStyle {
    const EXPECTED: &str = "normal, bold, italic or bold|italic";

    fn parse(text: &str) -> Option<Self> {
        let known = flags(text).all(|flag| matches!(flag, "normal" | "bold" | "italic"));
        known.then(|| Self { bold: flags(text).any(|flag| flag == "bold") })
    }
}

fn flags(text: &str) -> impl Iterator<Item = &str> {
    text.split('|').map(str::trim).filter(|flag| !flag.is_empty())
}
