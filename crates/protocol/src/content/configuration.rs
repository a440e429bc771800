//! The device's configuration, and the ways in which it changes.

use std::fmt;

use serde::{Deserialize, Serialize};

/// The density at which a dp is one pixel.
const BASELINE_DPI: u32 = 160;

/// Which way the screen is held.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Orientation {
    /// Taller than wide.
    Portrait,
    /// Wider than tall.
    Landscape,
}

/// The state of the device that apps adapt to.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Configuration {
    /// Which way the screen is held. [`set_orientation`](Self::set_orientation) keeps the size in step.
    pub orientation: Orientation,
    /// A language tag, such as `en-US`.
    pub locale: String,
    /// Whether the dark theme is on.
    pub night_mode: bool,
    /// The screen's width in pixels, as it is held.
    pub screen_width: u32,
    /// The screen's height in pixels, as it is held.
    pub screen_height: u32,
    /// The screen's dots per inch.
    pub density_dpi: u32,
}

impl Default for Configuration {
    fn default() -> Self {
        Self {
            orientation: Orientation::Portrait,
            locale: "en-US".to_owned(),
            night_mode: false,
            screen_width: 1080,
            screen_height: 1920,
            density_dpi: 420,
        }
    }
}

impl Configuration {
    /// Turns the screen, which swaps its width and height.
    pub fn set_orientation(&mut self, orientation: Orientation) {
        if self.orientation != orientation {
            self.orientation = orientation;
            std::mem::swap(&mut self.screen_width, &mut self.screen_height);
        }
    }

    /// The screen's width and height in density-independent pixels.
    pub fn screen_size_dp(&self) -> (u32, u32) {
        let dp = |pixels: u32| pixels.saturating_mul(BASELINE_DPI) / self.density_dpi.max(1);
        (dp(self.screen_width), dp(self.screen_height))
    }

    /// What differs between the two.
    pub fn diff(&self, other: &Self) -> ConfigChanges {
        let mut changes = ConfigChanges::empty();
        changes.set(ConfigChanges::ORIENTATION, self.orientation != other.orientation);
        // Android reports a new layout direction with every new locale, even if it is the same.
        changes.set(ConfigChanges::LOCALE | ConfigChanges::LAYOUT_DIRECTION, self.locale != other.locale);
        changes.set(ConfigChanges::UI_MODE, self.night_mode != other.night_mode);
        changes.set(ConfigChanges::SCREEN_SIZE, self.screen_size_dp() != other.screen_size_dp());
        changes
            .set(ConfigChanges::SMALLEST_SCREEN_SIZE, self.smallest_width_dp() != other.smallest_width_dp());
        changes.set(ConfigChanges::DENSITY, self.density_dpi != other.density_dpi);
        changes
    }

    fn smallest_width_dp(&self) -> u32 {
        let (width, height) = self.screen_size_dp();
        width.min(height)
    }
}

impl fmt::Display for Configuration {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (width, height) = self.screen_size_dp();
        write!(
            f,
            "{{[{}] sw{}dp w{width}dp h{height}dp ",
            self.locale.replace('-', "_"),
            self.smallest_width_dp()
        )?;
        let orientation = if self.orientation == Orientation::Portrait { "port" } else { "land" };
        write!(f, "{}dpi {orientation}{}}}", self.density_dpi, if self.night_mode { " night" } else { "" })
    }
}

bitflags::bitflags! {
    /// Android's `ActivityInfo.CONFIG_*`: what changed, or what an activity handles by itself.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
    #[serde(transparent)]
    pub struct ConfigChanges: u32 {
        /// The mobile country code.
        const MCC = 0x1;
        /// The mobile network code.
        const MNC = 0x2;
        /// The locale.
        const LOCALE = 0x4;
        /// The kind of touch screen.
        const TOUCHSCREEN = 0x8;
        /// The kind of keyboard.
        const KEYBOARD = 0x10;
        /// Whether the keyboard is available.
        const KEYBOARD_HIDDEN = 0x20;
        /// The kind of navigation device.
        const NAVIGATION = 0x40;
        /// The orientation.
        const ORIENTATION = 0x80;
        /// The screen's size class.
        const SCREEN_LAYOUT = 0x100;
        /// The night mode or the kind of device.
        const UI_MODE = 0x200;
        /// The screen's width or height.
        const SCREEN_SIZE = 0x400;
        /// The shorter of the screen's sides.
        const SMALLEST_SCREEN_SIZE = 0x800;
        /// The screen's density.
        const DENSITY = 0x1000;
        /// Left-to-right or right-to-left.
        const LAYOUT_DIRECTION = 0x2000;
        /// The screen's gamut or dynamic range.
        const COLOR_MODE = 0x4000;
        /// The grammatical gender in which the user is addressed.
        const GRAMMATICAL_GENDER = 0x8000;
        /// The user's adjustment to font weights.
        const FONT_WEIGHT_ADJUSTMENT = 0x1000_0000;
        /// The user's scaling of fonts.
        const FONT_SCALE = 0x4000_0000;
    }
}
