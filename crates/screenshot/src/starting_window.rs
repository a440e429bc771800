//! What stands in for an activity until its first frame.

use hostdroid_protocol::content::{Configuration, PackageName};
use hostdroid_protocol::pm::WindowStyle;
use hostdroid_protocol::window::Frame;
use hostdroid_view::Decor;
use hostdroid_view::api::{Edges, Gravity, TextView, Theme, dp, sp};

/// The activity's label on an empty window.
pub fn starting_window(package: &PackageName, label: &str, configuration: &Configuration) -> Frame {
    let title = TextView::new(label);
    title.set_text_size(sp(28.0));
    title.set_text_color(Theme::of(configuration).primary);
    title.set_bold(true);
    title.set_gravity(Gravity::CENTER);
    title.set_padding(Edges::all(dp(32.0)));
    let decor = Decor::new(package.clone(), WindowStyle::Opaque, || ());
    decor.content().add_view(&title);
    decor.traverse(configuration)
}
