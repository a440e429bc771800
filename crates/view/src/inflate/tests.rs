use hostdroid_protocol::window::Shape;

use crate::api::*;
use crate::testing::{TestWindow, inflate, small_screen};

const MAIN: &str = "layout/main.xml";

fn error(layout: &str) -> String {
    inflate(&[(MAIN, layout)]).unwrap_err()
}

fn show(files: &[(&str, &str)]) -> (TestWindow, Vec<String>) {
    let (view, warnings) = inflate(files).unwrap();
    (TestWindow::showing(&view), warnings)
}

/// Each line of text that is drawn, with its size and colour.
fn lines(window: &TestWindow) -> Vec<(&str, u16, Color)> {
    let ops = window.frame.ops.iter();
    ops.filter_map(|op| match &op.shape {
        Shape::Text { text, font, .. } => Some((text.as_str(), font.size, op.color)),
        Shape::Rect { .. } => None,
    })
    .collect()
}

#[test]
fn references_are_followed_through_aliases() {
    let values = r"<resources><string name='hi'>It\'s   me</string><color name='ink'>@color/red</color>
        <color name='red'>#8f00</color><dimen name='big'>20sp</dimen></resources>";
    let layout =
        "<TextView w='match' h='wrap' a:text='@string/hi' a:textColor='@color/ink' a:textSize='@dimen/big'/>";
    let (window, warnings) = show(&[(MAIN, layout), ("values/values.xml", values)]);
    assert_eq!((lines(&window), warnings), (vec![("It's me", 40, Color(0x88FF_0000))], vec![]));
}

#[test]
fn attribute_beats_style_which_beats_its_parent() {
    let values = "<resources>
        <style name='Base'><item name='android:textSize'>5sp</item><item name='android:text'>base</item></style>
        <style name='Base.Big'><item name='android:textSize'>30sp</item><item name='android:textColor'>#000</item></style>
        </resources>";
    let (window, _) =
        show(&[(MAIN, "<TextView style='@style/Base.Big' a:textColor='#fff'/>"), ("values/v.xml", values)]);
    assert_eq!(lines(&window), [("base", 60, Color::WHITE)]);
}

#[test]
fn theme_attributes_come_from_the_devices_theme() {
    let layout = "<TextView a:id='@+id/bar' w='match' h='?attr/actionBarSize' a:text='?' a:textColor='?android:colorAccent'/>";
    let (window, warnings) = show(&[(MAIN, layout)]);
    assert_eq!(window.view("bar").bounds(), Rect::new(0, 0, 400, 112));
    assert_eq!((lines(&window), warnings), (vec![("?", 28, Theme::of(&small_screen()).primary)], vec![]));
}

#[test]
fn what_a_library_might_supply_is_left_out_with_a_warning() {
    let layout = "<TextView w='match' h='wrap' style='@style/Widget.Lib'
        a:background='@drawable/card'
        a:textColor='?attr/brand'
        a:visibility='@{model.shown}'
        a:text='@string/lib'/>";
    let (window, warnings) = show(&[(MAIN, layout)]);
    assert_eq!(lines(&window)[0].0, "@string/lib");
    assert_eq!(
        warnings,
        [
            "layout/main.xml:1: the style @style/Widget.Lib isn't in res/, so it is left out",
            "layout/main.xml:4: @{model.shown} needs data binding, so android:visibility is left out",
            "layout/main.xml:2: @drawable/card isn't a value in res/, so android:background is left out",
            "layout/main.xml:5: @string/lib isn't a value in res/, so android:text is left out",
            "layout/main.xml:3: ?attr/brand isn't in the device's theme, so android:textColor is left out",
        ]
    );
}

#[test]
fn unknown_class_is_a_labelled_box_that_keeps_its_children() {
    let layout = "<org.lib.Grid w='match' h='match'>\n<Button a:id='@+id/go' w='0dp' h='wrap' a:text='Go'/></org.lib.Grid>";
    let (window, warnings) = show(&[(MAIN, layout)]);
    assert_eq!(
        warnings,
        ["layout/main.xml:1: unknown view class org.lib.Grid: a labelled box stands for it"]
    );
    assert_eq!(lines(&window).iter().map(|line| line.0).collect::<Vec<_>>(), ["Grid", "Go"]);
    assert_eq!(window.frame.nodes[2].class, "org.lib.Grid");
    assert_eq!(window.view("go").bounds(), Rect::new(8, 36, 392, 132));
}

#[test]
fn view_stub_takes_no_room() {
    let layout = "<LinearLayout w='match' h='match'><ViewStub w='match' h='match'/><View w='5dp' h='5dp'/></LinearLayout>";
    assert_eq!(TestWindow::of(layout).child_bounds(), "[0,0][0,0] [0,0][10,10]");
}

#[test]
fn tint_colours_a_button() {
    let window = TestWindow::of("<Button w='wrap' h='wrap' a:backgroundTint='#123456'/>");
    assert_eq!(window.frame.ops[1].color, Color::rgb(0x12_3456));
}

#[test]
fn include_overrides_the_id_and_a_complete_size() {
    let main = "<LinearLayout w='match' h='match'>
        <include layout='@layout/part' a:id='@+id/first' w='5dp' h='5dp'/>
        <include layout='@layout/part' w='5dp'/></LinearLayout>";
    let (window, _) =
        show(&[(MAIN, main), ("layout/part.xml", "<View a:id='@+id/part' w='20dp' h='20dp'/>")]);
    let bounds = (window.view("first").bounds(), window.view("part").bounds());
    assert_eq!(bounds, (Rect::new(0, 0, 10, 10), Rect::new(10, 0, 50, 40)));
}

#[test]
fn merged_views_join_the_including_layout() {
    let main = "<LinearLayout w='match' h='match'><include layout='@layout/two'/></LinearLayout>";
    let two = "<merge><View w='5dp' h='5dp'/><requestFocus/><View w='5dp' h='5dp'/></merge>";
    assert_eq!(show(&[(MAIN, main), ("layout/two.xml", two)]).0.child_bounds(), "[0,0][10,10] [10,0][20,10]");
}

#[test]
fn data_binding_wrapper_is_skipped() {
    let (window, _) =
        show(&[(MAIN, "<layout><data/><view class='android.widget.Button' w='wrap' h='wrap'/></layout>")]);
    assert_eq!(window.frame.nodes[2].class, "android.widget.Button");
}

#[test]
fn layout_that_fits_the_configuration_is_chosen() {
    let text = |text| format!("<TextView w='wrap' h='wrap' a:text='{text}'/>");
    let (any, land, port) = (text("any"), text("land"), text("port"));
    let (window, _) = show(&[(MAIN, &any), ("layout-land/main.xml", &land), ("layout-port/main.xml", &port)]);
    assert_eq!(lines(&window)[0].0, "port");
}

#[test]
fn bad_value_names_its_file_and_line() {
    assert_eq!(
        error("<View w='match'\n h='match'\n a:padding='16'/>"),
        r#"layout/main.xml:3: android:padding is "16", but must be a number with a unit, such as 16dp"#
    );
}

#[test]
fn malformed_xml_names_its_file_and_line() {
    let message = error("<FrameLayout w='match' h='match'>\n<View>\n</FrameLayout>");
    assert!(message.starts_with("layout/main.xml:3: malformed XML"), "{message}");
}

#[test]
fn missing_height_is_an_error() {
    assert_eq!(error("<View w='match'/>"), "layout/main.xml:1: <View> needs android:layout_height");
}

#[test]
fn children_of_a_text_view_are_an_error() {
    let layout = "<TextView w='wrap' h='wrap'><View w='wrap' h='wrap'/></TextView>";
    assert_eq!(error(layout), "layout/main.xml:1: <TextView> can't hold views");
}

#[test]
fn missing_layout_is_named() {
    assert_eq!(inflate(&[]).unwrap_err(), "the package has no res/layout/main.xml");
}

#[test]
fn include_cycle_is_an_error_in_the_file_that_closes_it() {
    let includes = |name| format!("<merge>\n<include layout='@layout/{name}'/></merge>");
    let result = inflate(&[(MAIN, &includes("other")), ("layout/other.xml", &includes("main"))]);
    assert_eq!(result.unwrap_err(), "layout/other.xml:2: @layout/main includes itself");
}

#[test]
fn includes_that_multiply_meet_the_limit_on_views() {
    let many = |name| format!("<merge>{}</merge>", format!("<include layout='@layout/{name}'/>").repeat(200));
    let result =
        inflate(&[(MAIN, &many("a")), ("layout/a.xml", &many("b")), ("layout/b.xml", "<merge></merge>")]);
    assert!(result.unwrap_err().contains("more than 10000 views"));
}

#[test]
fn deep_nesting_meets_the_limit() {
    let nested = |depth| "<FrameLayout w='match' h='match'>".repeat(depth) + &"</FrameLayout>".repeat(depth);
    assert_eq!(TestWindow::of(&nested(120)).frame.nodes.len(), 122);
    assert!(error(&nested(121)).contains("nested more than 120 deep"));
}
