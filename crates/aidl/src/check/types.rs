//! The types of fields, arguments and results.

use std::rc::Rc;

use super::Checker;
use super::names::Referent;
use crate::diagnostic::Result;
use crate::framework::shorten_built_in;
use crate::library::Declared;
use crate::model::{AppType, Nullability, Primitive, Shape, Type};
use crate::syntax::ast::{self, Body, annotation};

/// No transaction holds more bytes than this, so no larger array could be sent.
const MAX_FIXED_ELEMENTS: usize = 1 << 20;

impl Checker<'_> {
    /// A method's result, which is `None` for `void`.
    pub(super) fn result(&mut self, scope: &Rc<Declared>, ty: &ast::Type) -> Result<Option<Type>> {
        if ty.name.text != "void" || !ty.dimensions.is_empty() || !ty.arguments.is_empty() {
            return self.ty(scope, ty).map(Some);
        }
        match self.nullability(scope, ty)? {
            Nullability::Required => Ok(None),
            _ => Err(scope.error(ty.span, "`void` cannot be `@nullable`")),
        }
    }

    pub(super) fn ty(&mut self, scope: &Rc<Declared>, ty: &ast::Type) -> Result<Type> {
        let nullability = self.nullability(scope, ty)?;
        let element = self.named(scope, ty)?;
        if element.is_scalar() && annotation(&ty.annotations, "utf8InCpp").is_some() {
            return Err(scope.error(ty.span, "`@utf8InCpp` can only be put on strings"));
        }
        let shape = self.array(scope, ty, element)?;
        match nullability {
            Nullability::Nullable | Nullability::Heap if shape.is_scalar() => {
                Err(scope.error(ty.span, format!("`{}` cannot be `@nullable`", ty.name.text)))
            }
            Nullability::Heap
                if !matches!(shape, Shape::Record(_) | Shape::Mapped { .. } | Shape::App(_)) =>
            {
                Err(scope.error(ty.span, "only a parcelable or a union can be `@nullable(heap=true)`"))
            }
            _ => Ok(Type { shape, nullability }),
        }
    }

    /// Wraps `element` in the dimensions of `ty`.
    fn array(&mut self, scope: &Rc<Declared>, ty: &ast::Type, element: Shape) -> Result<Shape> {
        let name = shorten_built_in(&ty.name.text);
        if !ty.dimensions.is_empty() && matches!(name, "List" | "Map" | "CharSequence") {
            return Err(scope.error(ty.span, format!("an array of `{name}` is not supported")));
        }
        if let [None] = ty.dimensions.as_slice() {
            return Ok(Shape::Array(Box::new(element.into())));
        }
        let (mut shape, mut elements) = (element, 1_usize);
        for dimension in ty.dimensions.iter().rev() {
            let Some(expression) = dimension else {
                return Err(
                    scope.error(ty.span, "a multidimensional array needs a fixed size in each dimension")
                );
            };
            let size = self.array_size(scope, expression)?;
            elements = elements.saturating_mul(size);
            if elements > MAX_FIXED_ELEMENTS {
                let message =
                    format!("an array of more than {MAX_FIXED_ELEMENTS} elements fits no transaction");
                return Err(scope.error(ty.span, message));
            }
            shape = Shape::FixedArray(Box::new(shape.into()), size);
        }
        Ok(shape)
    }

    /// `ty` without its dimensions.
    fn named(&mut self, scope: &Rc<Declared>, ty: &ast::Type) -> Result<Shape> {
        let refuse = |message: String| Err(scope.error(ty.name.span, message));
        let name = shorten_built_in(&ty.name.text);
        let shape = match name {
            "List" => return self.list(scope, ty),
            "Map" => return self.map(scope, ty),
            "String" | "CharSequence" => Shape::String,
            "IBinder" => Shape::Binder,
            "ParcelFileDescriptor" | "FileDescriptor" => Shape::FileDescriptor,
            "void" => return refuse("`void` can only be a method's whole result".into()),
            "ParcelableHolder" => return refuse("`ParcelableHolder` is not supported".into()),
            _ if scope.syntax.type_parameters.iter().any(|parameter| parameter.text == name) => {
                return refuse(format!("a field whose type is the type parameter `{name}` is not supported"));
            }
            _ => match Primitive::named(name) {
                Some(primitive) => Shape::Primitive(primitive),
                None => return self.user_type(scope, ty),
            },
        };
        if ty.arguments.is_empty() { Ok(shape) } else { refuse(format!("`{name}` takes no type arguments")) }
    }

    fn list(&mut self, scope: &Rc<Declared>, ty: &ast::Type) -> Result<Shape> {
        let element = match ty.arguments.as_slice() {
            [] => Shape::App(AppType::Value).into(),
            [element] => self.ty(scope, element)?,
            _ => return Err(scope.error(ty.span, "`List` takes one type argument")),
        };
        if matches!(element.shape, Shape::List(_) | Shape::Array(_) | Shape::FixedArray(..)) {
            let error = scope.error(ty.span, "a `List` of lists or arrays is not supported");
            return Err(error.help("put the inner one in a parcelable"));
        }
        Ok(Shape::List(Box::new(element)))
    }

    fn map(&mut self, scope: &Rc<Declared>, ty: &ast::Type) -> Result<Shape> {
        match ty.arguments.as_slice() {
            [] => Ok(Shape::Map(Box::new(Shape::App(AppType::Value).into()))),
            [key, value] if self.ty(scope, key)? == Shape::String.into() => {
                if value.dimensions.iter().any(Option::is_some) {
                    return Err(scope.error(value.span, "a `Map` of fixed-size arrays is not supported"));
                }
                Ok(Shape::Map(Box::new(self.ty(scope, value)?)))
            }
            [key, _] => Err(scope.error(key.span, "the key of a `Map` must be `String`")),
            _ => Err(scope.error(ty.span, "`Map` takes two type arguments")),
        }
    }

    fn user_type(&mut self, scope: &Rc<Declared>, ty: &ast::Type) -> Result<Shape> {
        let referent = self.resolve(scope, &ty.name.text, ty.name.span)?;
        let given =
            ty.arguments.iter().map(|argument| self.ty(scope, argument)).collect::<Result<Vec<_>>>()?;
        if let Referent::Declared(declared) = &referent {
            let expected = declared.syntax.type_parameters.len();
            if !given.is_empty() && given.len() != expected {
                let message =
                    format!("`{}` takes {expected} type arguments, not {}", ty.name.text, given.len());
                return Err(scope.error(ty.span, message));
            }
            let shape = match declared.syntax.body {
                Body::Interface { .. } => Some(Shape::Interface as fn(String) -> Shape),
                Body::Enum => Some(Shape::Enum as _),
                Body::Parcelable | Body::Union => Some(Shape::Record as _),
                Body::Bare { .. } => None,
            };
            if let Some(shape) = shape {
                self.want(&declared.file);
                return Ok(shape(declared.full_name.clone()));
            }
        }
        Ok(match self.unstructured(&referent, scope, ty.name.span)? {
            Shape::Mapped { path, .. } if !path.ends_with('>') => Shape::Mapped { path, arguments: given },
            shape => shape,
        })
    }
}
