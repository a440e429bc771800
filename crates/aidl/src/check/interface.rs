//! The rules for methods and their arguments.

use std::collections::HashMap;
use std::rc::Rc;

use super::{Checker, annotations, unique};
use crate::diagnostic::Result;
use crate::framework::shorten_built_in;
use crate::library::Declared;
use crate::model::{Argument, Direction, Kind, Method, Shape};
use crate::syntax::ast::{self, annotation};

/// The code of the method with id 0: binder's `FIRST_CALL_TRANSACTION`.
const FIRST_CODE: u32 = 1;

/// Android keeps the hundred ids above this one for methods that its compiler adds.
const LAST_ID: u32 = 0x00ff_ffff - FIRST_CODE - 100;

/// Android's compiler adds these itself. Each has its name and its number of arguments.
const RESERVED_METHODS: [(&str, usize); 4] =
    [("asBinder", 0), ("getInterfaceHash", 0), ("getInterfaceVersion", 0), ("getTransactionName", 1)];

/// Android refuses an argument that is named by a Java keyword. Those that Rust shares are left out.
const JAVA_KEYWORDS: &str = "assert boolean byte case catch char class default double extends finally float \
    goto implements instanceof int long native new null private protected public short strictfp switch \
    synchronized this throw throws transient void volatile";

impl Checker<'_> {
    pub(super) fn interface(&mut self, declared: &Rc<Declared>, oneway: bool) -> Result<Kind> {
        let syntax = &declared.syntax.members.methods;
        unique(declared, "method", syntax.iter().map(|method| &method.name))
            .map_err(|error| error.help("AIDL has no overloading"))?;
        let methods = syntax.iter().zip(ids(declared)?);
        let methods = methods.map(|(method, id)| self.method(declared, method, FIRST_CODE + id, oneway));
        Ok(Kind::Interface {
            methods: methods.collect::<Result<_>>()?,
            descriptor: annotations::descriptor(declared)?,
        })
    }

    fn method(
        &mut self,
        scope: &Rc<Declared>,
        syntax: &ast::Method,
        code: u32,
        oneway: bool,
    ) -> Result<Method> {
        let name = syntax.name.text.clone();
        if RESERVED_METHODS.contains(&(&name, syntax.arguments.len())) {
            return Err(scope.error(syntax.name.span, format!("the method name `{name}` is reserved")));
        }
        let oneway = oneway || syntax.oneway;
        let result = self.result(scope, &syntax.result)?;
        if oneway && result.is_some() {
            return Err(
                scope.error(syntax.result.span, format!("oneway method `{name}` cannot return a value"))
            );
        }
        unique(scope, "argument", syntax.arguments.iter().map(|argument| &argument.name))?;
        let mut arguments = Vec::new();
        for written in &syntax.arguments {
            let argument = self.argument(scope, written)?;
            if oneway && argument.direction != Direction::In {
                let message = format!("oneway method `{name}` cannot have `out` or `inout` arguments");
                return Err(scope.error(written.name.span, message));
            }
            arguments.push(argument);
        }
        Ok(Method { doc: syntax.doc.clone(), name, code, oneway, arguments, result })
    }

    fn argument(&mut self, scope: &Rc<Declared>, syntax: &ast::Argument) -> Result<Argument> {
        let name = syntax.name.text.clone();
        if name.starts_with("_aidl") {
            return Err(scope.error(syntax.name.span, "an argument's name cannot begin with `_aidl`"));
        }
        if JAVA_KEYWORDS.split(' ').any(|keyword| keyword == name) {
            return Err(
                scope.error(syntax.name.span, format!("the Java keyword `{name}` cannot name an argument"))
            );
        }
        let ty = self.ty(scope, &syntax.ty)?;
        let span = syntax.ty.span;
        let written = &scope.file.source.text[span.start..span.end];
        let direction = match (syntax.direction, self.can_be_out(&ty.shape, &syntax.ty)) {
            (None | Some(Direction::In), false) => Direction::In,
            (Some(direction), true) => direction,
            (None, true) => {
                let message =
                    format!("`{written}` needs a direction: declare `{name}` as `in`, `out` or `inout`");
                return Err(scope.error(span, message));
            }
            (Some(_), false) => {
                let message = format!("`{written}` can only be an `in` argument, not `out` or `inout`");
                return Err(scope.error(span, message));
            }
        };
        Ok(Argument { name, direction, ty })
    }

    fn can_be_out(&self, shape: &Shape, written: &ast::Type) -> bool {
        match shape {
            Shape::Primitive(_) | Shape::String | Shape::Binder | Shape::Interface(_) | Shape::Enum(_) => {
                false
            }
            Shape::FileDescriptor => shorten_built_in(&written.name.text) == "ParcelFileDescriptor",
            Shape::Record(full_name) => self.library.get(full_name).is_none_or(|declared| {
                annotation(&declared.syntax.annotations, "JavaOnlyImmutable").is_none()
            }),
            _ => true,
        }
    }
}

/// Each method's id: the one that it states, or its position if none states one.
fn ids(declared: &Declared) -> Result<Vec<u32>> {
    let methods = &declared.syntax.members.methods;
    let explicit = methods.first().is_some_and(|first| first.id.is_some());
    let mut owners = HashMap::new();
    let mut ids = Vec::new();
    for (method, position) in methods.iter().zip(0..) {
        let name = &method.name;
        if method.id.is_some() != explicit {
            return Err(declared.error(name.span, "either all methods have a transaction id, or none has"));
        }
        let (id, span) = method.id.unwrap_or((position, name.span));
        let Some(id) = u32::try_from(id).ok().filter(|id| *id <= LAST_ID) else {
            return Err(
                declared.error(span, format!("transaction id {id} is out of range: the last is {LAST_ID}"))
            );
        };
        if let Some(owner) = owners.insert(id, &name.text) {
            return Err(declared.error(span, format!("duplicate transaction id {id}: `{owner}` has it too")));
        }
        ids.push(id);
    }
    Ok(ids)
}
