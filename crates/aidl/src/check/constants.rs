//! Computes constants, enumerators, defaults and array sizes.

use std::collections::HashSet;
use std::rc::Rc;

use super::names::Referent;
use super::{Checker, annotations, arithmetic, unique};
use crate::diagnostic::Result;
use crate::framework::shorten_built_in;
use crate::library::Declared;
use crate::model::{Constant, Literal, Nullability, Primitive, Shape, Value};
use crate::syntax::ast::{self, Expression, Name, Step};

/// The full name of a type, and the position of a constant in it.
pub(super) type Key = (String, usize);

#[derive(Clone)]
struct Target {
    owner: Rc<Declared>,
    index: usize,
}

impl Target {
    fn key(&self) -> Key {
        (self.owner.full_name.clone(), self.index)
    }

    fn syntax(&self) -> &ast::Constant {
        &self.owner.syntax.members.constants[self.index]
    }

    /// Known from the syntax alone, so that finding it can't lead to another constant.
    fn shape(&self) -> Result<Shape> {
        let Some(ty) = &self.syntax().ty else {
            return annotations::backing(&self.owner).map(Shape::Primitive);
        };
        match (shorten_built_in(&ty.name.text), Primitive::named(&ty.name.text)) {
            ("String", _) => Ok(Shape::String),
            (_, Some(primitive)) => Ok(Shape::Primitive(primitive)),
            (name, None) => {
                let error =
                    self.owner.error(ty.span, format!("a constant of type `{name}` is not supported"));
                Err(error.help("a constant is a primitive or a `String`"))
            }
        }
    }
}

impl Checker<'_> {
    pub(super) fn constants(&mut self, owner: &Rc<Declared>) -> Result<Vec<Constant>> {
        let written = &owner.syntax.members.constants;
        unique(owner, "constant", written.iter().map(|constant| &constant.name))?;
        let mut constants = Vec::new();
        for (index, syntax) in written.iter().enumerate() {
            let target = Target { owner: owner.clone(), index };
            let ty = target.shape()?.into();
            if let Some(written) = &syntax.ty
                && self.ty(owner, written)?.nullability != Nullability::Required
            {
                return Err(owner.error(written.span, "a constant cannot be `@nullable`"));
            }
            let value = Value::Literal(self.constant(target)?);
            constants.push(Constant { doc: syntax.doc.clone(), name: syntax.name.text.clone(), ty, value });
        }
        Ok(constants)
    }

    /// The value of `expression` as a field of type `shape`.
    pub(super) fn value(
        &mut self,
        scope: &Rc<Declared>,
        expression: &Expression,
        shape: &Shape,
    ) -> Result<Value> {
        let Shape::Enum(full_name) = shape else {
            return self.typed(scope, expression, shape).map(Value::Literal);
        };
        if let [(Step::Reference(name), _)] = expression.steps.as_slice() {
            let target = self.target(scope, name)?;
            if target.owner.full_name == *full_name {
                return Ok(Value::Enumerator(target.syntax().name.text.clone()));
            }
        }
        Err(scope.error(expression.span, format!("expected an enumerator of `{full_name}`")))
    }

    pub(super) fn array_size(&mut self, scope: &Rc<Declared>, expression: &Expression) -> Result<usize> {
        let size = self.typed(scope, expression, &Shape::Primitive(Primitive::Int))?.integer();
        let size = size.and_then(|size| usize::try_from(size).ok()).filter(|size| *size > 0);
        size.ok_or_else(|| scope.error(expression.span, "an array's size must be greater than zero"))
    }

    /// Computes a constant after those that it refers to. The chain can be as long as a file, so
    /// this keeps its own stack; `typed` then finds every reference computed and doesn't recurse.
    fn constant(&mut self, wanted: Target) -> Result<Literal> {
        let mut started = HashSet::new();
        let mut stack = vec![wanted.clone()];
        while let Some(target) = stack.pop() {
            if self.values.contains_key(&target.key()) {
                continue;
            }
            let (owner, syntax) = (&target.owner, target.syntax());
            let missing = self.missing_references(owner, &syntax.value)?;
            if missing.is_empty() {
                let value = self.typed(owner, &syntax.value, &target.shape()?)?;
                self.values.insert(target.key(), value);
            } else if started.insert(target.key()) {
                stack.push(target.clone());
                stack.extend(missing);
            } else {
                return Err(
                    owner.error(syntax.name.span, format!("`{}` depends on itself", syntax.name.text))
                );
            }
        }
        Ok(self.values[&wanted.key()].clone())
    }

    fn missing_references(&mut self, scope: &Rc<Declared>, expression: &Expression) -> Result<Vec<Target>> {
        let mut missing = Vec::new();
        for (step, _) in &expression.steps {
            if let Step::Reference(name) = step {
                let target = self.target(scope, name)?;
                missing.extend(Some(target).filter(|target| !self.values.contains_key(&target.key())));
            }
        }
        Ok(missing)
    }

    fn target(&mut self, scope: &Rc<Declared>, name: &Name) -> Result<Target> {
        let member = |owner: &Rc<Declared>, member: &str| {
            Some(Target { index: *owner.constants.get(member)?, owner: owner.clone() })
        };
        let found = match name.text.rsplit_once('.') {
            None => scope.scopes().find_map(|owner| member(owner, &name.text)),
            Some((owner, last)) => match self.resolve(scope, owner, name.span)? {
                Referent::Declared(owner) => member(&owner, last),
                Referent::External(_) => None,
            },
        };
        found.ok_or_else(|| scope.error(name.span, format!("unknown constant `{}`", name.text)))
    }

    fn typed(&mut self, scope: &Rc<Declared>, expression: &Expression, shape: &Shape) -> Result<Literal> {
        let value = self.evaluate(scope, expression)?;
        // A comparison may stand for 0 or 1, but `int n = true` and `boolean b = 1` are slips.
        let slip = expression.literal().is_some()
            && value.integer().is_some()
            && matches!(value, Literal::Boolean(_)) != (*shape == Shape::Primitive(Primitive::Boolean));
        let converted = match shape {
            Shape::Primitive(target) if slip => {
                Err(format!("expected `{}`, found {}", target.name(), value.describe()))
            }
            Shape::Primitive(target) => arithmetic::convert(value, *target),
            Shape::String if matches!(value, Literal::String(_)) => Ok(value),
            Shape::String => Err(format!("expected `String`, found {}", value.describe())),
            Shape::Array(_) | Shape::FixedArray(..) | Shape::List(_) => {
                Err("expected a list in braces".into())
            }
            _ => Err("a field of this type cannot have a default".into()),
        };
        converted.map_err(|cause| scope.error(expression.span, cause))
    }

    fn evaluate(&mut self, scope: &Rc<Declared>, expression: &Expression) -> Result<Literal> {
        let mut stack = Vec::new();
        let pop = |stack: &mut Vec<Literal>| stack.pop().expect("the parser puts operands before operators");
        for (step, span) in &expression.steps {
            let outcome = match step {
                Step::Literal(Literal::String(text)) if !text.bytes().all(allowed_in_string) => {
                    Err("a string can hold only printable ASCII, with no backslash".into())
                }
                Step::Literal(literal) => Ok(literal.clone()),
                Step::Reference(name) => {
                    let target = self.target(scope, name)?;
                    Ok(self.constant(target)?)
                }
                Step::Unary(operator) => arithmetic::unary(operator, pop(&mut stack)),
                Step::Binary(operator) => {
                    let right = pop(&mut stack);
                    arithmetic::binary(operator, pop(&mut stack), right)
                }
            };
            stack.push(outcome.map_err(|cause| scope.error(*span, cause))?);
        }
        Ok(pop(&mut stack))
    }
}

fn allowed_in_string(byte: u8) -> bool {
    matches!(byte, b' '..=b'~') && byte != b'\\'
}
