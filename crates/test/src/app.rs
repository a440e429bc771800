use std::collections::BTreeMap;
use std::ffi::OsString;
use std::io::Write;
use std::path::{Path, PathBuf};

use parking_lot::Mutex;

use crate::error::{Error, Result};
use crate::{Device, cargo};

/// Something to install.
#[derive(Clone, Debug)]
pub struct App(Source);

#[derive(Clone, Debug)]
enum Source {
    Manifest(String),
    Path(PathBuf),
}

impl App {
    /// An app that is only this manifest, and so runs on stand-ins.
    pub fn manifest(xml: impl Into<String>) -> Self {
        Self(Source::Manifest(xml.into()))
    }

    /// Whatever `pm install` takes: a manifest file, a package directory, an APK or an app crate's directory.
    ///
    /// Cargo builds a crate once for each test process. Tests run in their package's directory, so a relative
    /// path starts there.
    pub fn path(path: impl Into<PathBuf>) -> Self {
        Self(Source::Path(path.into()))
    }

    /// The app crate that the running test belongs to.
    pub fn this_crate() -> Self {
        Self::path(std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or_else(|| ".".into()))
    }

    /// Builds the app if it is a crate, and returns its library. Installing does this when it has not been done.
    pub(crate) fn build(&self) -> Result<Option<PathBuf>> {
        static BUILT: Mutex<BTreeMap<PathBuf, Result<PathBuf>>> = Mutex::new(BTreeMap::new());
        let Source::Path(path) = &self.0 else { return Ok(None) };
        let Some(dir) = path.canonicalize().ok().filter(|dir| dir.join("Cargo.toml").exists()) else {
            return Ok(None);
        };
        BUILT.lock().entry(dir).or_insert_with_key(|dir| cargo::build_app(dir)).clone().map(Some)
    }

    pub(crate) fn install(&self, device: &Device) -> Result {
        let mut words: Vec<OsString> = vec!["pm".into(), "install".into()];
        if let Some(library) = self.build()? {
            words.extend(["--library".into(), library.into()]);
        }
        let mut install = |path: &Path| {
            words.extend(["--".into(), path.into()]);
            device.execute(std::mem::take(&mut words))?.into_stdout().map(drop)
        };
        match &self.0 {
            Source::Path(path) => install(path),
            Source::Manifest(xml) => {
                // In a folder of its own, so that nothing near it is taken for its resources.
                let write = || {
                    let folder = tempfile::tempdir_in(device.dir())?;
                    std::fs::File::create(folder.path().join(MANIFEST))?.write_all(xml.as_bytes())?;
                    std::io::Result::Ok(folder)
                };
                install(&write().map_err(Error::context("can't write the manifest"))?.path().join(MANIFEST))
            }
        }
    }
}

const MANIFEST: &str = "AndroidManifest.xml";
