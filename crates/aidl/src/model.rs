//! Checked declarations, with every name resolved and every constant computed.

use std::collections::BTreeMap;

pub(crate) use crate::syntax::ast::{Direction, Doc, Literal};

/// Every type to generate, by full name.
pub(crate) type Items = BTreeMap<String, Item>;

pub(crate) struct Item {
    pub doc: Doc,
    pub constants: Vec<Constant>,
    pub kind: Kind,
}

pub(crate) enum Kind {
    Interface {
        descriptor: String,
        methods: Vec<Method>,
    },
    Parcelable(Record),
    Union(Record),
    /// Its enumerators are the item's constants.
    Enum {
        backing: Primitive,
    },
    /// A bare parcelable that the user gave no Rust type.
    Opaque,
}

pub(crate) struct Record {
    pub fields: Vec<Field>,
    /// What `@RustDerive` asks for.
    pub derives: Vec<&'static str>,
}

pub(crate) struct Method {
    pub doc: Doc,
    pub name: String,
    pub code: u32,
    pub oneway: bool,
    pub arguments: Vec<Argument>,
    /// `None` for `void`.
    pub result: Option<Type>,
}

pub(crate) struct Argument {
    pub name: String,
    pub direction: Direction,
    pub ty: Type,
}

pub(crate) struct Field {
    pub doc: Doc,
    pub name: String,
    pub ty: Type,
    pub default: Option<Value>,
}

pub(crate) struct Constant {
    pub doc: Doc,
    pub name: String,
    pub ty: Type,
    pub value: Value,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Value {
    Literal(Literal),
    Enumerator(String),
    List(Vec<Value>),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Type {
    pub shape: Shape,
    pub nullability: Nullability,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Nullability {
    Required,
    Nullable,
    /// `@nullable(heap=true)`.
    Heap,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Shape {
    Primitive(Primitive),
    String,
    Binder,
    FileDescriptor,
    Interface(String),
    Enum(String),
    /// A parcelable or union that is generated.
    Record(String),
    App(AppType),
    /// A type of the user's.
    Mapped {
        path: String,
        arguments: Vec<Type>,
    },
    Array(Box<Type>),
    FixedArray(Box<Type>, usize),
    List(Box<Type>),
    /// Keys are always strings.
    Map(Box<Type>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Primitive {
    Boolean,
    Byte,
    Char,
    Int,
    Long,
    Float,
    Double,
}

/// The platform's types that `hostdroid-app` has.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum AppType {
    Bundle,
    ComponentName,
    Intent,
    Uri,
    /// Anything that a bundle can hold: the element of a raw `List` or `Map`.
    Value,
}

impl From<Shape> for Type {
    fn from(shape: Shape) -> Type {
        Type { shape, nullability: Nullability::Required }
    }
}

impl Shape {
    /// Whether it is a plain number, and so can't be null.
    pub fn is_scalar(&self) -> bool {
        matches!(self, Shape::Primitive(_) | Shape::Enum(_))
    }

    /// What a container holds.
    pub fn element(&self) -> Option<&Type> {
        match self {
            Shape::Array(element)
            | Shape::FixedArray(element, _)
            | Shape::List(element)
            | Shape::Map(element) => Some(element),
            _ => None,
        }
    }
}

impl Primitive {
    pub fn named(name: &str) -> Option<Primitive> {
        use Primitive::{Boolean, Byte, Char, Double, Float, Int, Long};
        [Boolean, Byte, Char, Int, Long, Float, Double].into_iter().find(|primitive| primitive.name() == name)
    }

    pub fn name(self) -> &'static str {
        match self {
            Primitive::Boolean => "boolean",
            Primitive::Byte => "byte",
            Primitive::Char => "char",
            Primitive::Int => "int",
            Primitive::Long => "long",
            Primitive::Float => "float",
            Primitive::Double => "double",
        }
    }
}

impl AppType {
    pub fn named(full_name: &str) -> Option<AppType> {
        match full_name {
            "android.content.ComponentName" => Some(AppType::ComponentName),
            "android.content.Intent" => Some(AppType::Intent),
            "android.net.Uri" => Some(AppType::Uri),
            "android.os.Bundle" | "android.os.PersistableBundle" => Some(AppType::Bundle),
            _ => None,
        }
    }
}
