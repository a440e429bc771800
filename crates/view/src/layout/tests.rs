//! The screen is 400 by 600 pixels, at 2 pixels to the dp. A line of 14 sp text is 38 pixels high, and each
//! further line adds 33.

use hostdroid_protocol::content::Configuration;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::api::*;
use crate::testing::TestWindow;

fn children(class: &str, attributes: &str, children: &str) -> String {
    TestWindow::of(&format!("<{class} {attributes}>{children}</{class}>")).child_bounds()
}

fn frame(attributes: &str, inside: &str) -> String {
    children("FrameLayout", &format!("w='match' h='match' {attributes}"), inside)
}

fn column(attributes: &str, inside: &str) -> String {
    children("LinearLayout", &format!("w='match' h='match' a:orientation='vertical' {attributes}"), inside)
}

fn row(attributes: &str, inside: &str) -> String {
    children("LinearLayout", &format!("w='match' h='match' {attributes}"), inside)
}

#[test]
fn match_parent_fills_what_padding_and_margins_leave() {
    let child = "<View w='match' h='match' a:layout_marginTop='5dp' a:layout_marginEnd='3px'/>";
    assert_eq!(frame("a:padding='10dp'", child), "[20,30][377,580]");
}

#[test]
fn frame_places_each_child_by_its_gravity() {
    let inside = "<View w='50dp' h='20dp'/>
        <View w='50dp' h='20dp' a:layout_gravity='center'/>
        <View w='50dp' h='20dp' a:layout_gravity='end|bottom' a:layout_margin='4dp'/>";
    assert_eq!(frame("", inside), "[0,0][100,40] [150,280][250,320] [292,552][392,592]");
}

#[test]
fn centred_child_shifts_by_its_whole_margin() {
    let child = "<View w='50dp' h='20dp' a:layout_gravity='center' a:layout_marginLeft='10dp'/>";
    assert_eq!(frame("", child), "[170,280][270,320]");
}

#[test]
fn wrapping_frame_takes_its_largest_child_and_its_padding() {
    let inner = "<FrameLayout w='wrap' h='wrap' a:padding='2dp'>
        <View w='30dp' h='5dp'/><View w='5dp' h='40dp' a:layout_margin='1dp'/></FrameLayout>";
    assert_eq!(frame("", inner), "[0,0][68,92]");
}

#[test]
fn wrapping_frame_stretches_matching_children_only_if_there_are_several() {
    let wrapping = |inside: &str| children("FrameLayout", "w='wrap' h='wrap'", inside);
    let (fixed, matching) = ("<View w='50dp' h='50dp'/>", "<FrameLayout w='match' h='match'/>");
    assert_eq!(wrapping(&format!("{fixed}{matching}")), "[0,0][100,100] [0,0][0,0]");
    assert_eq!(wrapping(&format!("{fixed}{matching}{matching}")), ["[0,0][100,100]"; 3].join(" "));
}

#[test]
fn plain_view_that_wraps_takes_all_the_room_left() {
    assert_eq!(
        column("", "<View w='9dp' h='50dp'/><View w='wrap' h='wrap'/>"),
        "[0,0][18,100] [0,100][400,600]"
    );
}

#[test]
fn invisible_child_keeps_its_place_and_gone_child_does_not() {
    let inside = "<View w='10dp' h='10dp' a:visibility='invisible'/>
        <View w='10dp' h='10dp' a:visibility='gone'/><View w='10dp' h='10dp'/>";
    assert_eq!(row("", inside), "[0,0][20,20] [0,0][0,0] [20,0][40,20]");
}

#[test]
fn weights_share_the_spare_room_and_the_last_gets_the_remainder() {
    let third = "<View w='0dp' h='1px' a:layout_weight='1'/>";
    assert_eq!(row("", &third.repeat(3)), "[0,0][133,1] [133,0][266,1] [266,0][400,1]");
}

#[test]
fn weight_adds_to_a_childs_own_length() {
    let inside = "<View w='1px' h='100px' a:layout_weight='1'/><View w='1px' h='100px' a:layout_weight='3'/>";
    assert_eq!(column("", inside), "[0,0][1,200] [0,200][1,600]");
}

#[test]
fn heavier_weight_gives_up_more_when_room_is_missing() {
    let inside = "<View w='1px' h='match' a:layout_weight='1'/><View w='1px' h='match' a:layout_weight='2'/>";
    assert_eq!(column("", inside), "[0,0][1,400] [0,400][1,600]");
}

#[test]
fn weight_sum_leaves_room_unshared() {
    let child = "<View w='0dp' h='1px' a:layout_weight='.5'/>";
    assert_eq!(row("a:weightSum='1' a:gravity='center_horizontal'", child), "[100,0][300,1]");
}

#[test]
fn wrapping_row_shares_its_childrens_total_by_weight() {
    let cell = |width| format!("<FrameLayout w='0dp' h='1px' a:layout_weight='1' a:minWidth='{width}px'/>");
    assert_eq!(
        children("LinearLayout", "w='wrap' h='wrap'", &(cell(20) + &cell(100))),
        "[0,0][60,1] [60,0][120,1]"
    );
}

#[test]
fn line_gravity_places_the_whole_and_a_childs_own_overrides_it() {
    let inside = "<View w='20px' h='20px'/><View w='20px' h='20px' a:layout_gravity='end'/>";
    assert_eq!(
        column("a:gravity='center_horizontal|bottom'", inside),
        "[190,560][210,580] [380,580][400,600]"
    );
}

#[test]
fn wrapping_column_is_as_wide_as_the_children_that_do_not_match_it() {
    let inside = "<View w='match' h='2px'/><View w='70px' h='10px'/>";
    let bounds = children("LinearLayout", "w='wrap' h='wrap' a:orientation='vertical'", inside);
    assert_eq!(bounds, "[0,0][70,2] [0,2][70,12]");
}

#[test]
fn text_in_a_row_shares_the_buttons_baseline() {
    let inside = "<TextView w='50px' h='wrap'/><Button w='wrap' h='wrap'/>";
    assert_eq!(row("", inside), "[0,29][50,67] [50,0][226,96]");
    assert_eq!(row("a:baselineAligned='false'", inside), "[0,0][50,38] [50,0][226,96]");
}

#[test]
fn short_text_takes_its_own_width_and_long_text_wraps() {
    // A digit is 1151/2048 of an em wide.
    let text = |text: &str| format!("<TextView w='wrap' h='wrap' a:text='{text}'/>");
    assert_eq!(column("", &(text("0123") + &text(&"0123456789 ".repeat(5)))), "[0,0][63,38] [0,38][400,142]");
}

#[test]
fn max_lines_bounds_the_height() {
    assert_eq!(frame("", r"<TextView w='match' h='wrap' a:maxLines='2' a:text='a\nb\nc'/>"), "[0,0][400,71]");
}

#[test]
fn default_text_and_button_have_androids_heights_at_420_dpi() {
    let (line, text, button) = (LinearLayout::new(Axis::Vertical), TextView::new("a"), Button::new("b"));
    line.add_view(&text);
    line.add_view(&button);
    TestWindow::showing(&line).decor.traverse(&Configuration::default());
    assert_eq!((text.bounds(), button.bounds()), (Rect::new(0, 0, 1080, 51), Rect::new(0, 51, 1080, 177)));
}

#[test]
fn length_never_rounds_down_to_nothing() {
    assert_eq!(frame("", "<View w='0.1dp' h='1.3dp'/>"), "[0,0][1,3]");
}

#[test]
fn weights_nested_a_hundred_deep_are_measured_without_doubling_at_each_level() {
    let open = "<LinearLayout w='wrap' h='match' a:layout_weight='1' a:padding='1px'>".repeat(100);
    let window = TestWindow::of(&format!(
        "{open}<View a:id='@+id/leaf' w='match' h='match'/>{}",
        "</LinearLayout>".repeat(100)
    ));
    assert_eq!(window.view("leaf").bounds(), Rect::new(100, 100, 300, 500));
}

fn any_layout() -> impl Strategy<Value = String> {
    let length = prop::sample::select(&["0dp", "7dp", "-9dp", "300dp", "1e30px", "-1e30px"][..]);
    let size = prop_oneof![Just("match"), Just("wrap"), length.clone()];
    let number = prop::sample::select(&["0", "1", "-1", "1e-30", "3e38"][..]);
    let gravity = prop::sample::select(&["top", "center", "end|bottom"][..]);
    let attributes =
        (size.clone(), size, [length.clone(), length.clone(), length], number.clone(), number, gravity)
            .prop_map(|(w, h, [margin, padding, text], weight, sum, gravity)| {
                format!(
                    "w='{w}' h='{h}' a:layout_margin='{margin}' a:padding='{padding}' a:textSize='{text}' \
                 a:layout_weight='{weight}' a:weightSum='{sum}' a:gravity='{gravity}' a:text='some words'"
                )
            });
    let leaf = (prop::sample::select(&["View", "TextView", "Button", "Other"][..]), attributes.clone());
    let groups = &["FrameLayout", "LinearLayout", "LinearLayout a:orientation='vertical'", "Other"][..];
    leaf.prop_map(|(class, attributes)| format!("<{class} {attributes}/>")).prop_recursive(
        5,
        40,
        4,
        move |inner| {
            (prop::sample::select(groups), attributes.clone(), prop::collection::vec(inner, 0..4)).prop_map(
                |(tag, attributes, inside)| {
                    format!("<{tag} {attributes}>{}</{}>", inside.concat(), tag.split(' ').next().unwrap())
                },
            )
        },
    )
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn any_lengths_and_weights_draw_only_on_the_screen(layout in any_layout()) {
        let (frame, screen) = (TestWindow::of(&layout).frame, Rect::new(0, 0, 400, 600));
        for shown in frame.ops.iter().map(|op| op.clip).chain(frame.nodes.iter().map(|node| node.bounds)) {
            prop_assert!(!shown.is_empty() && shown.intersect(screen) == shown, "{shown}");
        }
    }
}
