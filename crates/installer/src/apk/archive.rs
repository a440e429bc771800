//! Taking the manifest and the resource table out of an APK.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use flate2::read::DeflateDecoder;
use hostdroid_manifest::xml;
use rawzip::{CompressionMethod, FileReader, ZipArchive, ZipArchiveEntryWayfinder};

use crate::copy::MAX_SIZE;

const MANIFEST: &str = "AndroidManifest.xml";
const TABLE: &str = "resources.arsc";
const MAX_TABLE_SIZE: usize = 128 << 20;

pub(super) struct Parts {
    pub manifest: Vec<u8>,
    pub table: Option<Vec<u8>>,
}

/// An entry of the archive's directory.
struct Entry {
    name: &'static str,
    wayfinder: ZipArchiveEntryWayfinder,
    method: CompressionMethod,
}

pub(super) fn read(path: &Path) -> Result<Parts, String> {
    let mut buffer = vec![0; rawzip::RECOMMENDED_BUFFER_SIZE];
    let file = File::open(path).map_err(|error| error.to_string())?;
    let archive = ZipArchive::from_file(file, &mut buffer).map_err(damaged)?;
    let (mut manifest, mut table, mut other_kind, mut unpacked_size) = (None, None, None, 0_u64);
    let mut entries = archive.entries(&mut buffer);
    while let Some(header) = entries.next_entry().map_err(damaged)? {
        unpacked_size = unpacked_size.saturating_add(header.uncompressed_size_hint());
        let entry =
            |name| Some(Entry { name, wayfinder: header.wayfinder(), method: header.compression_method() });
        match str::from_utf8(header.file_path().as_ref()).unwrap_or_default() {
            MANIFEST => manifest = entry(MANIFEST),
            TABLE => table = entry(TABLE),
            name => other_kind = other_kind.or_else(|| kind_of_archive(name)),
        }
    }
    if unpacked_size >= MAX_SIZE {
        return Err(format!(
            "it unpacks to {} MiB, and the limit is below {} MiB",
            unpacked_size >> 20,
            MAX_SIZE >> 20
        ));
    }
    let manifest = manifest
        .ok_or(other_kind.unwrap_or("the archive has no AndroidManifest.xml, so it is not an APK"))?;
    Ok(Parts {
        manifest: unpack(&archive, &manifest, xml::MAX_FILE_SIZE)?,
        table: table.map(|table| unpack(&archive, &table, MAX_TABLE_SIZE)).transpose()?,
    })
}

/// What an archive without a manifest at its top is, going by one of its entries.
fn kind_of_archive(entry: &str) -> Option<&'static str> {
    if entry == "BundleConfig.pb" || entry.ends_with("/manifest/AndroidManifest.xml") {
        Some("this is an app bundle, not an APK: make one with `bundletool build-apks --mode=universal`")
    } else if entry.ends_with(".apk") {
        Some("this is a set of APKs, not an APK: unzip it, and install the base or universal one")
    } else {
        None
    }
}

fn unpack(archive: &ZipArchive<FileReader>, entry: &Entry, limit: usize) -> Result<Vec<u8>, String> {
    let too_large =
        || format!("its {} unpacks to more than {} MiB, which is the limit", entry.name, limit >> 20);
    if entry.wayfinder.uncompressed_size_hint() > limit as u64 {
        return Err(too_large());
    }
    let stored = archive.get_entry(entry.wayfinder).map_err(damaged)?;
    // Android takes any method that is not "stored" for "deflated".
    let unpacked: Box<dyn Read> = match entry.method == CompressionMethod::STORE {
        true => Box::new(stored.reader()),
        false => Box::new(DeflateDecoder::new(stored.reader())),
    };
    // The size in the directory may be a lie.
    let mut bytes = Vec::new();
    stored.verifying_reader(unpacked).take(limit as u64 + 1).read_to_end(&mut bytes).map_err(damaged)?;
    if bytes.len() > limit { Err(too_large()) } else { Ok(bytes) }
}

fn damaged(cause: impl std::fmt::Display) -> String {
    format!("the archive is truncated or damaged ({cause})")
}
