//! An interface is a trait, from which the binder crate's macro makes the proxy and the stub.

use super::Code;
use super::names::{Scope, member_name};
use super::types::Usage;
use crate::model::{Argument, Direction, Method, Shape};

/// A longer signature gets a line for each argument.
const MAX_SIGNATURE: usize = 100;

pub(super) fn write(code: &mut Code, scope: &Scope<'_>, descriptor: &str, methods: &[Method]) {
    code.line(format!("#[{0}::interface({descriptor:?}, crate = {0})]", scope.binder));
    code.block(format!("pub trait {}", scope.name), |code| {
        methods.iter().for_each(|method| write_method(code, scope, method));
    });
}

fn write_method(code: &mut Code, scope: &Scope<'_>, method: &Method) {
    let name = member_name(&method.name);
    code.gap();
    code.doc(&method.doc);
    code.line(format!("#[code = {}]", method.code));
    // Otherwise the macro would report the method by its Rust name in camel case.
    if name.contains('_') {
        code.line(format!("#[name = {:?}]", method.name));
    }
    if method.oneway {
        code.line("#[oneway]");
    }
    let mut arguments = vec!["&self".to_owned()];
    arguments.extend(method.arguments.iter().map(|each| argument(scope, each)));
    let result =
        method.result.as_ref().map_or("()".to_owned(), |ty| scope.spell(&scope.rust(ty, Usage::Value)));
    let end = format!(") -> {}::Result<{result}>;", scope.binder);
    let signature = format!("fn {name}({}{end}", arguments.join(", "));
    if signature.len() <= MAX_SIGNATURE {
        return code.line(signature);
    }
    code.line(format!("fn {name}("));
    code.indented(|code| arguments.iter().for_each(|argument| code.line(format!("{argument},"))));
    code.line(end);
}

fn argument(scope: &Scope<'_>, Argument { name, direction, ty }: &Argument) -> String {
    let name = member_name(name);
    let mutable = |usage| format!("{name}: &mut {}", scope.spell(&scope.rust(ty, usage)));
    match (direction, &ty.shape) {
        (Direction::In, _) => format!("{name}: {}", scope.borrowed(&scope.rust(ty, Usage::Value))),
        (Direction::InOut, _) => mutable(Usage::Value),
        (Direction::Out, Shape::Array(_) | Shape::FixedArray(..)) => {
            format!("#[out] {}", mutable(Usage::Out))
        }
        (Direction::Out, _) => format!("#[out(default)] {}", mutable(Usage::Out)),
    }
}
