//! Parcelables, unions, enums and constants.

use super::Code;
use super::names::{Scope, constant_name, enumerator_name, member_name, variant_name};
use super::types::{self, Rust, Usage};
use crate::framework::simple_name;
use crate::model::{Constant, Field, Primitive, Record};

const ORDERED: &str = "PartialEq, Eq, PartialOrd, Ord, Hash";

pub(super) fn constant(code: &mut Code, scope: &Scope<'_>, constant: &Constant) {
    let rust = scope.rust(&constant.ty, Usage::Value);
    let value = scope.literal(&rust, &constant.value);
    code.doc(&constant.doc);
    code.line(format!("pub const {}: {} = {value};", constant_name(&constant.name), scope.borrowed(&rust)));
}

pub(super) fn parcelable(code: &mut Code, scope: &Scope<'_>, record: &Record) {
    let fields = typed_fields(scope, record);
    let derivable = fields.iter().all(|(field, rust)| field.default.is_none() && rust.has_default());
    let mut traits = scope.records.derives(scope.full_name, record);
    traits.extend(if derivable { &["Debug", "Default"][..] } else { &["Debug"] });
    derive(code, scope, &traits.join(", "));
    code.block(format!("pub struct {}", scope.name), |code| {
        for (field, rust) in &fields {
            code.doc(&field.doc);
            code.line(format!("pub {}: {},", member_name(&field.name), scope.spell(rust)));
        }
    });
    if !derivable {
        implement_default(code, scope, |code| {
            code.block("Self", |code| {
                for (field, rust) in &fields {
                    let value = scope.initial(rust, field.default.as_ref());
                    code.line(format!("{}: {value},", member_name(&field.name)));
                }
            });
        });
    }
}

pub(super) fn union(code: &mut Code, scope: &Scope<'_>, record: &Record) {
    let fields = typed_fields(scope, record);
    let mut traits = scope.records.derives(scope.full_name, record);
    traits.push("Debug");
    derive(code, scope, &traits.join(", "));
    code.block(format!("pub enum {}", scope.name), |code| {
        for (field, rust) in &fields {
            code.doc(&field.doc);
            code.line(format!("{}({}),", variant_name(&field.name), scope.spell(rust)));
        }
    });
    if let Some((first, rust)) = fields.first() {
        let value = scope.initial(rust, first.default.as_ref());
        implement_default(code, scope, |code| {
            code.line(format!("Self::{}({value})", variant_name(&first.name)))
        });
    }
}

/// A number with names rather than a Rust enum, since a newer peer may send a value that has none.
pub(super) fn enumeration(code: &mut Code, scope: &Scope<'_>, backing: Primitive, enumerators: &[Constant]) {
    let (name, backing) = (&scope.name, types::primitive(backing));
    let value = |each: &Constant| scope.literal(&scope.rust(&each.ty, Usage::Value), &each.value);
    derive(code, scope, &format!("Clone, Copy, Default, {ORDERED}"));
    code.line(format!("pub struct {name}(pub {backing});"));
    code.gap();
    code.block(format!("impl {name}"), |code| {
        for each in enumerators {
            code.doc(&each.doc);
            code.line(format!("pub const {}: Self = Self({});", enumerator_name(&each.name), value(each)));
        }
        let all: Vec<_> =
            enumerators.iter().map(|each| format!("Self::{}", enumerator_name(&each.name))).collect();
        code.gap();
        code.line("/// Every enumerator, in the order of declaration.");
        let head = format!("pub const fn enum_values() -> [Self; {}]", all.len());
        code.block(head, |code| code.line(format!("[{}]", all.join(", "))));
        code.gap();
        code.line("/// The number.");
        code.block(format!("pub const fn get(&self) -> {backing}"), |code| code.line("self.0"));
    });
    code.gap();
    code.block(format!("impl ::std::fmt::Debug for {name}"), |code| {
        code.block(
            "fn fmt(&self, formatter: &mut ::std::fmt::Formatter<'_>) -> ::std::fmt::Result",
            |code| {
                code.block("match self.0", |code| {
                    for each in enumerators {
                        code.line(format!("{} => formatter.write_str({:?}),", value(each), each.name));
                    }
                    code.line(format!(
                        "_ => write!(formatter, \"{}({{}})\", self.0),",
                        simple_name(scope.full_name)
                    ));
                });
            },
        );
    });
}

pub(super) fn opaque(code: &mut Code, scope: &Scope<'_>, documented: bool) {
    if documented {
        code.line("///");
    }
    code.line(format!("/// Stands for `{}`, whose fields AIDL does not describe.", scope.full_name));
    derive(code, scope, &format!("Clone, Debug, Default, {ORDERED}"));
    code.block(format!("pub struct {}", scope.name), |code| {
        code.line("/// Whatever the two sides agree on.");
        code.line(format!("pub bytes: {}<u8>,", scope.prelude("::std::vec::Vec")));
    });
}

fn typed_fields<'a>(scope: &Scope<'a>, record: &'a Record) -> Vec<(&'a Field, Rust)> {
    let typed = |field: &'a Field| {
        let recursive = scope.records.leads_back(&field.ty, scope.full_name);
        (field, scope.rust(&field.ty, if recursive { Usage::RecursiveField } else { Usage::Field }))
    };
    record.fields.iter().map(typed).collect()
}

fn derive(code: &mut Code, scope: &Scope<'_>, traits: &str) {
    code.line(format!("#[derive({traits}, {}::codegen::Parcelable)]", scope.binder));
    code.line(format!("#[parcelable(crate = {})]", scope.binder));
}

fn implement_default(code: &mut Code, scope: &Scope<'_>, body: impl FnOnce(&mut Code)) {
    code.gap();
    let head = format!("impl {} for {}", scope.prelude("::std::default::Default"), scope.name);
    code.block(head, |code| code.block("fn default() -> Self", body));
}
