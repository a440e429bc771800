//! The launcher's views: one page of icons, and the buttons that turn it.

use hostdroid_app::view::{
    Axis, Button, Color, Edges, Gravity, LayoutParams, LinearLayout, Size, TextView, Theme, View, dp, sp,
};
use hostdroid_app::{ActivityHandle, Configuration, ResolveInfo};

use super::Launcher;

const CELL_WIDTH_DP: u32 = 76;
const CELL_HEIGHT_DP: u32 = 104;
const HEADER_DP: u32 = 80;
const FOOTER_DP: u32 = 64;
const SIDE_DP: u32 = 12;

/// White letters are legible on each.
const ICON_COLORS: [u32; 8] =
    [0x2F_5DC4, 0x00_897B, 0xD8_4315, 0x7E_57C2, 0x2E_7D32, 0xC2_185B, 0x02_77BD, 0xB2_6A00];

pub(super) struct Grid {
    columns: usize,
    rows: usize,
    theme: Theme,
    launcher: ActivityHandle<Launcher>,
}

impl Grid {
    pub fn new(configuration: &Configuration, launcher: ActivityHandle<Launcher>) -> Self {
        let (width, height) = configuration.screen_size_dp();
        let columns = (width.saturating_sub(2 * SIDE_DP) / CELL_WIDTH_DP).max(1) as usize;
        let rows = (height.saturating_sub(HEADER_DP + FOOTER_DP) / CELL_HEIGHT_DP).max(1) as usize;
        Self { columns, rows, theme: Theme::of(configuration), launcher }
    }

    /// How many pages so many apps take.
    pub fn pages(&self, apps: usize) -> usize {
        apps.div_ceil(self.columns * self.rows).max(1)
    }

    pub fn page(&self, apps: &[ResolveInfo], page: usize) -> LinearLayout {
        let screen = LinearLayout::new(Axis::Vertical);
        screen.set_background_color(self.theme.surface);
        screen.set_padding(Edges::symmetric(dp(SIDE_DP as f32), dp(0.0)));
        screen.add_view(&self.header());

        let icons = LinearLayout::new(Axis::Vertical);
        icons.set_id("apps");
        icons.set_layout_params(LayoutParams::new(Size::MatchParent, dp(0.0)).with_weight(1.0));
        for row in apps.chunks(self.columns).skip(page * self.rows).take(self.rows) {
            icons.add_view(&self.row(row));
        }
        if apps.is_empty() {
            icons.set_gravity(Gravity::CENTER);
            icons.add_view(&self.caption("No apps yet.\nAdd one with hostdroid pm install."));
        }
        screen.add_view(&icons);
        screen.add_view(&self.footer(page, self.pages(apps.len())));
        screen
    }

    fn header(&self) -> TextView {
        let title = TextView::new("hostdroid");
        title.set_layout_params(LayoutParams::new(Size::MatchParent, dp(HEADER_DP as f32)));
        title.set_gravity(Gravity::CENTER);
        title.set_text_size(sp(24.0));
        title.set_text_color(self.theme.primary);
        title.set_bold(true);
        title
    }

    fn row(&self, apps: &[ResolveInfo]) -> LinearLayout {
        let row = LinearLayout::new(Axis::Horizontal);
        row.set_weight_sum(self.columns as f32);
        apps.iter().for_each(|app| row.add_view(&self.cell(app)));
        row
    }

    fn cell(&self, app: &ResolveInfo) -> LinearLayout {
        let label = TextView::new(&app.label);
        label.set_id("label");
        label.set_content_description(&app.label);
        label.set_text_size(sp(12.0));
        label.set_max_lines(2);
        label.set_gravity(Gravity::CENTER_HORIZONTAL);
        label.set_padding(Edges::symmetric(dp(2.0), dp(6.0)));

        let cell = LinearLayout::new(Axis::Vertical);
        cell.set_layout_params(LayoutParams::new(dp(0.0), dp(CELL_HEIGHT_DP as f32)).with_weight(1.0));
        cell.add_view(&icon(app));
        cell.add_view(&label);
        // In Android's launcher the view with the text is the clickable one, and scripts look for that.
        for view in [cell.as_ref(), label.as_ref()] {
            let (launcher, component) = (self.launcher.clone(), app.component.clone());
            view.set_on_click_listener(move |_: &View| {
                _ = launcher.with(|_, cx| super::open(cx, &component))
            });
        }
        cell
    }

    fn footer(&self, page: usize, pages: usize) -> LinearLayout {
        let footer = LinearLayout::new(Axis::Horizontal);
        footer.set_layout_params(LayoutParams::new(Size::MatchParent, dp(FOOTER_DP as f32)));
        footer.set_gravity(Gravity::CENTER_VERTICAL);
        if pages > 1 {
            let position = self.caption(&format!("Page {} of {pages}", page + 1));
            position.set_id("page");
            position.set_layout_params(LayoutParams::new(dp(0.0), Size::WrapContent).with_weight(1.0));
            footer.add_view(&self.turner("previous", "Previous", page.checked_sub(1)));
            footer.add_view(&position);
            footer.add_view(&self.turner("next", "Next", Some(page + 1).filter(|next| *next < pages)));
        }
        footer
    }

    fn turner(&self, id: &str, label: &str, to: Option<usize>) -> Button {
        let button = Button::new(label);
        button.set_id(id);
        button.set_layout_params(LayoutParams::new(dp(116.0), Size::WrapContent));
        button.set_enabled(to.is_some());
        if let Some(page) = to {
            let launcher = self.launcher.clone();
            button.set_on_click_listener(move |_| {
                _ = launcher.with(|launcher, cx| launcher.show_page(cx, page))
            });
        }
        button
    }

    fn caption(&self, text: &str) -> TextView {
        let caption = TextView::new(text);
        caption.set_gravity(Gravity::CENTER);
        caption.set_text_color(self.theme.secondary_text);
        caption
    }
}

/// The label's first letter, on a colour that stays with the package.
fn icon(app: &ResolveInfo) -> TextView {
    // An app without a label goes by its package, and most of those begin alike.
    let is_package = app.label == app.component.package().as_str();
    let name = app.label.rsplit('.').next().filter(|_| is_package).unwrap_or(&app.label);
    let initial = name.chars().find(|character| character.is_alphanumeric());
    let icon = TextView::new(initial.into_iter().flat_map(char::to_uppercase).collect::<String>());
    let hash: usize = app.component.package().as_str().bytes().map(usize::from).sum();
    icon.set_layout_params(LayoutParams::new(dp(56.0), dp(56.0)).with_gravity(Gravity::CENTER_HORIZONTAL));
    icon.set_background_color(Color::rgb(ICON_COLORS[hash % ICON_COLORS.len()]));
    icon.set_corner_radius(dp(18.0));
    icon.set_gravity(Gravity::CENTER);
    icon.set_text_size(sp(24.0));
    icon.set_text_color(Color::WHITE);
    icon.set_bold(true);
    icon
}
