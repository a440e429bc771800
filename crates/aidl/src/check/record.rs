//! The rules for the fields of parcelables and unions.

use std::rc::Rc;

use super::{Checker, annotations, unique};
use crate::diagnostic::Result;
use crate::emit::variant_name;
use crate::library::Declared;
use crate::model::{Field, Record, Shape, Type, Value};
use crate::syntax::ast::{Initializer, Name};

impl Checker<'_> {
    pub(super) fn record(&mut self, declared: &Rc<Declared>) -> Result<Record> {
        let syntax = &declared.syntax.members.fields;
        unique(declared, "field", syntax.iter().map(|field| &field.name))?;
        let mut fields = Vec::new();
        for field in syntax {
            let ty = self.ty(declared, &field.ty)?;
            let default =
                field.default.as_ref().map(|value| self.default(declared, value, &ty)).transpose()?;
            fields.push(Field { doc: field.doc.clone(), name: field.name.text.clone(), ty, default });
        }
        Ok(Record { fields, derives: annotations::derives(declared)? })
    }

    pub(super) fn union(&mut self, declared: &Rc<Declared>) -> Result<Record> {
        let record = self.record(declared)?;
        let fields = &declared.syntax.members.fields;
        if fields.is_empty() {
            return Err(declared.error(declared.syntax.name.span, "a union needs at least one field"));
        }
        let variant = |name: &Name| Name { text: variant_name(&name.text), span: name.span };
        let variants: Vec<Name> = fields.iter().map(|field| variant(&field.name)).collect();
        unique(declared, "variant", &variants).map_err(|error| {
            error.help("a union's fields must differ in more than their first letter's case")
        })?;
        Ok(record)
    }

    fn default(&mut self, scope: &Rc<Declared>, initializer: &Initializer, ty: &Type) -> Result<Value> {
        let (items, span) = match initializer {
            Initializer::Scalar(expression) => return self.value(scope, expression, &ty.shape),
            Initializer::List(items, span) => (items, *span),
        };
        let element = match &ty.shape {
            Shape::FixedArray(_, size) if *size != items.len() => {
                return Err(scope.error(span, format!("expected {size} elements, found {}", items.len())));
            }
            Shape::Array(element) | Shape::FixedArray(element, _) | Shape::List(element) => element,
            _ => return Err(scope.error(span, "only an array can have a list as its default")),
        };
        items.iter().map(|item| self.default(scope, item, element)).collect::<Result<_>>().map(Value::List)
    }
}
