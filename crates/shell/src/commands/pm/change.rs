//! `pm uninstall`, `clear`, `enable` and `disable`.

use hostdroid_protocol::content::{ComponentName, PackageName};

use super::{cause_of, failure, last_word, other_option, package_manager};
use crate::{Error, Result, Shell, Words};

pub(super) fn uninstall(shell: &Shell, mut words: Words) -> Result {
    let mut keep_data = false;
    while let Some(option) = words.option() {
        match option.as_str() {
            "-k" => keep_data = true,
            _ => other_option(&option, &mut words)?,
        }
    }
    let package = last_word(words)?.parse()?;
    package_manager(shell)?.uninstall(&package, keep_data).map_err(|status| failure(cause_of(&status)))?;
    writeln!(shell, "Success")
}

pub(super) fn clear(shell: &Shell, words: Words) -> Result {
    let package = last_word(words)?.parse()?;
    let cleared = package_manager(shell)?.clear_data(&package);
    cleared.map_err(|status| Error::verbatim(format!("Failed\n{}", cause_of(&status))))?;
    writeln!(shell, "Success")
}

pub(super) fn set_enabled(shell: &Shell, words: Words, enabled: Option<bool>, state: &str) -> Result {
    let target = last_word(words)?;
    let (package, class, subject) = if target.contains('/') {
        let name: ComponentName = target.parse()?;
        (name.package().clone(), Some(name.class().to_owned()), format!("Component {{{name}}}"))
    } else {
        (PackageName::new(&target)?, None, format!("Package {target}"))
    };
    package_manager(shell)?
        .set_enabled(&package, class, enabled)
        .map_err(|status| Error::new(cause_of(&status)))?;
    writeln!(shell, "{subject} new state: {state}")
}
