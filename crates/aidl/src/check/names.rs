//! What the name of a type refers to.

use std::collections::HashMap;
use std::rc::Rc;

use super::Checker;
use crate::diagnostic::{Diagnostic, Result};
use crate::framework::{self, simple_name};
use crate::library::{Declared, File};
use crate::model::{AppType, Item, Kind, Shape};
use crate::source::Span;
use crate::syntax::ast::{Body, Name};

pub(super) enum Referent {
    Declared(Rc<Declared>),
    /// The full name of a type that has no file: the platform's, or one that the user mapped.
    External(String),
}

impl Checker<'_> {
    pub(super) fn imports(&mut self, file: &File) -> Result<()> {
        let mut seen = HashMap::new();
        for import in &file.document.imports {
            if self.referent(&import.text)?.is_none() {
                return Err(self.missing_import(file, import));
            }
            let simple = simple_name(&import.text);
            if let Some(other) = seen.insert(simple, &import.text).filter(|other| **other != import.text) {
                let message = format!("`{simple}` is already imported as `{other}`");
                return Err(file.source.diagnostic(import.span, message));
            }
        }
        Ok(())
    }

    fn missing_import(&self, file: &File, import: &Name) -> Diagnostic {
        let name = &import.text;
        let help = match self.library.locate(name) {
            Some(path) => format!("{} declares no type with that full name", path.display()),
            None => format!(
                "add the directory that has {}.aidl to the include path (-I), or map the name to a Rust type (--map)",
                name.replace('.', "/")
            ),
        };
        file.source.diagnostic(import.span, format!("cannot find the import `{name}`")).help(help)
    }

    fn referent(&mut self, full_name: &str) -> Result<Option<Referent>> {
        if let Some(declared) = self.library.find(full_name)? {
            return Ok(Some(Referent::Declared(declared)));
        }
        // `import a.Outer;` may be there only to reach `parcelable Outer.Inner;`.
        let holds_only_inner_types = |file: Rc<File>| {
            let inner = |name: String| name.strip_prefix(full_name).is_some_and(|rest| rest.starts_with('.'));
            file.document.declarations.iter().any(|syntax| inner(file.qualify(&syntax.name.text)))
        };
        let file = self.library.locate(full_name).map(|path| self.library.read(&path)).transpose()?;
        let external = self.mappings.contains_key(full_name)
            || framework::provides(full_name)
            || file.is_some_and(holds_only_inner_types);
        Ok(external.then(|| Referent::External(full_name.to_owned())))
    }

    /// Looks `name` up as it is written inside `scope`.
    pub(super) fn resolve(&mut self, scope: &Rc<Declared>, name: &str, span: Span) -> Result<Referent> {
        if let Some(referent) = self.referent(&self.expand(scope, name))? {
            return Ok(referent);
        }
        let sibling = scope.file.qualify(name);
        if let Some(declared) = self.library.find(&sibling)? {
            let message = format!("Android's compiler needs `import {sibling};`, even within a package");
            self.warnings.push(scope.error(span, message));
            return Ok(Referent::Declared(declared));
        }
        if let Some(full_name) = framework::predeclared(name)
            && let Some(referent) = self.referent(&full_name)?
        {
            return Ok(referent);
        }
        let error = scope.error(span, format!("unknown type `{name}`"));
        Err(match name {
            "short" | "Short" => error.help("AIDL has no 16-bit integer: use `int`"),
            "Boolean" | "Byte" | "Double" | "Float" | "Integer" | "Long" => {
                error.help("AIDL has no boxed primitives: use the primitive, or an array of it")
            }
            "ArrayList" | "HashMap" | "Set" => error.help("AIDL's containers are arrays, `List` and `Map`"),
            _ => error.help("a type from another file needs an `import`"),
        })
    }

    /// The full name for `name`. Its first part may be a nested type, an import or a type of the same file.
    fn expand(&self, scope: &Rc<Declared>, name: &str) -> String {
        let (first, rest) = name.split_at(name.find('.').unwrap_or(name.len()));
        let file = &scope.file;
        let in_this_file = |full_name: &String| {
            self.library.get(full_name).is_some_and(|declared| Rc::ptr_eq(&declared.file, file))
        };
        let nested = scope.scopes().map(|outer| format!("{}.{first}", outer.full_name));
        let local = nested.chain([file.qualify(first)]).find(in_this_file);
        let imported = || {
            let mut imports = file.document.imports.iter().map(|import| &import.text);
            imports.find(|import| simple_name(import) == first).cloned()
        };
        match local.or_else(imported) {
            Some(full_name) => full_name + rest,
            None => Some(file.qualify(name)).filter(in_this_file).unwrap_or_else(|| name.to_owned()),
        }
    }

    /// Checks a bare parcelable where it is declared, which also generates it if nothing uses it.
    pub(super) fn bare_declaration(&mut self, declared: &Rc<Declared>) -> Result<()> {
        let is_built_in = framework::shorten_built_in(&declared.full_name) != declared.full_name;
        if !is_built_in {
            self.unstructured(&Referent::Declared(declared.clone()), declared, declared.syntax.name.span)?;
        }
        Ok(())
    }

    /// The Rust type of a parcelable whose fields AIDL doesn't know, named at `span` in `scope`.
    pub(super) fn unstructured(
        &mut self,
        referent: &Referent,
        scope: &Declared,
        span: Span,
    ) -> Result<Shape> {
        let (full_name, declared) = match referent {
            Referent::Declared(declared) => (&declared.full_name, Some(declared)),
            Referent::External(full_name) => (full_name, None),
        };
        let mapped = |path: &str| Ok(Shape::Mapped { path: path.to_owned(), arguments: Vec::new() });
        if let Some(path) = self.mappings.get(full_name) {
            self.used_mappings.insert(full_name.clone());
            return mapped(path);
        }
        if let Some(app_type) = AppType::named(full_name) {
            return Ok(Shape::App(app_type));
        }
        if let Some(declared) = declared
            && let Body::Bare { rust_type: Some(path) } = &declared.syntax.body
        {
            if !is_rust_type(&path.text) {
                return Err(declared.error(path.span, "`rust_type` must be the path of a Rust type"));
            }
            return mapped(&path.text);
        }
        if declared.is_none() && framework::is_interface_name(full_name) {
            return Ok(Shape::Binder);
        }
        if !self.items.contains_key(full_name) {
            let doc = declared.and_then(|declared| declared.syntax.doc.clone());
            self.items.insert(full_name.clone(), Item { doc, constants: Vec::new(), kind: Kind::Opaque });
            let message = format!("`{full_name}` has no Rust type, so it is a struct of opaque bytes");
            let help = format!("name a serde type for it: --map {full_name}=TYPE, or Compiler::map");
            self.warnings.push(scope.error(span, message).help(help));
        }
        Ok(Shape::Record(full_name.clone()))
    }
}

/// Whether `text` can stand as a type in generated code: a path, perhaps with arguments, and nothing more.
pub(crate) fn is_rust_type(text: &str) -> bool {
    let mut depth = 0_usize;
    let allowed = |c: char| match c {
        '<' => {
            depth += 1;
            true
        }
        '>' => depth.checked_sub(1).inspect(|outer| depth = *outer).is_some(),
        ',' | ' ' => depth > 0,
        _ => c.is_alphanumeric() || matches!(c, '_' | ':' | '#'),
    };
    text.starts_with(|c: char| c.is_alphabetic() || matches!(c, '_' | ':'))
        && text.chars().all(allowed)
        && depth == 0
}
