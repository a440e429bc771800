//! Compares with Android 10's compiler, Debian's `aidl`, on the part of the language that it knows.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::Path;
use std::process::Command;
use std::{env, fs};

use crate::{Tree, generate, interface};

const TYPES: [&str; 29] = [
    "boolean",
    "byte",
    "char",
    "int",
    "long",
    "float",
    "double",
    "short",
    "void",
    "String",
    "CharSequence",
    "IBinder",
    "FileDescriptor",
    "ParcelFileDescriptor",
    "IListener",
    "Bare",
    "Point",
    "p.Point",
    "Missing",
    "byte[]",
    "String[]",
    "IBinder[]",
    "Point[]",
    "List",
    "List[]",
    "List<String>",
    "List<Point>",
    "List<List<String>>",
    "Map",
];

/// Separated by `|`.
const MEMBERS: &str = r#"
    | void f();; | void f() | void f(int); | void f(int a,); | void f(in int a[]); | void f(in int[][] a);
    | void f() throws X; | public void f(); | int n; | void $f(); | void f(int in); | void f(int class);
    | void f(int _aidl_x); | void f(int fn, int self, int type); | void f(int a, int a);
    | void f(); void f(int a); | void asBinder(); | int getInterfaceVersion();
    | void f(); void g(); oneway void h(); | void f() = 7; void g() = 0; void h() = 100;
    | void f() = 1; void g(); | void f(); void g() = 1; | void f() = 1; void g() = 1; | void f() = -1;
    | void f() = 16777114; | void f() = 16777115; | void f() = 0x10; | void f() = 010;
    | const int A = 1; void f(); const String B = "b"; void g(); | /* void f(); */ void g();
    | oneway int f(); | oneway void f(out int[] a); | oneway void f(inout int[] a); | oneway void f(in int[] a);
    | void f(@nullable int a); | @nullable void f(); | void f(in @nullable String a); | @nullable int[] f();
    | void f(@nullable in String a); | void f(@Unknown String a); | void f(@utf8InCpp String a);
    | void f(@utf8InCpp int a); | @UnsupportedAppUsage void f(); | void f(in String<int> a);
    | void f(in Bare<String> a); | void f(in List<String, String> a); | void f(in List<String[]> a);
    | const int A = 1; const int A = 2; | const int A = 4294967295; | const int A = 0xffffffff;
    | const int A = -2147483648; | const int A = "a"; | const String A = 1; | const String A = "a\n";
    | const String A = "é"; | const int[] A = {1}; | const int A; | const int f = 1; void f();
"#;

const DECLARATIONS: &str = r#"
    | interface IBar {} | interface IFoo {}; | interface IFoo { | interface IFoo {} interface IBar {}
    | interface IFoo extends IListener {} | oneway interface IFoo { void f(); oneway void g(); }
    | oneway interface IFoo { int f(); } | oneway parcelable IFoo {} | parcelable IFoo;
    | parcelable IFoo cpp_header "foo.h"; | import q.Missing; interface IFoo {} | import p.*; interface IFoo {}
    | import p.Bare; interface IFoo {} | import java.util.List; import java.util.Map; interface IFoo {}
    | interface IFoo { /* open } | parcelable IFoo { void a; } | parcelable IFoo { void f(); }
    | parcelable IFoo { IFoo next; } | parcelable IFoo { byte a = 127; } | parcelable IFoo { byte a = 128; }
    | parcelable IFoo { float a = 1.5f; } | parcelable IFoo { float a = 1.5; } | parcelable IFoo { float a = 1; }
    | parcelable IFoo { double a = 1.5f; } | parcelable IFoo { boolean a = 1; } | parcelable IFoo { int a = true; }
    | parcelable IFoo { char a = 'a'; } | parcelable IFoo { char a = 65; } | parcelable IFoo { int a = {1}; }
    | parcelable IFoo { int[] a = {1, 2}; } | parcelable IFoo { int[] a = 1; } | parcelable IFoo { Point a = 1; }
"#;

/// The transaction codes by method, or `None` for a refusal.
type Verdict = Option<BTreeMap<String, u32>>;

fn oracle(tree: &Tree, file: &Path) -> Verdict {
    let java = tree.0.path().join("java");
    let mut command = Command::new("aidl");
    command.arg("--lang=java").arg("-I").arg(tree.0.path()).arg("-o").arg(&java).arg(file);
    // It crashes on some bad files, so any core file should land in the temporary directory.
    command.current_dir(tree.0.path()).output().unwrap().status.success().then_some(())?;
    let code = |line: &str| {
        let (name, value) = line.trim().strip_prefix("static final int TRANSACTION_")?.split_once(" = ")?;
        let offset: u32 =
            value.split_once("FIRST_CALL_TRANSACTION + ")?.1.strip_suffix(");")?.parse().ok()?;
        Some((name.to_owned(), 1 + offset))
    };
    Some(fs::read_to_string(java.join("p/IFoo.java")).unwrap_or_default().lines().filter_map(code).collect())
}

fn ours(file: &Path) -> Verdict {
    let rust = generate(file.to_owned()).ok()?.rust;
    let code = |method: &str| {
        let name = method.split_once("fn ")?.1.split_once('(')?.0;
        Some((name.to_owned(), method.split_once(']')?.0.parse().ok()?))
    };
    Some(rust.split("#[code = ").skip(1).map(|method| code(method).unwrap()).collect())
}

fn compare(cases: impl IntoIterator<Item = String>) {
    if Command::new("aidl").output().is_err() {
        assert!(env::var("CI").as_deref() != Ok("true"), "CI needs Debian's `aidl`");
        // Not by `eprintln`, whose output the test harness hides.
        return io::stderr().write_all(b"skipped: `aidl` is not installed\n").unwrap();
    }
    let (mut differences, mut accepted) = (Vec::new(), 0);
    for case in cases {
        let tree = Tree::new();
        let file = tree.foo(&case);
        let (theirs, ours) = (oracle(&tree, &file), ours(&file));
        accepted += usize::from(theirs.is_some());
        if theirs != ours {
            differences.push(format!("{case}\n  aidl: {theirs:?}\n  ours: {ours:?}"));
        }
    }
    assert!(differences.is_empty(), "{}", differences.join("\n"));
    assert!(accepted > 0, "no case was valid");
}

#[test]
fn both_allow_each_type_the_same_directions() {
    let method = |ty| ["", "in", "out", "inout"].map(|direction| format!("void f({direction} {ty} a);"));
    compare(TYPES.into_iter().flat_map(method).map(|method| interface(&method)));
}

#[test]
fn both_allow_the_same_results() {
    compare(TYPES.map(|ty| interface(&format!("{ty} f();"))));
}

#[test]
fn both_accept_and_number_the_same_members() {
    compare(MEMBERS.split('|').map(interface));
}

#[test]
fn both_accept_the_same_declarations() {
    compare(DECLARATIONS.split('|').map(str::to_owned));
}
