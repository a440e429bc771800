//! The Rust that a declaration becomes.

use hostdroid_aidl::{Compiler, Output};

use crate::{Tree, assert_has, compile, interface};

fn mapped(declarations: &str, name: &str, rust_type: &str) -> Output {
    let tree = Tree::new();
    Compiler::new().input(tree.foo(declarations)).map(name, rust_type).generate().unwrap()
}

#[test]
fn arguments_are_borrowed_as_in_aosp() {
    let cases = [
        ("byte", "a: i8"),
        ("in byte[]", "a: &[u8]"),
        ("@nullable String", "a: Option<&str>"),
        ("in @nullable String[]", "a: Option<&[Option<String>]>"),
        ("in int[2][3]", "a: &[[i32; 3]; 2]"),
        ("@nullable IListener", "a: Option<&binder::Strong<dyn super::IListener::IListener>>"),
        ("inout List<Point>", "a: &mut Vec<super::Point::Point>"),
        ("out IBinder[]", "#[out] a: &mut Vec<Option<binder::SpIBinder>>"),
        ("in Map<String, List<String>>", "a: &::std::collections::BTreeMap<String, Vec<String>>"),
    ];
    for (aidl, rust) in cases {
        assert_has(&compile(&interface(&format!("void f({aidl} a);"))).unwrap(), rust);
    }
}

#[test]
fn doc_comments_carry_over_and_plain_ones_do_not() {
    let rust =
        compile("/* Licence. */ /** Plays. */ @Hide interface IFoo { /** Stops. */ void f(); }").unwrap();
    let docs: Vec<_> = rust.lines().filter_map(|line| line.trim().strip_prefix("/// ")).collect();
    assert_eq!(docs, ["Plays.", "Stops."]);
}

#[test]
fn annotations_for_other_back_ends_change_nothing() {
    let annotated = r#"@VintfStability @JavaPassthrough(annotation="@a.B(c=\"d\")") @JavaDerive(toString=true)
        @SuppressWarnings(value={"inout-parameter"})
        interface IFoo { @UnsupportedAppUsage(maxTargetSdk = 30) oneway void f(@utf8InCpp String a); }"#;
    assert_eq!(compile(annotated).unwrap(), compile(&interface("oneway void f(String a);")).unwrap());
}

#[test]
fn the_descriptor_can_be_set() {
    assert_has(&compile("@Descriptor(value=\"old.IName\") interface IFoo {}").unwrap(), "(\"old.IName\",");
}

#[test]
fn a_bare_parcelable_with_no_mapping_is_opaque_with_a_warning() {
    let tree = Tree::new();
    let output = crate::generate(tree.foo(&interface("Bare f(in Bare a);"))).unwrap();
    assert_has(&output.rust, "pub bytes: Vec<u8>");
    assert_eq!(output.warnings.len(), 1);
    assert_has(&output.warnings[0].to_string(), "--map p.Bare=TYPE");
}

#[test]
fn a_mapped_parcelable_is_the_users_type() {
    let output = mapped(&interface("Bare f();"), "p.Bare", "crate::Mine");
    assert_has(&output.rust, "Result<crate::Mine>");
    assert!(output.warnings.is_empty());
}

#[test]
fn a_mapped_parcelable_needs_no_file_and_keeps_its_type_arguments() {
    let output = mapped("import q.Slice; interface IFoo { Slice<String> f(); }", "q.Slice", "Vec");
    assert_has(&output.rust, "Result<Vec<String>>");
}

#[test]
fn a_mapping_that_nothing_uses_gets_a_warning() {
    let output = mapped(&interface(""), "Bare", "crate::Mine");
    assert_eq!(output.warnings[0].message(), "`Bare` is mapped, but no file uses that full name");
}

#[test]
fn the_platforms_types_need_no_file() {
    let declarations = "import android.os.IRemoteCallback; import android.app.Person;
        interface IFoo { Uri a(); PendingIntent b(); Person c(); void d(IRemoteCallback callback); }";
    let rust = compile(declarations).unwrap();
    for part in
        ["::hostdroid_app::Uri>", "android::app::PendingIntent::", "pub struct Person", "&binder::SpIBinder"]
    {
        assert_has(&rust, part);
    }
}

#[test]
fn a_copy_of_the_platforms_declaration_keeps_the_platforms_type() {
    let tree = Tree::new();
    tree.write("android/os/Bundle.aidl", "package android.os; parcelable Bundle;");
    let rust =
        crate::generate(tree.foo("import android.os.Bundle; interface IFoo { Bundle f(); }")).unwrap().rust;
    assert_has(&rust, "Result<::hostdroid_app::Bundle>");
}
