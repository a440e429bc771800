//! From text to a syntax tree.
//!
//! The parser is recursive descent with a bound on nesting, and keeps expressions flat, so no input
//! overflows the stack here or in a later stage.

pub(crate) mod ast;
mod cursor;
mod declaration;
mod expression;
mod lexer;

pub(crate) use declaration::parse;
