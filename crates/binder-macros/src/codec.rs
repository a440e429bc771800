//! The code that writes and reads one value, chosen from how its type is spelled.
//!
//! Serde alone would do, except that it stops at arrays of 32 and moves byte vectors a byte at a time.
//! The code from here has serde's layout without those two faults. It expects `__writer` or `__reader`
//! in scope.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{GenericArgument, PathArguments, Type};

/// The parts of a type that need more than serde.
pub enum Shape {
    Plain,
    Bytes,
    Option(Box<Shape>),
    Sequence(Box<Shape>),
    Array(Box<Shape>),
}

impl Shape {
    pub fn of(ty: &Type) -> Self {
        match bare(ty) {
            Type::Reference(reference) => Self::of(&reference.elem),
            Type::Array(array) => Self::Array(Box::new(Self::of(&array.elem))),
            Type::Slice(slice) => Self::sequence_of(&slice.elem),
            ty => match (parameter_of(ty, "Vec"), parameter_of(ty, "Option")) {
                (Some(element), _) => Self::sequence_of(element),
                (_, Some(inner)) => Self::of(inner).inside(Self::Option),
                _ => Self::Plain,
            },
        }
    }

    fn sequence_of(element: &Type) -> Self {
        if is_named(element, "u8") { Self::Bytes } else { Self::of(element).inside(Self::Sequence) }
    }

    fn inside(self, container: fn(Box<Self>) -> Self) -> Self {
        match self {
            Self::Plain => Self::Plain,
            special => container(Box::new(special)),
        }
    }

    /// An expression that writes what the reference `value` points to.
    pub fn write(&self, value: &TokenStream) -> TokenStream {
        let (method, values, inner) = match self {
            Self::Plain => return quote!(__writer.write(#value)),
            Self::Bytes => return quote!(__writer.write_bytes(#value)),
            Self::Option(inner) => (quote!(write_option), quote!((#value).as_ref()), inner),
            Self::Sequence(inner) => (quote!(write_sequence), quote!(&(#value)[..]), inner),
            Self::Array(inner) => (quote!(write_array), quote!(&(#value)[..]), inner),
        };
        let inner = inner.write(&quote!(__item));
        quote!(__writer.#method(#values, |__writer, __item| #inner))
    }

    /// An expression that reads an owned value.
    pub fn read(&self) -> TokenStream {
        let (method, inner) = match self {
            Self::Plain => return quote!(__reader.read()),
            Self::Bytes => return quote!(__reader.read_bytes()),
            Self::Option(inner) => (quote!(read_option), inner.read()),
            Self::Sequence(inner) => (quote!(read_sequence), inner.read()),
            Self::Array(inner) => (quote!(read_array), inner.read()),
        };
        quote!(__reader.#method(|__reader| #inner))
    }
}

/// The code that sends an `#[out]` argument's outline, and the code that makes a blank value from it.
pub fn blank(ty: &Type, value: &TokenStream) -> (TokenStream, TokenStream) {
    if let Some(element) = parameter_of(ty, "Vec") {
        let element = default_of(element);
        (quote!(__writer.write(&(#value).len())), quote!(__reader.read_blanks(|| #element)))
    } else if let Some(inner) = parameter_of(ty, "Option").filter(|ty| parameter_of(ty, "Vec").is_some()) {
        let (write, read) = blank(inner, &quote!(__item));
        (
            quote!(__writer.write_option((#value).as_ref(), |__writer, __item| #write)),
            quote!(__reader.read_option(|__reader| #read)),
        )
    } else {
        let default = default_of(ty);
        (quote!(__writer.write(&())), quote!(__reader.read().map(|()| #default)))
    }
}

fn default_of(ty: &Type) -> TokenStream {
    match bare(ty) {
        Type::Array(array) => {
            let element = default_of(&array.elem);
            quote!(::core::array::from_fn(|_| #element))
        }
        _ => quote!(::core::default::Default::default()),
    }
}

/// The type without parentheses, or the invisible ones that `macro_rules` adds.
pub fn bare(ty: &Type) -> &Type {
    match ty {
        Type::Group(group) => bare(&group.elem),
        Type::Paren(paren) => bare(&paren.elem),
        ty => ty,
    }
}

pub fn is_named(ty: &Type, name: &str) -> bool {
    matches!(bare(ty), Type::Path(path) if path.path.segments.last().is_some_and(|last| last.ident == name))
}

/// `T`, if the type is `container<T>`.
pub fn parameter_of<'a>(ty: &'a Type, container: &str) -> Option<&'a Type> {
    let Type::Path(path) = bare(ty) else { return None };
    let last = path.path.segments.last().filter(|last| last.ident == container)?;
    let PathArguments::AngleBracketed(parameters) = &last.arguments else { return None };
    match parameters.args.first()? {
        GenericArgument::Type(ty) => Some(ty),
        _ => None,
    }
}
