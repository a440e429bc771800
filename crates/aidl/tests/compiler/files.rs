//! Finding and reading files.

use std::os::unix::fs::symlink;

use hostdroid_aidl::Compiler;

use crate::{Tree, assert_has, generate, interface};

const PLAIN: &str = "package p;\n/** One.\n * Two. */\ninterface IFoo {\n// three\nvoid f();\n}\n";

fn rust_for(bytes: impl AsRef<[u8]>) -> String {
    let tree = Tree::new();
    generate(tree.write("p/IFoo.aidl", bytes)).unwrap().rust
}

#[test]
fn line_endings_and_a_byte_order_mark_change_nothing() {
    let windows = format!("\u{feff}{}\u{1a}", PLAIN.replace('\n', "\r\n"));
    assert_eq!([rust_for(windows), rust_for(PLAIN.replace('\n', "\r"))], [rust_for(PLAIN), rust_for(PLAIN)]);
}

#[test]
fn utf_16_changes_nothing() {
    let encode = |unit: fn(u16) -> [u8; 2]| {
        format!("\u{feff}{PLAIN}").encode_utf16().flat_map(unit).collect::<Vec<_>>()
    };
    let rust = [encode(u16::to_le_bytes), encode(u16::to_be_bytes)].map(rust_for);
    assert_eq!(rust, [rust_for(PLAIN), rust_for(PLAIN)]);
}

#[test]
fn comments_in_a_legacy_encoding_compile() {
    let rust = rust_for(b"package p; // \xd6\xd0\xce\xc4\n/** Gr\xfc\xdf*/ interface IFoo {}");
    assert_has(&rust, "/// Gr\u{fffd}\u{fffd}\n");
}

#[test]
fn an_import_is_found_on_the_include_path_and_generated() {
    let (app, library) = (Tree::new(), Tree::new());
    let track = library.write("q/Track.aidl", "package q; parcelable Track { int id; }");
    let input = app.foo("import q.Track; interface IFoo { Track f(); }");
    let output = Compiler::new().input(input).include(library.0.path()).generate().unwrap();
    assert_has(&output.rust, "pub struct Track");
    assert!(output.files.contains(&track));
}

#[test]
fn a_nested_type_is_imported_from_its_outer_types_file() {
    let tree = Tree::new();
    tree.write("q/Outer.aidl", "package q; parcelable Outer { enum Inner { A } }");
    let rust = generate(tree.foo("import q.Outer.Inner; interface IFoo { Inner f(); }")).unwrap().rust;
    assert_has(&rust, "Result<super::super::q::Outer::Inner::Inner>");
}

#[test]
fn inner_classes_are_reached_through_an_outer_class_that_is_not_declared() {
    let tree = Tree::new();
    tree.write("q/Session.aidl", "package q; parcelable Session.Token; parcelable Session.Item;");
    let rust = generate(tree.foo("import q.Session; interface IFoo { Session.Item f(); }")).unwrap().rust;
    assert_has(&rust, "Result<super::super::q::Session::Item::Item>");
}

#[test]
fn files_that_import_each_other_compile() {
    let tree = Tree::new();
    tree.write("p/IListener.aidl", "package p; import p.IFoo; interface IListener { IFoo owner(); }");
    let rust = generate(tree.foo(&interface("IListener listener();"))).unwrap().rust;
    assert_eq!(rust.matches("pub trait").count(), 2);
}

#[test]
fn files_outside_their_packages_directory_compile_with_a_warning() {
    let tree = Tree::new();
    tree.write("flat/IBar.aidl", "package q.r; import q.s.Baz; interface IBar { Baz f(); }");
    tree.write("flat/Baz.aidl", "package q.s; parcelable Baz {}");
    let output = generate(tree.0.path().join("flat")).unwrap();
    assert_eq!(output.warnings[1].message(), "`IBar` should be declared in a file called q/r/IBar.aidl");
}

#[test]
fn a_type_of_the_same_package_is_found_without_an_import_with_a_warning() {
    let tree = Tree::new();
    let output =
        generate(tree.write("p/IFoo.aidl", "package p; interface IFoo { Point f(); Point g(); }")).unwrap();
    assert_has(&output.rust, "Result<super::Point::Point>");
    assert_has(&format!("{:?}", output.warnings), "needs `import p.Point;`");
    assert_eq!(output.warnings.len(), 1);
}

#[test]
fn a_directory_that_links_to_itself_is_read_once() {
    let tree = Tree::new();
    symlink(tree.0.path(), tree.0.path().join("p/again")).unwrap();
    assert_eq!(generate(tree.0.path().to_owned()).unwrap().files.len(), 3);
}

#[test]
fn a_missing_file_is_named() {
    assert_has(
        generate("/missing/IFoo.aidl".into()).unwrap_err().message(),
        "cannot read /missing/IFoo.aidl",
    );
}
