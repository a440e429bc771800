//! Generated proxies in this process call generated stubs in another.
#![allow(clippy::unwrap_used, non_snake_case)]

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, Write};
use std::os::fd::AsFd;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::Duration;

use hostdroid_aidl_tests::Track;
use hostdroid_aidl_tests::aidl::org::example::names::IKeywords::IKeywords;
use hostdroid_aidl_tests::aidl::org::example::types::IEcho::IListener::{BnListener, IListener};
use hostdroid_aidl_tests::aidl::org::example::types::IEcho::{Handles::Handles, IEcho};
use hostdroid_aidl_tests::aidl::org::example::types::Values::{Pair::Pair, Values};
use hostdroid_aidl_tests::aidl::org::example::types::{Level::Level, Node::Node, Shape::Shape};
use hostdroid_aidl_tests::old::org::example::ISettings::{ISettings, Options::Options, Theme::Theme};
use hostdroid_app::binder::system::host_service_manager;
use hostdroid_app::binder::{
    BinderFeatures, FromIBinder, Interface, ParcelFileDescriptor, Result, ServiceManager, SpIBinder,
    StatusCode, Strong,
};
use hostdroid_app::{Bundle, Intent, Value};

const PATIENCE: Duration = Duration::from_secs(60);

/// The server process, with a service manager of its own.
struct Server {
    process: Child,
    manager: ServiceManager,
    _directory: tempfile::TempDir,
}

impl Server {
    fn start<I: FromIBinder + ?Sized>(name: &str) -> (Server, Strong<I>) {
        let directory = tempfile::tempdir().unwrap();
        let manager = host_service_manager(directory.path()).unwrap();
        let mut command = Command::new(env!("CARGO_BIN_EXE_aidl-test-server"));
        let process =
            command.env("HOSTDROID_DEVICE", directory.path()).stdin(Stdio::piped()).spawn().unwrap();
        let server = Server { process, manager, _directory: directory };
        let service =
            server.manager.wait_for_service_timeout(name, PATIENCE).unwrap().into_interface().unwrap();
        (server, service)
    }

    fn kill(&mut self) {
        self.process.kill().unwrap();
        self.process.wait().unwrap();
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.kill();
    }
}

fn echo() -> (Server, Strong<dyn IEcho>) {
    Server::start("echo")
}

/// The server has the new version.
fn old_settings() -> (Server, Strong<dyn ISettings>) {
    Server::start("settings")
}

struct Listener(Sender<String>);

impl Interface for Listener {}

impl IListener for Listener {
    fn onText(&self, text: &str) -> Result<()> {
        self.0.send(text.to_owned()).map_err(|_| StatusCode::DEAD_OBJECT.into())
    }
}

fn listener() -> (Strong<dyn IListener>, Receiver<String>) {
    let (sender, receiver) = mpsc::channel();
    (BnListener::new_binder(Listener(sender), BinderFeatures::default()), receiver)
}

#[test]
fn the_service_is_in_another_process() {
    let (server, echo) = echo();
    assert_eq!(echo.pid().unwrap().cast_unsigned(), server.process.id());
}

#[test]
fn primitives_and_enums_come_back() {
    let (_server, echo) = echo();
    assert!(echo.echoBoolean(true).unwrap());
    assert_eq!(echo.echoByte(i8::MIN).unwrap(), i8::MIN);
    assert_eq!(echo.echoChar(0xd800).unwrap(), 0xd800);
    assert_eq!(echo.echoInt(i32::MIN).unwrap(), i32::MIN);
    assert_eq!(echo.echoLong(i64::MAX).unwrap(), i64::MAX);
    assert_eq!(echo.echoFloat(f32::MIN_POSITIVE).unwrap(), f32::MIN_POSITIVE);
    assert!(echo.echoDouble(f64::NAN).unwrap().is_nan());
    assert_eq!(echo.echoEnum(Level::HIGH).unwrap(), Level(1 << 40));
}

#[test]
fn strings_and_arrays_come_back() {
    let (_server, echo) = echo();
    let fixed = std::array::from_fn(|index| [index as i32, -1]);
    assert_eq!(echo.echoString("a\0é🎵").unwrap(), "a\0é🎵");
    assert_eq!(echo.echoText("text").unwrap(), "text");
    assert_eq!(echo.echoBytes(&[0xff; 500_000]).unwrap(), [0xff; 500_000]);
    assert_eq!(echo.echoStrings(&["a".into(), String::new()]).unwrap(), ["a", ""]);
    assert_eq!(echo.echoFixed(&fixed).unwrap(), fixed);
}

#[test]
fn every_field_of_a_union_comes_back() {
    let (_server, echo) = echo();
    let group = Shape::Group(vec![Shape::Radius(1), Shape::Name("inner".into())]);
    let shapes = [group, Shape::Outline([7; 40]), Shape::Token(Some(SpIBinder::new_token()))];
    assert_eq!(echo.echoList(&shapes).unwrap(), shapes);
}

#[test]
fn raw_lists_and_maps_come_back() {
    let (_server, echo) = echo();
    let list = [Value::from(1), Value::from("two"), Value::Null];
    let map = BTreeMap::from([("key".to_owned(), Value::from(2.5))]);
    assert_eq!(echo.echoRawList(&list).unwrap(), list);
    assert_eq!(echo.echoRawMap(&map).unwrap(), map);
}

#[test]
fn a_parcelable_starts_with_its_defaults() {
    let values = Values::default();
    assert_eq!((values.aBoolean, values.aByte, values.aChar, values.anInt), (true, -128, 120, 65));
    assert_eq!((values.aLong, values.aFloat, values.aDouble), (i64::MIN, std::f32::consts::PI, -2.5e300));
    assert_eq!((values.aString.as_str(), values.maybe.as_deref()), ("values", Some("set")));
    assert_eq!((values.bytes, values.strings), (vec![255, 2], Some(vec![Some("a".into())])));
    assert_eq!((values.levels, values.block, values.grid), (vec![Level(-1)], [0; 64], [[1, 2], [3, 4]]));
    assert_eq!((values.pair.right, values.shape), (Level::HIGH, Shape::Radius(3)));
}

#[test]
fn every_field_of_a_parcelable_comes_back() {
    let (_server, echo) = echo();
    let pair = Pair { left: 1, right: Level::NONE };
    let values = Values {
        aBoolean: false,
        aByte: 1,
        aChar: 2,
        anInt: 3,
        aLong: 4,
        aFloat: 5.0,
        aDouble: 6.0,
        aString: "7".into(),
        text: "8".into(),
        maybe: None,
        bytes: vec![9],
        strings: Some(vec![None]),
        levels: Level::enum_values().into(),
        block: [10; 64],
        grid: [[11, 12], [13, 14]],
        pair,
        pairs: vec![pair; 2],
        index: BTreeMap::from([("a".into(), vec!["b".into()])]),
        shape: Shape::Name("c".into()),
        track: Track("d".into(), Some(15)),
        account: "e".into(),
        bundle: Bundle::new().with("f", 16),
        intent: Intent::for_action("g"),
        uri: Some("content://h/i".into()),
        component: Some("org.example/.J".parse().unwrap()),
    };
    assert_eq!(echo.echoValues(&values).unwrap(), values);
}

#[test]
fn a_recursive_parcelable_comes_back() {
    let (_server, echo) = echo();
    let leaf = |value| Some(Box::new(Node { value, ..Node::default() }));
    let node = Node { value: 1, next: leaf(2), previous: leaf(0) };
    assert_eq!(echo.echoNode(&node).unwrap(), node);
}

#[test]
fn mapped_types_bundles_and_intents_come_back() {
    let (_server, echo) = echo();
    let (track, intent) = (Track("a".into(), None), Intent::for_action("b"));
    let bundle = Bundle::new().with("intent", intent.clone());
    assert_eq!(echo.echoTrack(&track).unwrap(), track);
    assert_eq!(echo.echoIntent(&intent).unwrap(), intent);
    assert_eq!(echo.echoBundle(&bundle).unwrap(), bundle);
}

#[test]
fn binders_come_back_as_the_same_objects() {
    let (_server, echo) = echo();
    let (token, (listener, _texts)) = (SpIBinder::new_token(), listener());
    assert_eq!(echo.echoBinder(&token).unwrap(), token);
    assert_eq!(echo.echoInterface(&listener).unwrap(), listener);
    assert_eq!(echo.echoNullableInterface(Some(&listener)).unwrap(), Some(listener));
}

#[test]
fn nullable_values_come_back() {
    let (_server, echo) = echo();
    let strings = vec![None, Some("a".to_owned())];
    assert_eq!(echo.echoNullableString(Some("")).unwrap(), Some(String::new()));
    assert_eq!(echo.echoNullableStrings(Some(&strings)).unwrap(), Some(strings));
    assert_eq!(echo.echoNullableNode(Some(&Node::default())).unwrap(), Some(Node::default()));
}

#[test]
fn nulls_come_back() {
    let (_server, echo) = echo();
    assert_eq!(echo.echoNullableString(None).unwrap(), None);
    assert_eq!(echo.echoNullableStrings(None).unwrap(), None);
    assert_eq!(echo.echoNullableNode(None).unwrap(), None);
    assert_eq!(echo.echoNullableInterface(None).unwrap(), None);
}

#[test]
fn file_descriptors_pass_both_ways() {
    let (_server, echo) = echo();
    let (reader, mut writer) = io::pipe().unwrap();
    writer.write_all(b"contents").unwrap();
    drop(writer);
    let copy = echo.copyFile(&ParcelFileDescriptor::new(reader)).unwrap();
    assert_eq!(
        io::read_to_string(File::from(copy.as_fd().try_clone_to_owned().unwrap())).unwrap(),
        "contents"
    );
}

#[test]
fn binders_and_files_work_inside_a_parcelable() {
    let (_server, echo) = echo();
    let ((listener, texts), (reader, writer)) = (listener(), io::pipe().unwrap());
    let token = Some(SpIBinder::new_token());
    let file = Some(ParcelFileDescriptor::new(writer));
    let returned =
        echo.useHandles(&Handles { token: token.clone(), listeners: vec![listener], file }).unwrap();
    assert_eq!(returned, token);
    assert_eq!(texts.recv_timeout(PATIENCE).unwrap(), "told");
    assert_eq!(io::read_to_string(reader).unwrap(), "written");
}

#[test]
fn out_arguments_arrive_blank_and_come_back_filled() {
    let (_server, echo) = echo();
    let (mut array, mut list, mut both) = (vec![8, 9], vec!["stale".to_owned()], vec![3, 4]);
    let (mut node, mut tokens) = (Node { value: 7, ..Node::default() }, [Some(SpIBinder::new_token()), None]);
    let on_arrival = echo.fill(&mut array, &mut list, &mut node, &mut tokens, &mut both).unwrap();
    assert_eq!(on_arrival, "[0, 0] [] 0 [None, None] [3, 4]");
    assert_eq!((array, list, node.value, both), (vec![1, 1], vec!["added".to_owned()], 2, vec![4, 3]));
    assert_eq!(tokens.map(|token| token.is_some()), [false, true]);
}

#[test]
fn a_oneway_call_is_delivered() {
    let (_server, echo) = echo();
    let (listener, texts) = listener();
    echo.tell(&listener, "hello").unwrap();
    assert_eq!(texts.recv_timeout(PATIENCE).unwrap(), "hello");
}

#[test]
fn a_services_error_reaches_the_caller() {
    let (_server, echo) = echo();
    assert_eq!(echo.fail(42).unwrap_err().service_specific_error(), 42);
}

#[test]
fn a_call_to_a_killed_service_is_dead_object() {
    let (mut server, echo) = echo();
    server.kill();
    assert_eq!(echo.echoInt(1).unwrap_err().transaction_error(), StatusCode::DEAD_OBJECT);
}

#[test]
fn methods_named_by_keywords_can_be_called() {
    let (_server, keywords) = Server::start::<dyn IKeywords>("keywords");
    assert_eq!(keywords.r#type(1, 2, 3, 4, 5).unwrap(), 15);
    assert_eq!((keywords.self_().unwrap(), keywords.snake_case().unwrap()), (1, 2));
    assert_eq!(IKeywords::dump(&*keywords).unwrap(), "ours");
}

#[test]
fn a_method_that_the_server_lacks_is_an_unknown_transaction() {
    let (_server, settings) = old_settings();
    assert_eq!(settings.removed().unwrap_err().transaction_error(), StatusCode::UNKNOWN_TRANSACTION);
}

#[test]
fn fields_that_the_client_lacks_take_their_defaults() {
    let (_server, settings) = old_settings();
    assert_eq!(
        settings.describe(&[Options { volume: 1 }, Options { volume: 2 }], 3).unwrap(),
        "1 en, 2 en, 3"
    );
}

#[test]
fn fields_that_only_the_server_has_are_skipped() {
    let (_server, settings) = old_settings();
    assert_eq!(settings.presets().unwrap(), [Options { volume: 1 }, Options { volume: 2 }]);
}

#[test]
fn an_enumerator_that_the_client_lacks_keeps_its_number() {
    let (_server, settings) = old_settings();
    assert_eq!(format!("{:?}", [Theme::LIGHT, settings.theme().unwrap()]), "[LIGHT, Theme(1)]");
}

#[test]
fn a_union_field_that_the_client_lacks_is_a_bad_value() {
    let (_server, settings) = old_settings();
    assert_eq!(settings.choice().unwrap_err().transaction_error(), StatusCode::BAD_VALUE);
}
