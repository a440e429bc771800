//! The grammar of constant expressions, annotations and types.

use super::ast::{Annotation, Expression, Initializer, Step, Type};
use super::cursor::{Cursor, MAX_DEPTH};
use super::lexer::Kind;
use crate::diagnostic::Result;
use crate::source::Span;

/// From the loosest binding to the tightest, as in C.
const BINARY: [&[&str]; 10] = [
    &["||"],
    &["&&"],
    &["|"],
    &["^"],
    &["&"],
    &["==", "!="],
    &["<", ">", "<=", ">="],
    &["<<", ">>"],
    &["+", "-"],
    &["*", "/", "%"],
];
const UNARY: [&str; 4] = ["+", "-", "!", "~"];

type Steps = Vec<(Step, Span)>;

impl Cursor<'_> {
    pub fn expression(&mut self) -> Result<Expression> {
        let start = self.token.span;
        let mut steps = Vec::new();
        self.operation(0, &mut steps)?;
        if self.at("?") {
            return Err(self.error(self.token.span, "AIDL has no conditional operator `?:`"));
        }
        Ok(Expression { steps, span: start.to(self.previous) })
    }

    fn operation(&mut self, loosest: usize, steps: &mut Steps) -> Result<()> {
        self.operand(steps)?;
        while let Some((level, operator)) = self.binary_operator().filter(|(level, _)| *level >= loosest) {
            let start = self.advance()?.span;
            if operator == ">>" {
                self.advance()?;
            }
            let span = start.to(self.previous);
            self.nested(|cursor| cursor.operation(level + 1, steps))?;
            steps.push((Step::Binary(operator), span));
        }
        Ok(())
    }

    fn binary_operator(&self) -> Option<(usize, &'static str)> {
        let text = if self.rest().starts_with(">>") { ">>" } else { self.token.text };
        let mut levels = BINARY.iter().enumerate();
        levels.find_map(|(level, operators)| Some((level, *operators.iter().find(|op| **op == text)?)))
    }

    fn operand(&mut self, steps: &mut Steps) -> Result<()> {
        let span = self.token.span;
        if let Some(operator) = UNARY.into_iter().find(|operator| self.at(operator)) {
            self.advance()?;
            self.nested(|cursor| cursor.operand(steps))?;
            steps.push((Step::Unary(operator), span));
        } else if self.eat("(")? {
            self.nested(|cursor| cursor.operation(0, steps))?;
            self.expect(")")?;
        } else if let Kind::Literal(literal) = &self.token.kind {
            steps.push((Step::Literal(literal.clone()), span));
            self.advance()?;
        } else {
            let name = self.dotted_name("a value")?;
            steps.push((Step::Reference(name), span.to(self.previous)));
        }
        Ok(())
    }

    pub fn initializer(&mut self) -> Result<Initializer> {
        let start = self.token.span;
        if !self.eat("{")? {
            return self.expression().map(Initializer::Scalar);
        }
        let items = self.list("}", Self::initializer)?;
        Ok(Initializer::List(items, start.to(self.previous)))
    }

    pub fn annotations(&mut self) -> Result<Vec<Annotation>> {
        let mut annotations = Vec::new();
        while self.eat("@")? {
            let at = self.previous;
            let mut name = self.identifier("an annotation's name")?;
            name.span = at.to(name.span);
            let mut parameters = Vec::new();
            if self.eat("(")? {
                self.list(")", |cursor| {
                    // Android's permission annotations take a value with no name.
                    let named = cursor.token.kind == Kind::Word;
                    let key = named.then(|| cursor.dotted_name("a parameter")).transpose()?;
                    if named && !cursor.eat("=")? {
                        return Ok(());
                    }
                    // Lists are only for annotations that are ignored.
                    if let (Some(key), Initializer::Scalar(value)) = (key, cursor.initializer()?) {
                        parameters.push((key, value));
                    }
                    Ok(())
                })?;
            }
            annotations.push(Annotation { name, parameters });
        }
        Ok(annotations)
    }

    /// A type, to which `annotations` that came before it also belong.
    pub fn ty(&mut self, mut annotations: Vec<Annotation>) -> Result<Type> {
        annotations.extend(self.annotations()?);
        let name = self.dotted_name("a type")?;
        let arguments = if self.eat("<")? { self.list(">", |cursor| cursor.ty(Vec::new()))? } else { vec![] };
        let mut dimensions = Vec::new();
        while self.eat("[")? {
            if dimensions.len() == MAX_DEPTH {
                return Err(self.error(self.previous, format!("an array has at most {MAX_DEPTH} dimensions")));
            }
            dimensions.push(if self.at("]") { None } else { Some(self.expression()?) });
            self.expect("]")?;
        }
        Ok(Type { annotations, span: name.span.to(self.previous), name, arguments, dimensions })
    }
}
