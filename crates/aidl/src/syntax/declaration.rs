//! The grammar of files, declarations and their members.

use std::rc::Rc;

use super::ast::{
    Annotation, Argument, Body, Constant, Declaration, Direction, Doc, Document, Expression, Field, Literal,
    Members, Method, Name, Step,
};
use super::cursor::Cursor;
use super::lexer::Kind;
use crate::diagnostic::Result;
use crate::source::{Source, Span};

const JAVA_MODIFIERS: [&str; 6] = ["abstract", "final", "private", "protected", "public", "static"];

pub(crate) fn parse(source: &Source) -> Result<Document> {
    let mut cursor = Cursor::new(source)?;
    let package = cursor.header("package", "a package name")?;
    let mut imports = Vec::new();
    while let Some(import) = cursor.header("import", "a type's full name")? {
        imports.push(import);
    }
    let mut declarations = Vec::new();
    while declarations.is_empty() || cursor.token.kind != Kind::End {
        let prefix = cursor.prefix()?;
        declarations.push(cursor.declaration(prefix)?);
    }
    Ok(Document { package, imports, declarations })
}

/// What comes before it is known which kind of declaration or member follows.
struct Prefix {
    doc: Doc,
    annotations: Vec<Annotation>,
    oneway: Option<Span>,
}

impl Cursor<'_> {
    fn header(&mut self, keyword: &str, what: &str) -> Result<Option<Name>> {
        if !self.eat(keyword)? {
            return Ok(None);
        }
        let name = self.dotted_name(what)?;
        self.expect(";")?;
        Ok(Some(name))
    }

    fn prefix(&mut self) -> Result<Prefix> {
        let doc = self.doc();
        let annotations = self.annotations()?;
        let doc = doc.or_else(|| self.doc());
        let oneway = self.eat("oneway")?.then_some(self.previous);
        if JAVA_MODIFIERS.contains(&self.token.text) {
            let message = format!("AIDL has no `{}` modifier", self.token.text);
            return Err(self.error(self.token.span, message));
        }
        Ok(Prefix { doc, annotations, oneway })
    }

    fn refuse_oneway(&self, prefix: &Prefix) -> Result<()> {
        let refusal = |span| Err(self.error(span, "only an interface or a method can be `oneway`"));
        prefix.oneway.map_or(Ok(()), refusal)
    }

    fn declaration_keyword(&self, prefix: &Prefix) -> Option<Body> {
        match self.token.text {
            "interface" => Some(Body::Interface { oneway: prefix.oneway.is_some() }),
            "parcelable" => Some(Body::Parcelable),
            "enum" => Some(Body::Enum),
            "union" => Some(Body::Union),
            _ => None,
        }
    }

    fn declaration(&mut self, prefix: Prefix) -> Result<Rc<Declaration>> {
        let Some(mut body) = self.declaration_keyword(&prefix) else {
            return Err(self.expected("`interface`, `parcelable`, `enum` or `union`"));
        };
        if !matches!(body, Body::Interface { .. }) {
            self.refuse_oneway(&prefix)?;
        }
        self.advance()?;
        let name = self.dotted_name("the type's name")?;
        let generic = matches!(body, Body::Parcelable | Body::Union) && self.eat("<")?;
        let type_parameters = if generic { self.list(">", Self::type_parameter)? } else { Vec::new() };
        let mut members = Members::default();
        if matches!(body, Body::Parcelable) && !self.at("{") {
            body = self.bare_parcelable()?;
        } else if name.text.contains('.') {
            return Err(self.error(name.span, "only a parcelable without a body can have a dotted name"));
        } else if !(matches!(body, Body::Interface { .. }) && self.eat(";")?) {
            members = self.nested(|cursor| cursor.body(&body))?;
        }
        if matches!(body, Body::Union) {
            members.nested.push(union_tag(&name, &members.fields));
        }
        let Prefix { doc, annotations, .. } = prefix;
        Ok(Rc::new(Declaration { doc, annotations, name, type_parameters, body, members }))
    }

    fn type_parameter(&mut self) -> Result<Name> {
        self.annotations()?;
        self.identifier("a type parameter")
    }

    fn bare_parcelable(&mut self) -> Result<Body> {
        let mut rust_type = None;
        while matches!(self.token.text, "cpp_header" | "ndk_header" | "rust_type") {
            let key = self.advance()?.text;
            let Kind::Literal(Literal::String(text)) = self.token.kind.clone() else {
                return Err(self.expected("a string"));
            };
            let span = self.advance()?.span;
            if key == "rust_type" {
                rust_type = Some(Name { text, span });
            }
        }
        self.expect(";")?;
        Ok(Body::Bare { rust_type })
    }

    fn body(&mut self, body: &Body) -> Result<Members> {
        if self.at("extends") || self.at("implements") {
            return Err(
                self.error(self.token.span, format!("AIDL has no inheritance (`{}`)", self.token.text))
            );
        }
        self.expect("{")?;
        let mut members = Members::default();
        if matches!(body, Body::Enum) {
            members.constants = self.enumerators()?;
            return Ok(members);
        }
        while !self.eat("}")? {
            if self.token.kind == Kind::End {
                return Err(self.expected("`}`"));
            }
            self.member(body, &mut members)?;
        }
        Ok(members)
    }

    fn member(&mut self, body: &Body, members: &mut Members) -> Result<()> {
        let prefix = self.prefix()?;
        if self.declaration_keyword(&prefix).is_some() {
            members.nested.push(self.declaration(prefix)?);
            return Ok(());
        }
        if self.at("const") {
            members.constants.push(self.constant(prefix)?);
        } else if matches!(body, Body::Interface { .. }) {
            members.methods.push(self.method(prefix)?);
        } else {
            members.fields.push(self.field(prefix)?);
        }
        self.expect(";")
    }

    fn constant(&mut self, prefix: Prefix) -> Result<Constant> {
        self.refuse_oneway(&prefix)?;
        self.expect("const")?;
        let ty = self.ty(prefix.annotations)?;
        let name = self.identifier("the constant's name")?;
        if !ty.dimensions.is_empty() {
            return Err(self.error(ty.span, "a constant cannot be an array"));
        }
        self.expect("=")?;
        Ok(Constant { doc: prefix.doc, ty: Some(ty), name, value: self.expression()? })
    }

    fn field(&mut self, prefix: Prefix) -> Result<Field> {
        self.refuse_oneway(&prefix)?;
        let ty = self.ty(prefix.annotations)?;
        let name = self.identifier("the field's name")?;
        if self.at("(") {
            return Err(self.error(name.span, "only an interface can have methods"));
        }
        let default = self.eat("=")?.then(|| self.initializer()).transpose()?;
        Ok(Field { doc: prefix.doc, ty, name, default })
    }

    fn method(&mut self, prefix: Prefix) -> Result<Method> {
        let result = self.ty(prefix.annotations)?;
        let name = self.identifier("the method's name")?;
        if self.at(";") || self.at("=") {
            let error = self.error(name.span, "an interface cannot have fields");
            return Err(error.help("a constant starts with `const`, and a method needs `()`"));
        }
        self.expect("(")?;
        let arguments = self.list(")", Self::argument)?;
        if self.at("throws") {
            return Err(
                self.error(self.token.span, "AIDL has no `throws`: any method can fail with a status")
            );
        }
        let id = self.eat("=")?.then(|| self.transaction_id()).transpose()?;
        Ok(Method { doc: prefix.doc, oneway: prefix.oneway.is_some(), result, name, arguments, id })
    }

    fn transaction_id(&mut self) -> Result<(i64, Span)> {
        let Ok(id) = self.token.text.parse() else {
            return Err(self.expected("a transaction id in decimal digits"));
        };
        Ok((id, self.advance()?.span))
    }

    fn argument(&mut self) -> Result<Argument> {
        let direction = match self.token.text {
            "in" => Some(Direction::In),
            "out" => Some(Direction::Out),
            "inout" => Some(Direction::InOut),
            _ => None,
        };
        if direction.is_some() {
            self.advance()?;
        }
        Ok(Argument { direction, ty: self.ty(Vec::new())?, name: self.identifier("the argument's name")? })
    }

    fn enumerators(&mut self) -> Result<Vec<Constant>> {
        if self.at("}") {
            return Err(self.expected("an enumerator"));
        }
        let mut previous = None;
        self.list("}", |cursor| {
            let doc = cursor.doc();
            let name = cursor.identifier("an enumerator")?;
            let implicit = successor(previous.replace(name.clone()), name.span);
            let value = if cursor.eat("=")? { cursor.expression()? } else { implicit };
            Ok(Constant { doc, ty: None, name, value })
        })
    }
}

/// The value of an enumerator that states none.
fn successor(previous: Option<Name>, span: Span) -> Expression {
    let steps = match previous {
        Some(name) => vec![Step::Reference(name), Step::Literal(Literal::Int(1)), Step::Binary("+")],
        None => vec![Step::Literal(Literal::Int(0))],
    };
    Expression { steps: steps.into_iter().map(|step| (step, span)).collect(), span }
}

/// Every union has a nested enum `Tag` that names its fields.
fn union_tag(union: &Name, fields: &[Field]) -> Rc<Declaration> {
    let span = union.span;
    let name = |text: &str| Name { text: text.to_owned(), span };
    let literal = |literal| Expression { steps: vec![(Step::Literal(literal), span)], span };
    let enumerator = |(field, index): (&Field, i32)| Constant {
        doc: None,
        ty: None,
        name: field.name.clone(),
        value: literal(Literal::Int(index)),
    };
    let backing = vec![(name("type"), literal(Literal::String("int".into())))];
    Rc::new(Declaration {
        doc: Some(format!("Names a field of {{@code {}}}.", union.text)),
        annotations: vec![Annotation { name: name("Backing"), parameters: backing }],
        name: name("Tag"),
        type_parameters: Vec::new(),
        body: Body::Enum,
        members: Members {
            constants: fields.iter().zip(0..).map(enumerator).collect(),
            ..Members::default()
        },
    })
}
