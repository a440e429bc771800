//! What a theme says about an activity's window.

use hostdroid_protocol::pm::WindowStyle;

use super::node::parse_bool;
use crate::Resources;
use crate::resources::Reference;

/// The name under which the outcome is stored, in place of `theme`.
pub(super) const ATTRIBUTE: &str = "windowStyle";

pub(super) const STYLES: [(&str, WindowStyle); 3] = [
    ("opaque", WindowStyle::Opaque),
    ("translucent", WindowStyle::Translucent),
    ("noDisplay", WindowStyle::NoDisplay),
];

/// Families of themes that come from Jetpack and Material, and so are never in an app's `res/`.
const LIBRARY_THEMES: [&str; 5] = ["AppCompat", "Material", "Design", "Leanback", "SplashScreen"];

const BARS: [&str; 6] = ["Decor", "Status", "Nav", "System", "ActionBar", "Toolbar"];

/// The three items of a theme that decide its [`WindowStyle`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct WindowFlags {
    /// `windowIsTranslucent`.
    translucent: bool,
    /// `windowIsFloating`.
    floating: bool,
    /// `windowNoDisplay`.
    no_display: bool,
}

impl WindowFlags {
    /// Goes by the name, for a theme whose items are not at hand.
    fn of_name(theme: Reference<'_>) -> Self {
        let has = |word: &str| theme.name.contains(word);
        let dialog = has("Dialog") && !has("DialogWhenLarge");
        let panel =
            theme.platform && ["Panel", "InputMethod", "Voice", "WallpaperSettings"].into_iter().any(has);
        // `TranslucentDecor` and `TransparentStatusBar` are about the system's bars.
        let see_through = |word: &str| {
            let rest = theme.name.split_once(word).map(|(_, rest)| rest.trim_start_matches(['.', '_']));
            rest.is_some_and(|rest| !BARS.iter().any(|bar| rest.starts_with(bar)))
        };
        Self {
            translucent: panel || ["Translucent", "Transparent", "NoDisplay"].into_iter().any(see_through),
            floating: panel || dialog,
            // An activity without a window must finish at once, which is too much to infer from an app's naming.
            no_display: theme.platform && has("NoDisplay"),
        }
    }
}

/// Returns the name of the style, and the theme that should have been in `resources` but is not.
pub(super) fn window_style<'a>(
    resources: &'a Resources,
    theme: Reference<'a>,
) -> (&'static str, Option<Reference<'a>>) {
    let (chain, outside) = resources.style_chain(theme);
    let inherited = outside.map(WindowFlags::of_name).unwrap_or_default();
    let item = |name: &str, inherited: bool| {
        let source = chain.iter().find_map(|style| style.items.get(name));
        source.and_then(|source| parse_bool(&resources.resolve(source).ok()?.text)).unwrap_or(inherited)
    };
    let [opaque, translucent, no_display] = STYLES.map(|(name, _)| name);
    let style = if item("android:windowNoDisplay", inherited.no_display) {
        no_display
    } else if item("android:windowIsTranslucent", inherited.translucent)
        || item("android:windowIsFloating", inherited.floating)
    {
        translucent
    } else {
        opaque
    };
    let is_library = |name: &str| {
        LIBRARY_THEMES.iter().any(|family| name.trim_start_matches("Theme.").starts_with(family))
    };
    (style, outside.filter(|theme| !theme.platform && !is_library(theme.name)))
}
