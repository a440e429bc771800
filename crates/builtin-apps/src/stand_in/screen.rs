//! What a stand-in activity shows: a card with its component, task, pid and saved state.

use hostdroid_app::view::{Axis, Edges, Gravity, LayoutParams, LinearLayout, Size, TextView, Theme, dp, sp};
use hostdroid_app::{ActivityContext, Bundle};

/// The card has no room for more of the state.
const MAX_KEYS: usize = 12;
const MAX_ENTRY_CHARS: usize = 200;

/// It is a card, so that what lies behind a translucent activity can be seen around it.
pub(super) fn show(cx: &ActivityContext, state: &Bundle) {
    let theme = Theme::of(&cx.configuration());
    let card = LinearLayout::new(Axis::Vertical);
    let params = LayoutParams::new(Size::MatchParent, Size::WrapContent);
    card.set_layout_params(
        params.with_gravity(Gravity::CENTER_VERTICAL).with_margins(Edges::symmetric(dp(24.0), dp(0.0))),
    );
    card.set_background_color(theme.surface);
    card.set_corner_radius(dp(28.0));
    card.set_padding(Edges::all(dp(24.0)));

    let name = cx.component_name();
    let title = TextView::new(name.class().rsplit('.').next().unwrap_or_default());
    title.set_text_size(sp(26.0));
    title.set_text_color(theme.primary);
    title.set_bold(true);
    title.set_max_lines(2);
    card.add_view(&title);

    let field = |id, heading, lines: &[String]| card.add_view(&field(id, heading, lines, &theme));
    field("component", "Component", &[name.short()]);
    field("task", "Task", &[cx.task_id().map(|id| id.to_string()).unwrap_or_default()]);
    field("pid", "Pid", &[std::process::id().to_string()]);
    field("state", "Saved state", &entries(state));
    cx.set_content_view(&card);
}

fn entries(state: &Bundle) -> Vec<String> {
    let entry = |(key, value)| format!("{key} = {value}").chars().take(MAX_ENTRY_CHARS).collect();
    let mut entries: Vec<String> = state.iter().take(MAX_KEYS).map(entry).collect();
    match state.len() {
        0 => entries.push("None".to_owned()),
        1..=MAX_KEYS => {}
        keys => entries.push(format!("and {} more", keys - MAX_KEYS)),
    }
    entries
}

/// A heading, and beside it a view with this id for each line.
fn field(id: &str, heading: &str, lines: &[String], theme: &Theme) -> LinearLayout {
    let heading = TextView::new(heading);
    heading.set_layout_params(LayoutParams::new(dp(92.0), Size::WrapContent));
    heading.set_text_color(theme.secondary_text);

    let values = LinearLayout::new(Axis::Vertical);
    for line in lines {
        let value = TextView::new(line);
        value.set_id(id);
        value.set_max_lines(4);
        values.add_view(&value);
    }

    let row = LinearLayout::new(Axis::Horizontal);
    row.set_padding(Edges { top: dp(12.0), ..Edges::default() });
    row.add_view(&heading);
    row.add_view(&values);
    row
}
