//! The parser's position, and the small steps that every rule is made of.

use super::ast::{Doc, Name};
use super::lexer::{Kind, Lexer, Token};
use crate::diagnostic::{Diagnostic, Result};
use crate::source::{Source, Span};

/// The bound on anything that nests: brackets, declarations, the parts of a name.
pub(super) const MAX_DEPTH: usize = 48;

/// `enum` and `union` are missing because files from before Android 11 use them as names.
const KEYWORDS: [&str; 9] =
    ["const", "import", "in", "inout", "interface", "oneway", "out", "package", "parcelable"];

pub(super) struct Cursor<'a> {
    source: &'a Source,
    lexer: Lexer<'a>,
    pub token: Token<'a>,
    /// Where the last token that was taken is.
    pub previous: Span,
    depth: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(source: &'a Source) -> Result<Self> {
        let mut lexer = Lexer::new(source);
        let token = lexer.next_token()?;
        Ok(Cursor { source, lexer, previous: token.span, token, depth: 0 })
    }

    pub fn advance(&mut self) -> Result<Token<'a>> {
        self.previous = self.token.span;
        Ok(std::mem::replace(&mut self.token, self.lexer.next_token()?))
    }

    pub fn at(&self, text: &str) -> bool {
        self.token.text == text
    }

    /// The source from this token on.
    pub fn rest(&self) -> &'a str {
        if self.token.kind == Kind::End { "" } else { &self.source.text[self.token.span.start..] }
    }

    pub fn doc(&self) -> Doc {
        self.token.doc.map(str::to_owned)
    }

    pub fn eat(&mut self, text: &str) -> Result<bool> {
        let found = self.at(text);
        if found {
            self.advance()?;
        }
        Ok(found)
    }

    pub fn expect(&mut self, text: &str) -> Result<()> {
        if self.eat(text)? {
            return Ok(());
        }
        let gap = &self.source.text[self.previous.end.min(self.token.span.start)..self.token.span.start];
        if text == ";" && gap.contains('\n') {
            // The mistake is on the line that lacks it, not on the next.
            let end = Span { start: self.previous.end, end: self.previous.end };
            return Err(self.error(end, "expected `;` at the end of this line"));
        }
        Err(self.expected(&format!("`{text}`")))
    }

    pub fn error(&self, span: Span, message: impl Into<String>) -> Diagnostic {
        self.source.diagnostic(span, message)
    }

    pub fn expected(&self, what: &str) -> Diagnostic {
        let found = match self.token.kind {
            Kind::End => "the end of the file".to_owned(),
            Kind::Literal(_) if self.token.text.starts_with('"') => "a string".to_owned(),
            _ if KEYWORDS.contains(&self.token.text) => format!("the keyword `{}`", self.token.text),
            _ => format!("`{}`", self.token.text),
        };
        self.error(self.token.span, format!("expected {what}, found {found}"))
    }

    pub fn identifier(&mut self, what: &str) -> Result<Name> {
        if self.token.kind != Kind::Word || KEYWORDS.contains(&self.token.text) {
            return Err(self.expected(what));
        }
        let token = self.advance()?;
        Ok(Name { text: token.text.to_owned(), span: token.span })
    }

    pub fn dotted_name(&mut self, what: &str) -> Result<Name> {
        let mut name = self.identifier(what)?;
        for _ in 0..MAX_DEPTH {
            if !self.eat(".")? {
                return Ok(name);
            }
            if self.at("*") {
                return Err(self.error(self.token.span, "AIDL has no wildcard imports: name each type"));
            }
            let part = self.identifier("a name")?;
            name = Name { text: format!("{}.{}", name.text, part.text), span: name.span.to(part.span) };
        }
        Err(self.error(name.span, format!("this name has more than {MAX_DEPTH} parts")))
    }

    /// Applies `rule` one level deeper.
    pub fn nested<T>(&mut self, rule: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth == MAX_DEPTH {
            return Err(self.error(self.token.span, format!("this is nested more than {MAX_DEPTH} deep")));
        }
        self.depth += 1;
        let result = rule(self);
        self.depth -= 1;
        result
    }

    /// Items with commas between them, up to and including `close`. Only braces allow a last comma.
    pub fn list<T>(&mut self, close: &str, mut item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = Vec::new();
        if close != ">" && self.eat(close)? {
            return Ok(items);
        }
        loop {
            items.push(self.nested(&mut item)?);
            if self.eat(close)? {
                return Ok(items);
            }
            if !self.eat(",")? {
                return Err(self.expected(&format!("`,` or `{close}`")));
            }
            if close == "}" && self.eat(close)? {
                return Ok(items);
            }
        }
    }
}
