//! `aidl`, which needs no device.

use std::io::{self, Write};
use std::path::PathBuf;

use clap::{Args, ValueHint};
use hostdroid_aidl::Compiler;

use crate::cli::Run;
use crate::{Result, Shell};

const EXAMPLES: &str = "\
Examples:
  hostdroid aidl -I aidl aidl/org/example/IPlayer.aidl
  hostdroid aidl --map org.example.Track=crate::Track aidl > src/aidl.rs";

/// Print the Rust for AIDL files, and for the types that they use
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Aidl {
    /// Look for imports in DIR
    #[arg(short = 'I', long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    include: Vec<PathBuf>,
    /// Use a serde type for a parcelable that has no body or no file
    #[arg(long, value_name = "FULL.NAME=TYPE", value_parser = mapping)]
    map: Vec<(String, String)>,
    /// How the code reaches the binder crate, such as ::hostdroid_app::binder [default: ::hostdroid_binder]
    #[arg(long, value_name = "PATH")]
    binder_path: Option<String>,
    /// An .aidl file, or a directory with some under it
    #[arg(required = true, value_name = "FILE", value_hint = ValueHint::AnyPath)]
    files: Vec<PathBuf>,
}

fn mapping(text: &str) -> std::result::Result<(String, String), &'static str> {
    let (name, rust_type) =
        text.split_once('=').ok_or("expected something like org.example.Track=crate::Track")?;
    Ok((name.trim().to_owned(), rust_type.trim().to_owned()))
}

impl Run for Aidl {
    fn run(self, shell: &Shell) -> Result {
        let compiler = self.files.into_iter().fold(Compiler::new(), Compiler::input);
        let compiler = self.include.into_iter().fold(compiler, Compiler::include);
        let compiler = self.map.into_iter().fold(compiler, |compiler, (name, path)| compiler.map(name, path));
        let output = self.binder_path.into_iter().fold(compiler, Compiler::binder_path).generate()?;
        for warning in &output.warnings {
            let _ = writeln!(io::stderr(), "Warning: {warning}");
        }
        shell.write_bytes(output.rust.as_bytes())
    }
}
