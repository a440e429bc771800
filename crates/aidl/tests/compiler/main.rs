//! The compiler, from files to Rust. `integration-tests/aidl` builds and runs what it generates.
#![allow(clippy::unwrap_used)]

mod constants;
mod errors;
mod files;
mod oracle;
mod properties;
mod shapes;

use std::fs;
use std::path::PathBuf;

use hostdroid_aidl::{Compiler, Diagnostic, Output};

/// A directory of source files.
struct Tree(tempfile::TempDir);

impl Tree {
    /// Has one type of each kind in package `p`, for the file under test to use.
    fn new() -> Tree {
        let tree = Tree(tempfile::tempdir().unwrap());
        tree.write("p/Bare.aidl", "package p; parcelable Bare;");
        tree.write("p/Point.aidl", "package p; parcelable Point { int x; }");
        tree.write("p/IListener.aidl", "package p; interface IListener {}");
        tree
    }

    fn write(&self, path: &str, contents: impl AsRef<[u8]>) -> PathBuf {
        let path = self.0.path().join(path);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&path, contents).unwrap();
        path
    }

    /// Writes `p/IFoo.aidl`, with `declarations` from its second line on.
    fn foo(&self, declarations: &str) -> PathBuf {
        let header = "package p; import p.Bare; import p.Point; import p.IListener;";
        self.write("p/IFoo.aidl", format!("{header}\n{declarations}"))
    }
}

fn generate(path: PathBuf) -> Result<Output, Diagnostic> {
    Compiler::new().input(path).generate()
}

fn compile(declarations: &str) -> Result<String, Diagnostic> {
    let tree = Tree::new();
    generate(tree.foo(declarations)).map(|output| output.rust)
}

fn interface(members: &str) -> String {
    format!("interface IFoo {{ {members} }}")
}

#[track_caller]
fn assert_has(text: &str, part: &str) {
    assert!(text.contains(part), "no `{part}` in:\n{text}");
}
