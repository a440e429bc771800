//! The device's one theme.

use hostdroid_protocol::content::Configuration;
use hostdroid_protocol::window::Color;

/// The colours that views have unless they are given others.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Theme {
    /// A window's background.
    pub background: Color,
    /// A card or bar that stands out from the background.
    pub surface: Color,
    /// Text.
    pub text: Color,
    /// Captions and other text that matters less.
    pub secondary_text: Color,
    /// Buttons and accents.
    pub primary: Color,
    /// Text on `primary`.
    pub on_primary: Color,
    /// Borders and dividers.
    pub outline: Color,
}

impl Theme {
    /// The light theme, or the dark one in night mode.
    pub fn of(configuration: &Configuration) -> Self {
        let pick = |light, dark| Color::rgb(if configuration.night_mode { dark } else { light });
        Self {
            background: pick(0xFA_FBFF, 0x11_1318),
            surface: pick(0xE9_EEF9, 0x22_2630),
            text: pick(0x19_1C22, 0xE3_E5EC),
            secondary_text: pick(0x56_5D6D, 0xA9_B0C0),
            primary: pick(0x2F_5DC4, 0xAE_C6FF),
            on_primary: pick(0xFF_FFFF, 0x0A_2A66),
            outline: pick(0xBF_C5D4, 0x47_4D5B),
        }
    }
}
