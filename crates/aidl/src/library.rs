//! The files that have been read, and the types in them by their full names.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use crate::diagnostic::{Diagnostic, Result};
use crate::source::{Source, Span};
use crate::syntax::ast::{Body, Declaration, Document};
use crate::syntax::parse;

pub(crate) struct File {
    pub source: Source,
    pub document: Document,
}

/// A declared type, which is also the scope of the names inside it.
pub(crate) struct Declared {
    pub full_name: String,
    pub syntax: Rc<Declaration>,
    pub outer: Option<Rc<Declared>>,
    pub file: Rc<File>,
    /// Positions in `syntax.members.constants`, by name.
    pub constants: HashMap<String, usize>,
}

impl File {
    pub fn package(&self) -> &str {
        self.document.package.as_ref().map_or("", |package| &package.text)
    }

    /// The full name of a declaration at the top of this file.
    pub fn qualify(&self, name: &str) -> String {
        let package = self.package();
        // A bare parcelable may be declared by its full name.
        let qualified = name.strip_prefix(package).is_some_and(|rest| rest.starts_with('.'));
        if package.is_empty() || qualified { name.to_owned() } else { format!("{package}.{name}") }
    }

    /// The directory that this file's package starts from, if the file is where its package says.
    pub fn root(&self) -> Option<PathBuf> {
        let package: PathBuf = self.package().split('.').collect();
        let depth = package.components().count();
        let above = |file: &Path| {
            let directory = file.parent().filter(|directory| directory.ends_with(&package))?;
            directory.ancestors().nth(depth).map(Path::to_owned)
        };
        above(&self.source.path).or_else(|| above(&self.source.path.canonicalize().ok()?))
    }
}

impl Declared {
    pub fn error(&self, span: Span, message: impl Into<String>) -> Diagnostic {
        self.file.source.diagnostic(span, message)
    }

    /// This type, and then each one around it.
    pub fn scopes(self: &Rc<Self>) -> impl Iterator<Item = &Rc<Declared>> {
        std::iter::successors(Some(self), |scope| scope.outer.as_ref())
    }

    pub fn is_bare(&self) -> bool {
        matches!(self.syntax.body, Body::Bare { .. })
    }
}

#[derive(Default)]
pub(crate) struct Library {
    includes: Vec<PathBuf>,
    /// By canonical path, so that a file reached in two ways is read once.
    files: BTreeMap<PathBuf, Rc<File>>,
    types: HashMap<String, Rc<Declared>>,
}

impl Library {
    pub fn include(&mut self, directory: PathBuf) {
        if !self.includes.contains(&directory) {
            self.includes.push(directory);
        }
    }

    pub fn paths(&self) -> Vec<PathBuf> {
        self.files.values().map(|file| file.source.path.clone()).collect()
    }

    pub fn read(&mut self, path: &Path) -> Result<Rc<File>> {
        let key = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        if let Some(file) = self.files.get(&key) {
            return Ok(file.clone());
        }
        let source = Source::read(path)?;
        let file = Rc::new(File { document: parse(&source)?, source });
        self.files.insert(key, file.clone());
        for syntax in &file.document.declarations {
            self.declare(&file, None, syntax)?;
        }
        Ok(file)
    }

    fn declare(
        &mut self,
        file: &Rc<File>,
        outer: Option<&Rc<Declared>>,
        syntax: &Rc<Declaration>,
    ) -> Result<()> {
        let name = &syntax.name;
        let full_name = match outer {
            Some(outer) => format!("{}.{}", outer.full_name, name.text),
            None => file.qualify(&name.text),
        };
        let constants = syntax.members.constants.iter().map(|c| c.name.text.clone()).zip(0..).collect();
        let (syntax, outer) = (syntax.clone(), outer.cloned());
        let declared = Rc::new(Declared { full_name, syntax, outer, file: file.clone(), constants });
        match self.types.get(&declared.full_name) {
            // Apps repeat the one-line declaration of a parcelable in each module that uses it.
            Some(first) if first.is_bare() && declared.is_bare() => return Ok(()),
            Some(first) => {
                let error = declared.error(name.span, format!("`{}` is declared twice", declared.full_name));
                return Err(
                    error.help(format!("it is also declared in {}", first.file.source.path.display()))
                );
            }
            None => self.types.insert(declared.full_name.clone(), declared.clone()),
        };
        declared.syntax.members.nested.iter().try_for_each(|inner| self.declare(file, Some(&declared), inner))
    }

    /// A type from a file that has been read already.
    pub fn get(&self, full_name: &str) -> Option<Rc<Declared>> {
        self.types.get(full_name).cloned()
    }

    /// Finds a type, reading its file if need be. `a.B.C` may be in `a/B/C.aidl` or in `a/B.aidl`.
    pub fn find(&mut self, full_name: &str) -> Result<Option<Rc<Declared>>> {
        let mut outer = Some(full_name);
        while let Some(name) = outer.filter(|_| !self.types.contains_key(full_name)) {
            if let Some(path) = self.locate(name) {
                self.read(&path)?;
            }
            outer = name.rsplit_once('.').map(|(outer, _)| outer);
        }
        Ok(self.get(full_name))
    }

    /// The file on the include path that is named after `full_name`.
    pub fn locate(&self, full_name: &str) -> Option<PathBuf> {
        let relative = full_name.replace('.', "/") + ".aidl";
        self.includes.iter().map(|root| root.join(&relative)).find(|path| path.is_file())
    }
}

/// `path` itself, or if it is a directory, the `.aidl` files below it in the order of their names.
pub(crate) fn files_at(path: &Path) -> Result<Vec<PathBuf>> {
    if !path.is_dir() {
        return Ok(vec![path.to_owned()]);
    }
    let (mut found, mut seen, mut pending) = (Vec::new(), BTreeSet::new(), vec![path.to_owned()]);
    while let Some(directory) = pending.pop() {
        let unreadable = |error| Diagnostic::io("read", &directory, &error);
        // A symbolic link may lead back up.
        if !seen.insert(directory.canonicalize().map_err(unreadable)?) {
            continue;
        }
        for entry in directory.read_dir().map_err(unreadable)? {
            let entry = entry.map_err(unreadable)?;
            // Editors and macOS leave hidden files beside the real ones.
            if entry.file_name().as_encoded_bytes().starts_with(b".") {
                continue;
            }
            let path = entry.path();
            if path.is_dir() {
                pending.push(path);
            } else if path.extension().is_some_and(|extension| extension == "aidl") {
                found.push(path);
            }
        }
    }
    if found.is_empty() {
        return Err(Diagnostic::new(format!("there is no .aidl file under {}", path.display())));
    }
    found.sort();
    Ok(found)
}
