//! The options, and the stages in their order: read, check, emit.

use std::collections::BTreeMap;
use std::fs;
use std::path::PathBuf;

use crate::cargo;
use crate::check::{check, is_rust_type};
use crate::diagnostic::Diagnostic;
use crate::emit::{self, Crates};
use crate::library::{Library, files_at};

const APP: &str = "::hostdroid_app";
const BINDER: &str = "::hostdroid_binder";
const BINDER_IN_APP: &str = "::hostdroid_app::binder";

/// In a build script, compiles a file, or every `.aidl` file under a directory, to `$OUT_DIR/aidl.rs`.
///
/// This is short for `Compiler::new().input(path).build()`.
pub fn build(path: impl Into<PathBuf>) -> Result<(), Diagnostic> {
    Compiler::new().input(path).build()
}

/// Compiles a set of AIDL files, and the types that they use, into one Rust file.
///
/// ```no_run
/// hostdroid_aidl::Compiler::new()
///     .input("aidl")
///     .include("../library/src/main/aidl")
///     .map("org.example.Track", "crate::Track")
///     .build()?;
/// # Ok::<(), hostdroid_aidl::Diagnostic>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Compiler {
    inputs: Vec<PathBuf>,
    includes: Vec<PathBuf>,
    mappings: BTreeMap<String, String>,
    binder: Option<String>,
}

/// What [`Compiler::generate`] makes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Output {
    /// One module for each top-level package.
    pub rust: String,
    /// What compiled, but perhaps not as its author meant.
    pub warnings: Vec<Diagnostic>,
    /// Every file that was read.
    pub files: Vec<PathBuf>,
}

impl Compiler {
    /// A compiler with no input yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a file to compile, or every `.aidl` file under a directory.
    pub fn input(mut self, path: impl Into<PathBuf>) -> Self {
        self.inputs.push(path.into());
        self
    }

    /// Adds a directory in which `import a.b.C;` looks for `a/b/C.aidl`.
    ///
    /// The directory that an input's package starts from is searched too, after these.
    pub fn include(mut self, directory: impl Into<PathBuf>) -> Self {
        self.includes.push(directory.into());
        self
    }

    /// Names the Rust type of a parcelable that has no body, or no file at all.
    ///
    /// `full_name` has the package in it, and `rust_type` is a path such as `crate::Track`. The type
    /// needs serde's two traits; as a field also `Debug` and `Default`, and as an `out` argument `Default`.
    pub fn map(mut self, full_name: impl Into<String>, rust_type: impl Into<String>) -> Self {
        self.mappings.insert(full_name.into(), rust_type.into());
        self
    }

    /// Sets the path by which generated code reaches `hostdroid-binder`.
    ///
    /// The default is `::hostdroid_binder`, except that [`build`](Self::build) uses
    /// `::hostdroid_app::binder` for a crate that depends on `hostdroid-app`.
    pub fn binder_path(mut self, path: impl Into<String>) -> Self {
        self.binder = Some(path.into());
        self
    }

    /// Returns the Rust, and writes nothing.
    pub fn generate(&self) -> Result<Output, Diagnostic> {
        self.validate()?;
        let mut library = Library::default();
        self.includes.iter().for_each(|directory| library.include(directory.clone()));
        let mut inputs = Vec::new();
        for input in &self.inputs {
            for path in files_at(input)? {
                inputs.push(library.read(&path)?);
            }
        }
        inputs.iter().filter_map(|file| file.root()).for_each(|root| library.include(root));
        let (items, warnings) = check(&mut library, &self.mappings, &inputs)?;
        let rust = emit::rust(&items, &Crates { binder: self.binder.as_deref().unwrap_or(BINDER), app: APP });
        Ok(Output { rust, warnings, files: library.paths() })
    }

    /// In a build script, writes `$OUT_DIR/aidl.rs`, and tells Cargo the warnings and what to watch.
    pub fn build(mut self) -> Result<(), Diagnostic> {
        let destination = cargo::output_path()?;
        self.binder = self.binder.or_else(|| cargo::is_app().then(|| BINDER_IN_APP.to_owned()));
        let output = self.generate()?;
        self.inputs.iter().chain(&output.files).for_each(|path| cargo::watch(path));
        output.warnings.iter().for_each(cargo::warn);
        fs::write(&destination, output.rust).map_err(|error| Diagnostic::io("write", &destination, &error))
    }

    fn validate(&self) -> Result<(), Diagnostic> {
        let not_a_path = self.mappings.values().chain(&self.binder).find(|path| !is_rust_type(path));
        let fault = if self.inputs.is_empty() {
            "there is no file to compile".to_owned()
        } else if let Some(directory) = self.includes.iter().find(|directory| !directory.is_dir()) {
            format!("the include path {} is not a directory", directory.display())
        } else if let Some(path) = not_a_path {
            format!("{path:?} is not a Rust path, such as `crate::Track`")
        } else {
            return Ok(());
        };
        Err(Diagnostic::new(fault))
    }
}
