//! `pm list` and `pm path`.

use std::os::unix::ffi::OsStrExt;

use hostdroid_package_manager::is_stopped;
use hostdroid_protocol::device::DeviceDir;
use hostdroid_protocol::pm::PackageSummary;

use super::{last_word, other_option, package_manager};
use crate::{Error, Result, Shell, Words};

pub(super) fn run(shell: &Shell, mut words: Words) -> Result {
    match words.word()?.as_deref() {
        Some("packages" | "package") => packages(shell, words),
        Some("instrumentation") => instrumentation(shell, words),
        Some(other) => Err(Error::new(format!("unknown list type '{other}'"))),
        None => Err(Error::new("didn't specify type of data to list")),
    }
}

pub(super) fn path(shell: &Shell, words: Words) -> Result {
    let name = last_word(words)?;
    let found = package_manager(shell)?.list()?.into_iter().find(|package| package.name == *name);
    let package = found.ok_or_else(|| Error::new(format!("Unknown package: {name}")))?;
    shell.write_bytes(&[b"package:", package.path.as_os_str().as_bytes(), b"\n"].concat())
}

#[derive(Default)]
struct Listing {
    system: Option<bool>,
    enabled: Option<bool>,
    uid: Option<u32>,
    text: String,
    show_path: bool,
    show_version: bool,
    show_stopped: bool,
    show_installer: bool,
    show_uid: bool,
}

impl Listing {
    fn parse(mut words: Words) -> Result<Self> {
        let mut listing = Self::default();
        while let Some(option) = words.option() {
            match option.as_str() {
                "-s" | "-3" => listing.system = Some(option == "-s"),
                "-e" | "-d" => listing.enabled = Some(option == "-e"),
                "--uid" => (listing.uid, listing.show_uid) = (Some(words.parse()?), true),
                "-f" => listing.show_path = true,
                "-U" => listing.show_uid = true,
                "-i" => listing.show_installer = true,
                "--show-versioncode" => listing.show_version = true,
                "--show-stopped" => listing.show_stopped = true,
                "-a" | "-l" | "-u" => {}
                _ => other_option(&option, &mut words)?,
            }
        }
        listing.text = words.word()?.unwrap_or_default();
        words.finish().map(|()| listing)
    }

    fn includes(&self, package: &PackageSummary) -> bool {
        self.system.is_none_or(|system| system == package.system)
            && self.enabled.is_none_or(|enabled| enabled == package.enabled)
            && self.uid.is_none_or(|uid| uid == package.uid.0)
            && package.name.as_str().contains(&self.text)
    }

    fn line(&self, device: &DeviceDir, package: &PackageSummary) -> String {
        let parts = [
            self.show_path.then(|| format!("{}=", package.path.display())),
            Some(package.name.to_string()),
            self.show_version.then(|| format!(" versionCode:{}", package.version_code)),
            self.show_stopped.then(|| format!(" stopped={}", is_stopped(device, &package.name))),
            self.show_installer.then(|| "  installer=null".to_owned()),
            self.show_uid.then(|| format!(" uid:{}", package.uid.0)),
        ];
        format!("package:{}\n", parts.into_iter().flatten().collect::<String>())
    }
}

fn packages(shell: &Shell, words: Words) -> Result {
    let listing = Listing::parse(words)?;
    let (device, packages) = (DeviceDir::new(shell.dir()), package_manager(shell)?.list()?);
    let lines = packages
        .iter()
        .filter(|package| listing.includes(package))
        .map(|package| listing.line(&device, package));
    write!(shell, "{}", lines.collect::<String>())
}

fn instrumentation(shell: &Shell, words: Words) -> Result {
    let Listing { show_path, text: wanted, .. } = Listing::parse(words)?;
    for package in package_manager(shell)?.list()? {
        let path = if show_path { format!("{}=", package.path.display()) } else { String::new() };
        for (name, target) in
            package.instrumentations.iter().filter(|(_, target)| wanted.is_empty() || *target == *wanted)
        {
            writeln!(shell, "instrumentation:{path}{} (target={target})", name.short())?;
        }
    }
    Ok(())
}
