//! Serves the generated interfaces on the device in `HOSTDROID_DEVICE`, until its input ends.
#![allow(non_snake_case, reason = "the methods have their AIDL names")]

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, Write};
use std::os::fd::AsFd;

use hostdroid_aidl_tests::Track;
use hostdroid_aidl_tests::aidl::org::example::names::IKeywords::{BnKeywords, IKeywords};
use hostdroid_aidl_tests::aidl::org::example::types::IEcho::Handles::Handles;
use hostdroid_aidl_tests::aidl::org::example::types::IEcho::IListener::IListener;
use hostdroid_aidl_tests::aidl::org::example::types::IEcho::{BnEcho, IEcho};
use hostdroid_aidl_tests::aidl::org::example::types::{
    Level::Level, Node::Node, Shape::Shape, Values::Values,
};
use hostdroid_aidl_tests::new::org::example::ISettings::{BnSettings, ISettings};
use hostdroid_aidl_tests::new::org::example::ISettings::{Choice::Choice, Options::Options, Theme::Theme};
use hostdroid_app::binder::{
    BinderFeatures, ExceptionCode, Interface, ParcelFileDescriptor, Result, SpIBinder, Status, Strong,
    add_service,
};
use hostdroid_app::{Bundle, Intent, Value};

struct Server;

impl Interface for Server {}

macro_rules! echo {
    ($value:ident => $copy:expr; $($name:ident($argument:ty) -> $result:ty;)*) => {
        $(fn $name(&self, $value: $argument) -> Result<$result> {
            Ok($copy)
        })*
    };
}

fn as_status(error: io::Error) -> Status {
    Status::new_exception_str(ExceptionCode::ILLEGAL_STATE, Some(error.to_string()))
}

fn open(file: &ParcelFileDescriptor) -> Result<File> {
    file.as_fd().try_clone_to_owned().map(File::from).map_err(as_status)
}

impl IEcho for Server {
    echo! { value => value;
        echoBoolean(bool) -> bool;
        echoByte(i8) -> i8;
        echoChar(u16) -> u16;
        echoInt(i32) -> i32;
        echoLong(i64) -> i64;
        echoFloat(f32) -> f32;
        echoDouble(f64) -> f64;
        echoEnum(Level) -> Level;
    }

    echo! { value => value.to_owned();
        echoString(&str) -> String;
        echoText(&str) -> String;
        echoBytes(&[u8]) -> Vec<u8>;
        echoStrings(&[String]) -> Vec<String>;
        echoFixed(&[[i32; 2]; 40]) -> [[i32; 2]; 40];
        echoList(&[Shape]) -> Vec<Shape>;
        echoRawList(&[Value]) -> Vec<Value>;
        echoRawMap(&BTreeMap<String, Value>) -> BTreeMap<String, Value>;
        echoValues(&Values) -> Values;
        echoNode(&Node) -> Node;
        echoTrack(&Track) -> Track;
        echoBundle(&Bundle) -> Bundle;
        echoIntent(&Intent) -> Intent;
        echoBinder(&SpIBinder) -> SpIBinder;
        echoInterface(&Strong<dyn IListener>) -> Strong<dyn IListener>;
    }

    echo! { value => value.map(ToOwned::to_owned);
        echoNullableString(Option<&str>) -> Option<String>;
        echoNullableStrings(Option<&[Option<String>]>) -> Option<Vec<Option<String>>>;
        echoNullableNode(Option<&Node>) -> Option<Node>;
        echoNullableInterface(Option<&Strong<dyn IListener>>) -> Option<Strong<dyn IListener>>;
    }

    fn copyFile(&self, file: &ParcelFileDescriptor) -> Result<ParcelFileDescriptor> {
        let (reader, mut writer) = io::pipe().map_err(as_status)?;
        io::copy(&mut open(file)?, &mut writer).map_err(as_status)?;
        Ok(ParcelFileDescriptor::new(reader))
    }

    fn useHandles(&self, handles: &Handles) -> Result<Option<SpIBinder>> {
        if let Some(file) = &handles.file {
            open(file)?.write_all(b"written").map_err(as_status)?;
        }
        handles.listeners.iter().try_for_each(|listener| listener.onText("told"))?;
        Ok(handles.token.clone())
    }

    fn fill(
        &self,
        array: &mut Vec<i32>,
        list: &mut Vec<String>,
        node: &mut Node,
        tokens: &mut [Option<SpIBinder>; 2],
        both: &mut Vec<i32>,
    ) -> Result<String> {
        let on_arrival = format!("{array:?} {list:?} {} {tokens:?} {both:?}", node.value);
        array.fill(1);
        list.push("added".into());
        node.value = 2;
        tokens[1] = Some(SpIBinder::new_token());
        both.reverse();
        Ok(on_arrival)
    }

    fn tell(&self, listener: &Strong<dyn IListener>, text: &str) -> Result<()> {
        listener.onText(text)
    }

    fn fail(&self, code: i32) -> Result<()> {
        Err(Status::new_service_specific_error(code, None))
    }

    fn pid(&self) -> Result<i32> {
        Ok(std::process::id().cast_signed())
    }
}

impl IKeywords for Server {
    fn r#type(&self, r#fn: i32, self_: i32, r#loop: i32, blank: i32, super_: i32) -> Result<i32> {
        Ok(r#fn + self_ + r#loop + blank + super_)
    }

    fn self_(&self) -> Result<i32> {
        Ok(1)
    }

    fn snake_case(&self) -> Result<i32> {
        Ok(2)
    }

    fn dump(&self) -> Result<String> {
        Ok("ours".into())
    }
}

impl ISettings for Server {
    fn describe(&self, options: &[Options], after: i32) -> Result<String> {
        let each = options.iter().map(|options| format!("{} {}, ", options.volume, options.locale));
        Ok(each.chain([after.to_string()]).collect())
    }

    fn presets(&self) -> Result<Vec<Options>> {
        let preset = |volume| Options { volume, locale: "fr".into(), token: Some(SpIBinder::new_token()) };
        Ok(vec![preset(1), preset(2)])
    }

    fn theme(&self) -> Result<Theme> {
        Ok(Theme::DARK)
    }

    fn choice(&self) -> Result<Choice> {
        Ok(Choice::Text("new".into()))
    }
}

fn main() -> Result<()> {
    add_service("echo", BnEcho::new_binder(Server, BinderFeatures::default()).as_binder())?;
    add_service("keywords", BnKeywords::new_binder(Server, BinderFeatures::default()).as_binder())?;
    add_service("settings", BnSettings::new_binder(Server, BinderFeatures::default()).as_binder())?;
    io::copy(&mut io::stdin(), &mut io::sink()).map(drop).map_err(as_status)
}
