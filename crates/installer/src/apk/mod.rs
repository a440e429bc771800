//! Reading an APK back into the form of a source manifest and its resources, so that both are
//! compiled by the same code.

mod archive;
mod manifest;
mod outline;
mod table;
#[cfg(test)]
mod tests;

use std::path::Path;

use hostdroid_manifest::Resources;
use hostdroid_manifest::xml::Element;

/// Returns the manifest and the resources that it refers to, or what is wrong with the APK.
pub(crate) fn read(path: &Path) -> Result<(Element, Resources), String> {
    let parts = archive::read(path)?;
    decompile(&parts.manifest, parts.table.as_deref())
}

fn decompile(manifest: &[u8], table: Option<&[u8]>) -> Result<(Element, Resources), String> {
    let table = table.map(table::parse).transpose()?;
    let mut decompiler = table::Decompiler::new(table.as_ref());
    let root = manifest::decompile(manifest, &mut decompiler)?;
    Ok((root, decompiler.into_resources()))
}
