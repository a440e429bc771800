//! The Rust type of each AIDL type, which depends on where it is used, and values of those types.

use super::names::{Scope, enumerator_name};
use crate::model::{AppType, Literal, Nullability, Primitive, Shape, Type, Value};

/// The standard library has `Default` for arrays up to this size.
const MAX_DEFAULT_ARRAY: usize = 32;

/// Where a type is used.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Usage {
    /// A result, or an `in` or `inout` argument.
    Value,
    /// It starts as a default value, so a type that has none is put in an `Option`.
    Field,
    /// A field that would make its parcelable infinitely large without a `Box`.
    RecursiveField,
    /// Like a field, but the elements of a vector start as defaults too.
    Out,
}

pub(super) enum Rust {
    /// A primitive or an enum.
    Scalar(String),
    String,
    Other(String),
    Option(Box<Rust>),
    Box(Box<Rust>),
    Vec(Box<Rust>),
    Array(Box<Rust>, usize),
    Map(Box<Rust>),
}

impl Rust {
    /// Whether the type implements `Default`.
    pub fn has_default(&self) -> bool {
        match self {
            Rust::Array(element, size) => *size <= MAX_DEFAULT_ARRAY && element.has_default(),
            _ => true,
        }
    }
}

pub(super) fn primitive(primitive: Primitive) -> &'static str {
    match primitive {
        Primitive::Boolean => "bool",
        Primitive::Byte => "i8",
        Primitive::Char => "u16",
        Primitive::Int => "i32",
        Primitive::Long => "i64",
        Primitive::Float => "f32",
        Primitive::Double => "f64",
    }
}

fn lacks_default(shape: &Shape) -> bool {
    matches!(
        shape,
        Shape::Binder
            | Shape::FileDescriptor
            | Shape::Interface(_)
            | Shape::App(AppType::ComponentName | AppType::Uri)
    )
}

impl Scope<'_> {
    pub fn rust(&self, ty: &Type, usage: Usage) -> Rust {
        let nullable = ty.nullability != Nullability::Required;
        let rust = self.bare(&ty.shape, usage, nullable);
        let recursive = usage == Usage::RecursiveField && matches!(ty.shape, Shape::Record(_));
        if recursive || (ty.nullability == Nullability::Heap && usage == Usage::Field) {
            Rust::Option(Box::new(Rust::Box(Box::new(rust))))
        } else if nullable || (usage != Usage::Value && lacks_default(&ty.shape)) {
            Rust::Option(Box::new(rust))
        } else {
            rust
        }
    }

    /// `shape` with no `Option` around it.
    fn bare(&self, shape: &Shape, usage: Usage, nullable: bool) -> Rust {
        let binder = &self.binder;
        let in_vector = if usage == Usage::Out { usage } else { Usage::Value };
        match shape {
            Shape::Primitive(kind) => Rust::Scalar(primitive(*kind).to_owned()),
            Shape::Enum(name) => Rust::Scalar(self.path(name)),
            Shape::String => Rust::String,
            Shape::Binder => Rust::Other(format!("{binder}::SpIBinder")),
            Shape::FileDescriptor => Rust::Other(format!("{binder}::ParcelFileDescriptor")),
            Shape::Interface(name) => Rust::Other(format!("{binder}::Strong<dyn {}>", self.path(name))),
            Shape::Record(name) => Rust::Other(self.path(name)),
            Shape::App(name) => Rust::Other(format!("{}::{name:?}", self.crates.app)),
            Shape::Mapped { path, arguments } if arguments.is_empty() => Rust::Other(path.clone()),
            Shape::Mapped { path, arguments } => {
                let spell = |argument| self.spell(&self.rust(argument, Usage::Value));
                Rust::Other(format!("{path}<{}>", arguments.iter().map(spell).collect::<Vec<_>>().join(", ")))
            }
            Shape::Array(element) | Shape::List(element) => {
                Rust::Vec(self.element(element, in_vector, nullable))
            }
            Shape::FixedArray(element, size) => Rust::Array(self.element(element, usage, nullable), *size),
            Shape::Map(value) => Rust::Map(Box::new(self.rust(value, Usage::Value))),
        }
    }

    /// The elements of a nullable array may be null too.
    fn element(&self, element: &Type, usage: Usage, in_nullable: bool) -> Box<Rust> {
        Box::new(match &element.shape {
            Shape::Primitive(Primitive::Byte) => Rust::Scalar("u8".to_owned()),
            Shape::FixedArray(..) => self.bare(&element.shape, usage, in_nullable),
            // `Value` has a null of its own.
            shape if in_nullable && !shape.is_scalar() && *shape != Shape::App(AppType::Value) => {
                self.rust(&Type { shape: shape.clone(), nullability: Nullability::Nullable }, usage)
            }
            _ => self.rust(element, usage),
        })
    }

    pub fn spell(&self, rust: &Rust) -> String {
        let generic = |path, inner| format!("{}<{}>", self.prelude(path), self.spell(inner));
        match rust {
            Rust::Scalar(name) | Rust::Other(name) => name.clone(),
            Rust::String => self.prelude("::std::string::String").to_owned(),
            Rust::Option(inner) => generic("::std::option::Option", inner),
            Rust::Box(inner) => generic("::std::boxed::Box", inner),
            Rust::Vec(element) => generic("::std::vec::Vec", element),
            Rust::Array(element, size) => format!("[{}; {size}]", self.spell(element)),
            Rust::Map(value) => {
                format!("::std::collections::BTreeMap<{}, {}>", self.spell(&Rust::String), self.spell(value))
            }
        }
    }

    /// The type as an `in` argument.
    pub fn borrowed(&self, rust: &Rust) -> String {
        match rust {
            Rust::Scalar(name) => name.clone(),
            Rust::String => "&str".to_owned(),
            Rust::Vec(element) => format!("&[{}]", self.spell(element)),
            Rust::Option(inner) => {
                format!("{}<{}>", self.prelude("::std::option::Option"), self.borrowed(inner))
            }
            _ => format!("&{}", self.spell(rust)),
        }
    }

    /// An expression of type `rust` for a field's stated default, or for its type's.
    pub fn initial(&self, rust: &Rust, value: Option<&Value>) -> String {
        let list = |element, items: &[Value]| {
            items.iter().map(|item| self.initial(element, Some(item))).collect::<Vec<_>>().join(", ")
        };
        match (rust, value) {
            (Rust::Array(element, _), None) => {
                format!("::std::array::from_fn(|_| {})", self.initial(element, None))
            }
            (_, None) => format!("{}::default()", self.prelude("::std::default::Default")),
            (Rust::Option(inner), _) => format!("Some({})", self.initial(inner, value)),
            (Rust::Vec(element), Some(Value::List(items))) => format!("vec![{}]", list(element, items)),
            (Rust::Array(element, _), Some(Value::List(items))) => format!("[{}]", list(element, items)),
            (Rust::String, Some(value)) => format!("{}.to_owned()", self.literal(rust, value)),
            (_, Some(value)) => self.literal(rust, value),
        }
    }

    pub fn literal(&self, rust: &Rust, value: &Value) -> String {
        match value {
            Value::Enumerator(name) => format!("{}::{}", self.spell(rust), enumerator_name(name)),
            Value::List(_) => self.initial(rust, Some(value)),
            Value::Literal(Literal::Boolean(value)) => value.to_string(),
            Value::Literal(Literal::Int(value)) if self.spell(rust) == "u8" => (*value as u8).to_string(),
            Value::Literal(Literal::Int(value)) => value.to_string(),
            Value::Literal(Literal::Long(value)) => value.to_string(),
            Value::Literal(Literal::Float(value)) => format!("{value:?}"),
            Value::Literal(Literal::Double(value)) => format!("{value:?}"),
            Value::Literal(Literal::Char(value)) => value.to_string(),
            Value::Literal(Literal::String(text)) => format!("{text:?}"),
        }
    }
}
