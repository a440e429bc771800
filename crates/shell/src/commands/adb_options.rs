//! `--adb` and `--adb-key`.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::builder::{PathBufValueParser, TypedValueParser};
use clap::{Args, ValueHint};
use hostdroid_adbd::Keys;
use hostdroid_protocol::device::AdbOptions;

#[derive(Args, Clone, Debug, Default)]
#[command(about = None, long_about = None)]
pub(super) struct AdbArgs {
    /// Serve adb on this port of 127.0.0.1; 0 picks a free one
    #[arg(long, value_name = "PORT")]
    adb: Option<u16>,
    /// Trust the adb public keys in FILE [default: ~/.android/adbkey.pub]
    #[arg(long, value_name = "FILE", requires = "adb", value_hint = ValueHint::FilePath)]
    #[arg(value_parser = PathBufValueParser::new().try_map(key_file))]
    adb_key: Vec<OsString>,
}

fn key_file(path: PathBuf) -> Result<OsString, Box<dyn std::error::Error + Send + Sync>> {
    Keys::read(&path)?;
    Ok(path.canonicalize()?.into())
}

/// This needn't exist yet: adb makes it when it first runs.
fn own_key_file() -> Option<OsString> {
    Some(std::path::absolute(std::env::home_dir()?.join(".android/adbkey.pub")).ok()?.into())
}

impl AdbArgs {
    pub fn options(&self) -> Option<AdbOptions> {
        let port = self.adb?;
        let key_files =
            if self.adb_key.is_empty() { Vec::from_iter(own_key_file()) } else { self.adb_key.clone() };
        Some(AdbOptions { port, key_files })
    }
}
