//! A file as it was written, with no name resolved.

use std::rc::Rc;

use crate::source::Span;

/// An identifier, or several joined by dots.
#[derive(Clone, Debug)]
pub(crate) struct Name {
    pub text: String,
    pub span: Span,
}

/// The inside of a `/** … */` comment.
pub(crate) type Doc = Option<String>;

#[derive(Debug)]
pub(crate) struct Document {
    pub package: Option<Name>,
    pub imports: Vec<Name>,
    pub declarations: Vec<Rc<Declaration>>,
}

#[derive(Debug)]
pub(crate) struct Declaration {
    pub doc: Doc,
    pub annotations: Vec<Annotation>,
    pub name: Name,
    pub type_parameters: Vec<Name>,
    pub body: Body,
    pub members: Members,
}

#[derive(Debug)]
pub(crate) enum Body {
    Interface {
        oneway: bool,
    },
    Parcelable,
    /// `parcelable Foo;`, whose contents AIDL doesn't describe.
    Bare {
        rust_type: Option<Name>,
    },
    Enum,
    Union,
}

#[derive(Debug, Default)]
pub(crate) struct Members {
    pub methods: Vec<Method>,
    pub fields: Vec<Field>,
    /// `const` declarations, or an enum's enumerators.
    pub constants: Vec<Constant>,
    pub nested: Vec<Rc<Declaration>>,
}

#[derive(Debug)]
pub(crate) struct Annotation {
    pub name: Name,
    pub parameters: Vec<(Name, Expression)>,
}

#[derive(Debug)]
pub(crate) struct Method {
    pub doc: Doc,
    pub oneway: bool,
    pub result: Type,
    pub name: Name,
    pub arguments: Vec<Argument>,
    pub id: Option<(i64, Span)>,
}

#[derive(Debug)]
pub(crate) struct Argument {
    pub direction: Option<Direction>,
    pub ty: Type,
    pub name: Name,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Direction {
    In,
    Out,
    InOut,
}

#[derive(Debug)]
pub(crate) struct Field {
    pub doc: Doc,
    pub ty: Type,
    pub name: Name,
    pub default: Option<Initializer>,
}

#[derive(Debug)]
pub(crate) struct Constant {
    pub doc: Doc,
    /// An enumerator has none.
    pub ty: Option<Type>,
    pub name: Name,
    /// An enumerator that is written without one gets `PREVIOUS + 1`.
    pub value: Expression,
}

#[derive(Debug)]
pub(crate) struct Type {
    pub annotations: Vec<Annotation>,
    pub name: Name,
    pub arguments: Vec<Type>,
    /// One for each pair of brackets, with the size if it is fixed.
    pub dimensions: Vec<Option<Expression>>,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) enum Initializer {
    Scalar(Expression),
    List(Vec<Initializer>, Span),
}

/// In postfix order.
#[derive(Debug)]
pub(crate) struct Expression {
    pub steps: Vec<(Step, Span)>,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) enum Step {
    Literal(Literal),
    Reference(Name),
    Unary(&'static str),
    Binary(&'static str),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Literal {
    Boolean(bool),
    Int(i32),
    Long(i64),
    Float(f32),
    Double(f64),
    Char(u8),
    String(String),
}

/// The annotation called `name`, if it is among `annotations`.
pub(crate) fn annotation<'a>(annotations: &'a [Annotation], name: &str) -> Option<&'a Annotation> {
    annotations.iter().find(|annotation| annotation.name.text == name)
}

impl Annotation {
    pub fn parameter(&self, name: &str) -> Option<&Expression> {
        self.parameters.iter().find(|(key, _)| key.text == name).map(|(_, value)| value)
    }
}

impl Expression {
    /// The value, if this is one literal and nothing more.
    pub fn literal(&self) -> Option<&Literal> {
        match self.steps.as_slice() {
            [(Step::Literal(literal), _)] => Some(literal),
            _ => None,
        }
    }
}
