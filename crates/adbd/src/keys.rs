//! The public keys whose owners may connect.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use base64::Engine;
use rsa::{BoxedUint, Pkcs1v15Sign, PublicKey};

/// What the host signs. It treats these bytes as a SHA-1 digest.
pub(crate) type Token = [u8; 20];

/// The ASN.1 that PKCS #1 puts before a SHA-1 digest.
const SHA1_PREFIX: [u8; 15] =
    [0x30, 0x21, 0x30, 0x09, 0x06, 0x05, 0x2b, 0x0e, 0x03, 0x02, 0x1a, 0x05, 0x00, 0x04, 0x14];

const MODULUS_BYTES: usize = 256;

/// Room for about a thousand keys.
const MAX_FILE_BYTES: u64 = 1 << 20;

/// Why a file of keys can't be used.
#[derive(Debug, thiserror::Error)]
pub enum KeyError {
    /// The file can't be read.
    #[error("cannot read the adb key {}: {cause}", path.display())]
    Unreadable {
        /// The file.
        path: PathBuf,
        /// What the system said.
        cause: io::Error,
    },
    /// The file holds a private key.
    #[error("{} is a private key: name its public half, which ends in .pub", .0.display())]
    Private(PathBuf),
    /// A line, counted from 1, holds something else than a key.
    #[error("{}:{}: this is not an adb public key, such as ~/.android/adbkey.pub holds", .0.display(), .1)]
    Malformed(PathBuf, usize),
}

/// The keys in one file: one to a line, as in `adbkey.pub` or Android's `adb_keys`.
#[derive(Debug)]
pub struct Keys(Vec<PublicKey>);

impl Keys {
    /// Reads a file that holds at least one key, and nothing but keys, blank lines and `#` comments.
    pub fn read(path: &Path) -> Result<Keys, KeyError> {
        let mut bytes = Vec::new();
        File::open(path)
            .and_then(|file| file.take(MAX_FILE_BYTES).read_to_end(&mut bytes))
            .map_err(|cause| KeyError::Unreadable { path: path.to_owned(), cause })?;
        let text = String::from_utf8_lossy(&bytes);
        if text.contains("PRIVATE KEY-----") {
            return Err(KeyError::Private(path.to_owned()));
        }
        let malformed = |line| KeyError::Malformed(path.to_owned(), line);
        let mut keys = Vec::new();
        for (line, number) in text.trim_start_matches('\u{feff}').lines().zip(1..) {
            // What follows the key is its owner's name.
            let first_word = line.split([' ', '\t', '\0']).find(|word| !word.is_empty());
            if let Some(encoded) = first_word.filter(|word| !word.starts_with('#')) {
                keys.push(decode(encoded).ok_or_else(|| malformed(number))?);
            }
        }
        if keys.is_empty() { Err(malformed(1)) } else { Ok(Keys(keys)) }
    }

    pub(crate) fn signed(&self, token: &Token, signature: &[u8]) -> bool {
        let scheme = || Pkcs1v15Sign { hash_len: Some(token.len()), prefix: SHA1_PREFIX.into() };
        self.0.iter().any(|key| key.verify(scheme(), token, signature).is_ok())
    }
}

/// Android's format, all little-endian: the modulus's length in words, a precomputed word, the
/// modulus, a precomputed number of the same length, and the exponent.
fn decode(encoded: &str) -> Option<PublicKey> {
    let bytes = base64::engine::general_purpose::STANDARD.decode(encoded).ok()?;
    if bytes.len() != 8 + 2 * MODULUS_BYTES + 4 || bytes[..4] != (MODULUS_BYTES as u32 / 4).to_le_bytes() {
        return None;
    }
    let modulus = BoxedUint::from_le_slice_vartime(&bytes[8..8 + MODULUS_BYTES]);
    let exponent = u32::from_le_bytes(*bytes.last_chunk()?);
    PublicKey::new(modulus, exponent.into()).ok()
}
