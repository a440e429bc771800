//! AIDL's names as Rust identifiers and paths.

use std::collections::HashSet;

use super::Crates;
use super::records::Records;
use crate::framework::simple_name;

/// Those of every edition that can be raw identifiers.
const KEYWORDS: &str = "abstract as async await become box break const continue do dyn else enum extern \
    false final fn for gen if impl in let loop macro match mod move mut override priv pub ref return static \
    struct trait true try type typeof unsafe unsized use virtual where while yield";

const NEVER_RAW: [&str; 5] = ["", "Self", "crate", "self", "super"];

/// A type with one of these names would hide or capture a name that generated code uses.
const TAKEN: [&str; 13] =
    ["bool", "f32", "f64", "formatter", "i32", "i64", "i8", "std", "str", "u16", "u32", "u8", "usize"];

/// A constant with one of these names would capture a name that generated code uses.
const CAPTURED: [&str; 5] = ["None", "Some", "_features", "binder", "service"];

/// A keyword becomes `r#keyword`. What can't be raw, or is `reserved`, gets an underscore after it;
/// so does such a name that has underscores after it already, which keeps distinct names distinct.
fn identifier(name: &str, reserved: &[&str]) -> String {
    let stem = name.trim_end_matches('_');
    if NEVER_RAW.contains(&stem) || reserved.contains(&stem) {
        format!("{name}_")
    } else if KEYWORDS.split(' ').any(|keyword| keyword == name) {
        format!("r#{name}")
    } else {
        name.to_owned()
    }
}

/// For a method, an argument or a field.
pub(super) fn member_name(name: &str) -> String {
    identifier(name, &[])
}

/// For a type or a package.
pub(super) fn type_name(name: &str) -> String {
    identifier(name, &TAKEN)
}

pub(super) fn constant_name(name: &str) -> String {
    identifier(name, &CAPTURED)
}

pub(super) fn enumerator_name(name: &str) -> String {
    identifier(name, &["enum_values", "get"])
}

/// For a union's field.
pub(crate) fn variant_name(name: &str) -> String {
    let (first, rest) = name.split_at(1);
    member_name(&(first.to_ascii_uppercase() + rest))
}

/// The inside of one type's module.
pub(super) struct Scope<'a> {
    pub full_name: &'a str,
    /// The type's own name, as an identifier.
    pub name: String,
    /// What the binder crate is called here.
    pub binder: String,
    pub crates: &'a Crates<'a>,
    pub records: &'a Records<'a>,
    declared: HashSet<&'a str>,
}

impl<'a> Scope<'a> {
    pub fn new(
        full_name: &'a str,
        children: impl Iterator<Item = &'a str>,
        crates: &'a Crates<'a>,
        records: &'a Records<'a>,
    ) -> Scope<'a> {
        let declared: HashSet<_> = children.chain([simple_name(full_name)]).collect();
        let mut binder = "binder".to_owned();
        while declared.contains(binder.as_str()) {
            binder.push('_');
        }
        Scope { full_name, name: type_name(simple_name(full_name)), binder, crates, records, declared }
    }

    /// A name from the prelude, given by its `path`: short, unless this module declares the same name.
    pub fn prelude(&self, path: &'static str) -> &'static str {
        path.rsplit("::").next().filter(|name| !self.declared.contains(name)).unwrap_or(path)
    }

    /// The path to a generated type. It is relative, so the output can be included in any module.
    pub fn path(&self, full_name: &str) -> String {
        let common = self.full_name.split('.').zip(full_name.split('.')).take_while(|(a, b)| a == b).count();
        let up = self.full_name.split('.').skip(common).map(|_| "super".to_owned());
        let down = full_name.split('.').skip(common).chain([simple_name(full_name)]).map(type_name);
        up.chain(down).collect::<Vec<_>>().join("::")
    }
}
