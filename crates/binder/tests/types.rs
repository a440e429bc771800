//! Every kind of argument, through the generated proxy and stub.
//!
//! Two declarations with one descriptor make a proxy for a local object, so no second process is needed.

use std::fs::File;
use std::path::{Path, PathBuf};

use hostdroid_binder::codegen::{Parcel, Parcelable};
use hostdroid_binder::{
    BinderFeatures, Interface, ParcelFileDescriptor, Result, SpIBinder, StatusCode, Strong, interface,
};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

macro_rules! declare {
    ($name:ident) => {
        #[interface("test.ITypes")]
        trait $name {
            const ANSWER: i32 = 42;
            fn borrowed(&self, text: &str, bytes: &[u8], numbers: &[i32], path: &Path) -> Result<String>;
            fn optional(&self, a: Option<&str>, b: Option<&[u8]>, c: Option<&PathBuf>) -> Result<String>;
            fn arrays(&self, grid: &[[u8; 40]; 2], rows: Option<&[[i32; 33]]>) -> Result<Vec<[u8; 40]>>;
            fn fill(
                &self,
                both: &mut String,
                #[out] out: &mut Vec<i32>,
                #[out] grid: &mut [u8; 40],
            ) -> Result<()>;
            fn fill_optional(&self, #[out] out: &mut Option<Vec<u8>>) -> Result<()>;
        }
    };
}

declare!(IServer);
declare!(IClient);

struct Server;

impl Interface for Server {}

impl IServer for Server {
    fn borrowed(&self, text: &str, bytes: &[u8], numbers: &[i32], path: &Path) -> Result<String> {
        Ok(format!("{text} {bytes:?} {numbers:?} {}", path.display()))
    }

    fn optional(&self, a: Option<&str>, b: Option<&[u8]>, c: Option<&PathBuf>) -> Result<String> {
        Ok(format!("{a:?} {b:?} {c:?}"))
    }

    fn arrays(&self, grid: &[[u8; 40]; 2], rows: Option<&[[i32; 33]]>) -> Result<Vec<[u8; 40]>> {
        Ok(vec![grid[1], [rows.map_or(0, |rows| rows[0][32] as u8); 40]])
    }

    fn fill(&self, both: &mut String, out: &mut Vec<i32>, grid: &mut [u8; 40]) -> Result<()> {
        both.push('!');
        out[0] += 1;
        grid[39] += 1;
        Ok(())
    }

    fn fill_optional(&self, out: &mut Option<Vec<u8>>) -> Result<()> {
        out.iter_mut().for_each(|bytes| bytes.push(1));
        Ok(())
    }
}

fn client() -> Strong<dyn IClient> {
    let server = BnServer::new_binder(Server, BinderFeatures::default());
    server.as_binder().into_interface().expect("the descriptors are the same")
}

fn reread<T: DeserializeOwned>(value: &impl Serialize) -> Result<T> {
    Parcel::encode(|writer| writer.write(value))?.decode(|reader| reader.read())
}

#[derive(Parcelable, Default, Debug, PartialEq)]
struct Old {
    id: i32,
}

#[derive(Parcelable, Default, Debug, PartialEq)]
struct New {
    id: i32,
    token: Option<SpIBinder>,
    file: Option<ParcelFileDescriptor>,
}

#[derive(Parcelable, Debug, PartialEq)]
enum Union {
    Level(Level),
    Digest([u8; 64]),
}

#[derive(Parcelable, Debug, PartialEq)]
struct Level(i8);

#[derive(Parcelable, Default)]
struct Nest {
    inner: Option<Box<Nest>>,
    load: Vec<u8>,
}

#[derive(Serialize, Deserialize, Debug)]
struct Chain(Option<Box<Chain>>);

#[test]
fn borrowed_arguments_arrive() {
    assert_eq!(client().borrowed("a", &[1], &[2], Path::new("/b")).unwrap(), "a [1] [2] /b");
}

#[test]
fn optional_borrowed_arguments_arrive() {
    assert_eq!(client().optional(Some("a"), Some(&[1]), None).unwrap(), r#"Some("a") Some([1]) None"#);
}

#[test]
fn arrays_longer_than_serde_allows_arrive() {
    assert_eq!(client().arrays(&[[1; 40], [2; 40]], Some(&[[3; 33]])).unwrap(), [[2; 40], [3; 40]]);
}

#[test]
fn inout_arguments_travel_both_ways_and_out_arguments_start_blank() {
    let (mut both, mut out, mut grid) = ("a".to_owned(), vec![7, 7], [7; 40]);
    client().fill(&mut both, &mut out, &mut grid).unwrap();
    assert_eq!((both.as_str(), out, grid[0], grid[39]), ("a!", vec![1, 0], 0, 1));
}

#[test]
fn optional_out_vector_keeps_its_length() {
    let mut out = Some(vec![7, 7]);
    client().fill_optional(&mut out).unwrap();
    assert_eq!(out, Some(vec![0, 0, 1]));
}

#[test]
fn constants_are_reached_through_the_interface() {
    assert_eq!(<dyn IClient>::ANSWER, 42);
}

#[test]
fn missing_trailing_fields_take_defaults() {
    assert_eq!(reread(&Old { id: 1 }), Ok(New { id: 1, ..New::default() }));
}

#[test]
fn unknown_trailing_fields_are_skipped_with_their_objects() {
    let file = Some(ParcelFileDescriptor::new(File::open("/dev/null").unwrap()));
    let (new, after) = (New { id: 1, token: Some(SpIBinder::new_token()), file }, SpIBinder::new_token());
    assert_eq!(reread(&(new, &after)), Ok((Old { id: 1 }, after)));
}

#[test]
fn unions_keep_their_variant() {
    let unions = [Union::Level(Level(-1)), Union::Digest([9; 64])];
    assert_eq!(reread(&unions), Ok(unions));
}

#[test]
fn null_for_a_required_binder_is_unexpected_null() {
    assert_eq!(reread::<SpIBinder>(&None::<SpIBinder>), Err(StatusCode::UNEXPECTED_NULL.into()));
}

#[test]
fn optional_binder_is_accepted_for_a_required_one() {
    let token = SpIBinder::new_token();
    assert_eq!(reread(&Some(&token)), Ok(token));
}

#[test]
fn object_of_another_interface_is_bad_type() {
    assert_eq!(reread::<Strong<dyn IClient>>(&SpIBinder::new_token()), Err(StatusCode::BAD_TYPE.into()));
}

#[test]
fn deeply_nested_value_is_refused_without_overflowing_the_stack() {
    let error = reread::<(u64, Chain)>(&vec![1u8; 900_000]).unwrap_err();
    assert_eq!(error.to_string(), "BAD_VALUE: the value is nested too deeply");
}

#[test]
fn large_value_under_many_size_prefixes_is_refused() {
    let mut nest = Nest { inner: None, load: vec![0; 900_000] };
    for _ in 0..40 {
        nest = Nest { inner: Some(Box::new(nest)), load: Vec::new() };
    }
    assert_eq!(reread::<Nest>(&nest).err().unwrap().to_string(), "BAD_VALUE: the value is nested too deeply");
}

#[test]
fn huge_length_is_refused_without_allocating() {
    assert_eq!(reread::<String>(&(1u64 << 50)).unwrap_err().transaction_error(), StatusCode::BAD_VALUE);
}

#[test]
fn local_service_is_reached_as_its_own_type() {
    assert!(client().as_binder().local_service::<Server>().is_some());
}
