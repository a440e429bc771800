//! `getprop`: the system properties that scripts ask a device for.

use std::collections::BTreeMap;

use hostdroid_adbd::PRODUCT;
use hostdroid_protocol::content::Configuration;

use crate::{Result, Shell, Words};

pub(super) const HELP: &str = "\
Print a system property, or all of them.

Usage: hostdroid getprop [NAME [DEFAULT]]

Example:
  hostdroid getprop sys.boot_completed";

const FIXED: [(&str, &str); 24] = [
    ("dev.bootcomplete", "1"),
    ("init.svc.bootanim", "stopped"),
    ("init.svc.zygote", "running"),
    ("ro.adb.secure", "1"),
    ("ro.build.characteristics", "default"),
    ("ro.build.display.id", concat!("hostdroid ", env!("CARGO_PKG_VERSION"))),
    ("ro.build.id", env!("CARGO_PKG_VERSION")),
    ("ro.build.tags", "test-keys"),
    ("ro.build.type", "userdebug"),
    ("ro.build.version.codename", "REL"),
    ("ro.build.version.incremental", env!("CARGO_PKG_VERSION")),
    ("ro.build.version.preview_sdk", "0"),
    ("ro.build.version.release", "14"),
    ("ro.build.version.release_or_codename", "14"),
    ("ro.build.version.sdk", "34"),
    ("ro.debuggable", "1"),
    ("ro.hardware", PRODUCT),
    ("ro.product.brand", PRODUCT),
    ("ro.product.device", PRODUCT),
    ("ro.product.manufacturer", PRODUCT),
    ("ro.product.model", PRODUCT),
    ("ro.product.name", PRODUCT),
    ("ro.serialno", PRODUCT),
    ("sys.boot_completed", "1"),
];

pub(super) fn run(shell: &Shell, mut words: Words) -> Result {
    if let Some(option) = words.option() {
        return Err(Words::unknown_option(&option));
    }
    let (name, default) = (words.word()?, words.word()?);
    words.finish()?;
    let mut properties = properties(shell)?;
    match name {
        Some(name) => writeln!(shell, "{}", properties.remove(name.as_str()).or(default).unwrap_or_default()),
        None => properties.iter().try_for_each(|(name, value)| writeln!(shell, "[{name}]: [{value}]")),
    }
}

/// Waits through a reboot of the framework, so that `sys.boot_completed` is true when it is printed.
fn properties(shell: &Shell) -> Result<BTreeMap<&'static str, String>> {
    let init = shell.init()?;
    init.await_framework()?;
    let abi = match std::env::consts::ARCH {
        "aarch64" => "arm64-v8a",
        "arm" => "armeabi-v7a",
        other => other,
    };
    let (factory, version) = (Configuration::default(), env!("CARGO_PKG_VERSION"));
    let mut properties: BTreeMap<_, _> =
        FIXED.into_iter().map(|(name, value)| (name, value.to_owned())).collect();
    properties.extend([
        (
            "ro.build.fingerprint",
            format!("{PRODUCT}/{PRODUCT}/{PRODUCT}:14/{version}/{version}:userdebug/test-keys"),
        ),
        ("ro.product.cpu.abi", abi.to_owned()),
        ("ro.product.cpu.abilist", abi.to_owned()),
        ("ro.product.locale", factory.locale),
        ("ro.sf.lcd_density", factory.density_dpi.to_string()),
    ]);
    properties.extend(init.adb_port().map(|port| ("service.adb.tcp.port", port.to_string())));
    Ok(properties)
}
