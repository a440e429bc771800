//! From syntax to the model: resolves names, computes constants and enforces the language's rules.

mod annotations;
mod arithmetic;
mod constants;
mod interface;
mod names;
mod record;
mod types;

use std::collections::{BTreeMap, HashMap, HashSet, VecDeque};
use std::path::PathBuf;
use std::rc::Rc;

use crate::diagnostic::{Diagnostic, Result};
use crate::library::{Declared, File, Library};
use crate::model::{Item, Items, Kind};
use crate::syntax::ast::{Body, Name};

pub(crate) use names::is_rust_type;

/// Checks `inputs`, and the files that declare the types they use.
pub(crate) fn check(
    library: &mut Library,
    mappings: &BTreeMap<String, String>,
    inputs: &[Rc<File>],
) -> Result<(Items, Vec<Diagnostic>)> {
    let mut checker = Checker {
        library,
        mappings,
        used_mappings: HashSet::new(),
        wanted: HashSet::new(),
        pending: VecDeque::new(),
        values: HashMap::new(),
        items: Items::new(),
        warnings: Vec::new(),
    };
    inputs.iter().for_each(|file| checker.want(file));
    while let Some(file) = checker.pending.pop_front() {
        checker.file(&file)?;
    }
    inputs.iter().try_for_each(|file| checker.placement(file))?;
    for name in mappings.keys().filter(|name| !checker.used_mappings.contains(*name)) {
        checker
            .warnings
            .push(Diagnostic::new(format!("`{name}` is mapped, but no file uses that full name")));
    }
    let mut said = HashSet::new();
    checker.warnings.retain(|warning| said.insert(warning.message().to_owned()));
    Ok((checker.items, checker.warnings))
}

struct Checker<'a> {
    library: &'a mut Library,
    /// Rust types by the full names of parcelables.
    mappings: &'a BTreeMap<String, String>,
    used_mappings: HashSet<String>,
    /// The files that are, or have been, pending.
    wanted: HashSet<PathBuf>,
    pending: VecDeque<Rc<File>>,
    values: HashMap<constants::Key, crate::model::Literal>,
    items: Items,
    warnings: Vec<Diagnostic>,
}

impl Checker<'_> {
    /// Has the types in `file` checked and generated.
    fn want(&mut self, file: &Rc<File>) {
        if self.wanted.insert(file.source.path.clone()) {
            self.pending.push_back(file.clone());
        }
    }

    fn file(&mut self, file: &File) -> Result<()> {
        self.imports(file)?;
        let mut declarations = file.document.declarations.iter();
        declarations.try_for_each(|syntax| self.declaration(&file.qualify(&syntax.name.text)))
    }

    fn declaration(&mut self, full_name: &str) -> Result<()> {
        let Some(declared) = self.library.get(full_name) else { return Ok(()) };
        let syntax = &declared.syntax;
        self.declaration_annotations(&declared)?;
        let kind = match syntax.body {
            Body::Interface { oneway } => self.interface(&declared, oneway)?,
            Body::Parcelable => Kind::Parcelable(self.record(&declared)?),
            Body::Union => Kind::Union(self.union(&declared)?),
            Body::Enum => Kind::Enum { backing: annotations::backing(&declared)? },
            Body::Bare { .. } => return self.bare_declaration(&declared),
        };
        if self.mappings.contains_key(full_name) {
            let message = format!("`{full_name}` is mapped, but only a parcelable without a body can be");
            return Err(declared.error(syntax.name.span, message));
        }
        let constants = self.constants(&declared)?;
        self.items.insert(full_name.to_owned(), Item { doc: syntax.doc.clone(), constants, kind });
        for inner in &syntax.members.nested {
            if declared.scopes().any(|outer| outer.syntax.name.text == inner.name.text) {
                let message = format!("`{}` has the same name as a type around it", inner.name.text);
                return Err(declared.error(inner.name.span, message));
            }
            self.declaration(&format!("{full_name}.{}", inner.name.text))?;
        }
        Ok(())
    }

    /// Imports find a type by its file's name, so that must be right. The directory matters less:
    /// the types of the files that are named for compiling are found wherever those are.
    fn placement(&mut self, file: &File) -> Result<()> {
        let path = &file.source.path;
        let mut bodies = file.document.declarations.iter().filter(|d| !matches!(d.body, Body::Bare { .. }));
        let Some(first) = bodies.clone().next() else { return Ok(()) };
        let expected = file.qualify(&first.name.text).replace('.', "/");
        let message = format!("`{}` should be declared in a file called {expected}.aidl", first.name.text);
        let diagnostic = || file.source.diagnostic(first.name.span, message);
        if path.extension().is_none_or(|extension| extension != "aidl") {
            return Ok(());
        }
        if !bodies.any(|syntax| path.file_stem().is_some_and(|stem| *stem == *syntax.name.text)) {
            return Err(diagnostic());
        }
        if file.root().is_none() {
            self.warnings.push(diagnostic());
        }
        Ok(())
    }
}

/// Refuses the second of any two equal names.
fn unique<'a>(scope: &Declared, what: &str, names: impl IntoIterator<Item = &'a Name>) -> Result<()> {
    let mut seen = HashSet::new();
    match names.into_iter().find(|name| !seen.insert(&name.text)) {
        Some(name) => Err(scope.error(name.span, format!("duplicate {what} `{}`", name.text))),
        None => Ok(()),
    }
}
