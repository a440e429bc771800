//! `am`'s intent syntax.

use hostdroid_protocol::content::{Bundle, ComponentName, Intent, IntentFlags, Uri, Value};

fn words(line: &str) -> Vec<&str> {
    line.split_whitespace().collect()
}

fn parse(line: &str) -> Intent {
    Intent::from_args(&words(line)).expect("valid arguments")
}

fn error(line: &str) -> String {
    Intent::from_args(&words(line)).expect_err("invalid arguments").to_string()
}

#[test]
fn fields_are_printed_in_androids_order() {
    let intent = parse("-n a.b/.C -p a.b -f 0x10 -i id -t a/x -d https://h:8/p?q -c d -c c -a act --es k v");
    let expected = "Intent { act=act cat=[c,d] dat=https://h:8/... typ=a/x id=id flg=0x10 pkg=a.b cmp=a.b/.C (has extras) }";
    assert_eq!(intent.to_string(), expected);
}

#[test]
fn single_extras_have_their_types() {
    let intent = parse(
        "-a a -e s x --esn n --ez z T --ez y 0 --ei i #10 --ei o -010 --el l 010 --ef f 1.5f --ed d 2 --eu u s:x --ecn c a.b/.C",
    );
    let expected = Bundle::new().with("s", "x").with("n", Value::Null).with("z", true).with("y", false);
    let expected = expected.with("i", 16).with("o", -8).with("l", 10_i64).with("f", 1.5_f32).with("d", 2.0);
    let expected =
        expected.with("u", Uri::parse("s:x")).with("c", "a.b/a.b.C".parse::<ComponentName>().unwrap());
    assert_eq!(intent.extras(), &expected);
}

#[test]
fn lists_split_at_commas() {
    let intent = parse("-a a --eia i 1,0x2, --elal l 3,4 --efa f 0.5 --edal d 1,2");
    let expected = Bundle::new().with("i", vec![1, 2]).with("l", vec![3_i64, 4]);
    assert_eq!(intent.extras(), &expected.with("f", vec![0.5_f32]).with("d", vec![1.0, 2.0]));
}

#[test]
fn escaped_comma_stays_in_a_string_with_its_backslash() {
    assert_eq!(parse(r"-a a --esa k x\,y,,z").extras().get_strings("k").unwrap(), [r"x\,y", "", "z"]);
}

#[test]
fn flag_options_add_up() {
    let flags =
        parse("-a a --activity-clear-top --activity-clear-when-task-reset --grant-read-uri-permission")
            .flags();
    assert_eq!(flags.bits(), 0x0408_0001);
}

#[test]
fn numeric_flags_replace_earlier_ones() {
    assert_eq!(parse("-a a --activity-clear-top -f 268435456").flags(), IntentFlags::ACTIVITY_NEW_TASK);
}

#[test]
fn value_may_be_attached_to_a_short_option() {
    assert_eq!(parse("-aact -na.b/.C"), parse("-a act -n a.b/.C"));
}

#[test]
fn last_word_is_a_uri_a_component_or_a_package() {
    assert_eq!(parse("s://h/p"), Intent::for_action(Intent::ACTION_VIEW).with_data("s://h/p"));
    assert_eq!(parse("a.b/.C"), Intent::launcher().with_component("a.b/a.b.C".parse().unwrap()));
    assert_eq!(parse("a.b"), Intent::launcher().with_package("a.b".parse().unwrap()));
}

#[test]
fn action_option_drops_the_last_words_categories() {
    assert_eq!(parse("-a act -d s:x a.b"), parse("-a act -d s:x -p a.b"));
}

#[test]
fn intent_uri_gives_fields_and_extras() {
    let uri = "intent://h/p#Intent;scheme=s;category=c;launchFlags=0x10;package=a.b;S.k=x%3By;i.n=7;end";
    let expected = "-a android.intent.action.VIEW -d s://h/p -c c -f 0x10 -p a.b --es k x;y --ei n 7";
    assert_eq!(parse(uri), parse(expected));
}

#[test]
fn options_win_over_an_intent_uris_extras() {
    assert_eq!(
        parse("--es k ours intent:#Intent;S.k=theirs;S.l=kept;end").extras().to_string(),
        "Bundle[{k=ours, l=kept}]"
    );
}

#[test]
fn app_uri_names_a_package_and_perhaps_data() {
    assert_eq!(parse("android-app://a.b"), parse("-a android.intent.action.MAIN -p a.b"));
    assert_eq!(
        parse("android-app://a.b/https/h/p?q"),
        parse("-a android.intent.action.VIEW -p a.b -d https://h/p?q")
    );
}

#[test]
fn options_after_selector_describe_the_selector() {
    assert_eq!(
        parse("-a outer --selector -a inner -c c").to_string(),
        "Intent { act=outer sel=act=inner cat=[c]} }"
    );
}

#[test]
fn command_gets_its_own_options_with_their_values() {
    let mut repeat = 0;
    let intent = Intent::from_args_with(&words("-a a -R 3 -c c"), |option, args| {
        repeat = args.parse()?;
        Ok(option == "-R")
    });
    assert_eq!((intent, repeat), (Ok(parse("-a a -c c")), 3));
}

#[test]
fn errors_are_in_androids_words() {
    assert_eq!(error("--es k v"), "No intent supplied");
    assert_eq!(error("-a a --nope"), "Unknown option: --nope");
    assert_eq!(error("-a a --es k"), "Argument expected after \"k\"");
    assert_eq!(error("-n a.b/"), "Bad component name: a.b/");
    assert_eq!(error("-a a --ez k maybe"), "Invalid boolean value: maybe");
}

#[test]
fn integer_that_does_not_fit_is_refused() {
    assert_eq!(error("-a a --ei k 2147483648"), "Invalid value \"2147483648\": not a 32-bit integer");
}

#[test]
fn options_after_the_last_word_are_refused_rather_than_dropped() {
    assert_eq!(error("a.b --es k v"), "Unexpected argument \"--es\": options go before \"a.b\"");
}

#[test]
fn intent_uri_without_its_end_is_refused() {
    assert!(error("intent:#Intent;action=a").contains("must close with"));
}
