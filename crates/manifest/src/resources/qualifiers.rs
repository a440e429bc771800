//! Choosing among `values`, `values-night`, `values-v21` and the like.

use hostdroid_protocol::content::{Configuration, Orientation};

use crate::SDK_VERSION;

/// Qualifiers that always describe the device, and that nothing here ranks by.
const ALWAYS_TRUE: [&str; 10] =
    ["ldltr", "normal", "notlong", "notround", "finger", "keyssoft", "nokeys", "nonav", "nowidecg", "lowdr"];

/// How well a set of qualifiers fits a configuration. The fields are in Android's order of precedence.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Rank {
    language: bool,
    region: bool,
    smallest_width: u32,
    width: u32,
    height: u32,
    orientation: bool,
    night: bool,
    density: u32,
    version: u32,
}

impl Rank {
    /// Ranks `qualifiers`, such as `de-land-v21`, or returns `None` if one contradicts `configuration`.
    pub fn of(qualifiers: &str, configuration: &Configuration) -> Option<Self> {
        let mut rank = Self::default();
        let mut qualifiers = qualifiers.split('-').filter(|qualifier| !qualifier.is_empty());
        qualifiers.all(|qualifier| rank.add(qualifier, configuration)).then_some(rank)
    }

    fn add(&mut self, qualifier: &str, configuration: &Configuration) -> bool {
        let (width, height) = configuration.screen_size_dp();
        let bounded = [
            ("sw", "dp", width.min(height), &mut self.smallest_width),
            ("w", "dp", width, &mut self.width),
            ("h", "dp", height, &mut self.height),
            ("v", "", SDK_VERSION, &mut self.version),
        ];
        for (prefix, suffix, available, field) in bounded {
            if let Some(needed) = number(qualifier, prefix, suffix) {
                *field = needed;
                return needed <= available;
            }
        }
        if let Some(fit) = density_fit(qualifier, configuration.density_dpi) {
            self.density = fit;
            return true;
        }
        let (field, fits) = match qualifier {
            "port" => (&mut self.orientation, configuration.orientation == Orientation::Portrait),
            "land" => (&mut self.orientation, configuration.orientation == Orientation::Landscape),
            "night" => (&mut self.night, configuration.night_mode),
            "notnight" => (&mut self.night, !configuration.night_mode),
            _ => {
                return ALWAYS_TRUE.contains(&qualifier) || self.add_locale(qualifier, &configuration.locale);
            }
        };
        *field = true;
        fits
    }

    /// Takes `de`, then perhaps `rAT`; or `b+de+AT`.
    fn add_locale(&mut self, qualifier: &str, locale: &str) -> bool {
        let (language, subtags) = locale.split_once(['-', '_']).unwrap_or((locale, ""));
        let has_subtag =
            |wanted: &str| subtags.split(['-', '_']).any(|subtag| subtag.eq_ignore_ascii_case(wanted));
        if self.language {
            self.region = true;
            return qualifier.strip_prefix('r').is_some_and(has_subtag);
        }
        let mut wanted = qualifier.trim_start_matches("b+").split('+');
        self.language = wanted.next().is_some_and(|wanted| wanted.eq_ignore_ascii_case(language));
        self.region = wanted.clone().next().is_some();
        self.language && wanted.all(has_subtag)
    }
}

fn number(qualifier: &str, prefix: &str, suffix: &str) -> Option<u32> {
    qualifier.strip_prefix(prefix)?.strip_suffix(suffix)?.parse().ok()
}

/// Every density fits. The nearest one above the screen's is best, since scaling down loses least.
fn density_fit(qualifier: &str, screen: u32) -> Option<u32> {
    let dpi = match qualifier {
        "anydpi" => return Some(u32::MAX),
        "nodpi" => 1,
        "ldpi" => 120,
        "mdpi" => 160,
        "tvdpi" => 213,
        "hdpi" => 240,
        "xhdpi" => 320,
        "xxhdpi" => 480,
        "xxxhdpi" => 640,
        other => number(other, "", "dpi")?,
    };
    Some(if dpi >= screen { u32::MAX - dpi } else { dpi })
}
