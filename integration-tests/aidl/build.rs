//! Compiles the interfaces under test, and two versions of one of them.

use std::path::Path;
use std::{env, fs};

use hostdroid_aidl::Compiler;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    Compiler::new()
        .input("aidl")
        .map("org.example.types.Track", "crate::Track")
        .map("android.accounts.Account", "String")
        .build()?;

    println!("cargo::rerun-if-changed=versions");
    for version in ["old", "new"] {
        let compiler = Compiler::new().input(Path::new("versions").join(version));
        let output = compiler.binder_path("::hostdroid_app::binder").generate()?;
        fs::write(Path::new(&env::var("OUT_DIR")?).join(format!("{version}.rs")), output.rust)?;
    }
    Ok(())
}
