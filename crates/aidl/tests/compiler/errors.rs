//! What a refusal says.

use crate::{Tree, assert_has, compile, generate, interface};

#[track_caller]
fn assert_refusals(cases: &[(&str, &str)], wrap: fn(&str) -> String) {
    for (text, cause) in cases {
        assert_has(&compile(&wrap(text)).expect_err(text).to_string(), cause);
    }
}

#[test]
fn an_error_shows_the_place_the_line_and_the_cause() {
    let tree = Tree::new();
    let file = tree.foo("interface IFoo {\n\t/* é */ void f(in Track track);\n}");
    let expected = format!(
        "{}:3:20: unknown type `Track`\n    \
         3 | \t/* é */ void f(in Track track);\n      \
         | \t                  ^^^^^\n      \
         = help: a type from another file needs an `import`",
        file.display()
    );
    assert_eq!(generate(file).unwrap_err().to_string(), expected);
}

#[test]
fn an_error_in_an_import_names_that_file() {
    let tree = Tree::new();
    let broken = tree.write("p/Point.aidl", "package p;\nparcelable Point { int; }");
    let error = generate(tree.foo(&interface("Point f();"))).unwrap_err();
    assert_eq!(error.location(), Some((broken.as_path(), 2, 23)));
}

#[test]
fn a_missing_semicolon_is_shown_on_its_own_line() {
    let error = compile("interface IFoo {\nvoid f()\nvoid g();\n}").unwrap_err();
    assert_eq!(error.location().map(|(_, line, column)| (line, column)), Some((3, 9)));
}

#[test]
fn a_very_long_line_is_cut() {
    let error = compile(&interface(&format!("{0} # {0}", " ".repeat(100_000)))).unwrap_err();
    assert!(error.to_string().len() < 1000);
}

#[test]
fn members_are_refused_by_name() {
    let cases = [
        ("ParcelableHolder f();", "`ParcelableHolder` is not supported"),
        ("Map<int, String> f();", "the key of a `Map` must be `String`"),
        ("Map<String, int[40]> f();", "a `Map` of fixed-size arrays"),
        ("int[2][] f();", "needs a fixed size in each dimension"),
        ("int[0] f();", "greater than zero"),
        ("int[65536][65536] f();", "fits no transaction"),
        ("short f();", "no 16-bit integer"),
        ("@Nullable String f();", "AIDL spells it `@nullable`"),
        ("@Backing(type=\"int\") void f();", "`@Backing` can only be put on an enum"),
        ("@nullable(heap=true) String f();", "only a parcelable or a union"),
        ("void f(Point p);", "`Point` needs a direction"),
        ("const Point P = 1;", "a constant of type `Point` is not supported"),
        ("const int A = true ? 1 : 2;", "no conditional operator"),
        ("parcelable IFoo {}", "same name as a type around it"),
        ("enum E { A } enum E { B }", "`p.IFoo.E` is declared twice"),
    ];
    assert_refusals(&cases, interface);
}

#[test]
fn declarations_are_refused_by_name() {
    let cases = [
        ("union IFoo {}", "at least one field"),
        ("union IFoo { int a; int A; }", "duplicate variant `A`"),
        ("enum IFoo {}", "expected an enumerator"),
        ("enum IFoo { A = 127, B }", "128 is out of range for `byte`"),
        ("@Backing(type=\"String\") enum IFoo { A }", "not \"String\""),
        ("@RustDerive(Send=true) parcelable IFoo {}", "cannot derive `Send`"),
        ("parcelable IFoo<T> { T value; }", "the type parameter `T` is not supported"),
        ("parcelable IFoo { int a; int a; }", "duplicate field `a`"),
        ("parcelable IFoo { int[2] a = {1}; }", "expected 2 elements, found 1"),
        ("parcelable IFoo { enum E { A } E e = 0; }", "expected an enumerator of `p.IFoo.E`"),
        ("parcelable IFoo rust_type \"u8; fn f() {}\";", "must be the path of a Rust type"),
        ("import android.graphics.Point; interface IFoo {}", "already imported as `p.Point`"),
        ("import q.Track; interface IFoo {}", "cannot find the import `q.Track`"),
    ];
    assert_refusals(&cases, str::to_owned);
}
