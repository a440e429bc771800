//! `pm`: the package manager's commands.

mod change;
mod install;
mod list;
mod query;

use hostdroid_binder::{Status, Strong};
use hostdroid_protocol::pm::{ComponentKind, IPackageManager, SERVICE_NAME};

pub(crate) use self::install::install_path;
use crate::{Error, Result, Shell, Words};

pub(crate) const HELP: &str = "\
Install, list and query packages.

Usage: hostdroid pm COMMAND

  install [OPTIONS] PATH
      PATH is a manifest, an APK, a package's directory or an app's crate; - is stdin.
      --package NAME           names the package, and fills ${applicationId}
      --placeholder KEY=VALUE  fills ${KEY}
      --library FILE           the app's built library
      --release, --profile P   how cargo builds a crate
      -S BYTES                 reads that many bytes from stdin
      -R                       fails if the package is installed
      -d                       allows a lower versionCode
  uninstall [-k] PACKAGE       -k keeps its data
  clear PACKAGE                stops it and deletes its data
  enable|disable|default-state PACKAGE[/CLASS]
  list packages [-f] [-s|-3] [-e|-d] [-U] [-i] [--uid N] [--show-versioncode] [TEXT]
  list instrumentation [-f] [TARGET]
  path PACKAGE
  dump PACKAGE
  resolve-activity [--brief|--components] INTENT
  query-activities|query-services|query-receivers [--brief|--components] INTENT
      INTENT is written as for `am`.

Example:
  hostdroid pm install --package org.example.notes app/src/main/AndroidManifest.xml
  hostdroid pm resolve-activity --components -a android.intent.action.VIEW -d https://notes.example.org/n/7
";

pub(crate) fn run(shell: &Shell, mut words: Words) -> Result {
    let Some(command) = words.word()? else { return Err(Error::verbatim(HELP)) };
    match command.as_str() {
        "install" => install::run(shell, words),
        "uninstall" => change::uninstall(shell, words),
        "clear" => change::clear(shell, words),
        "enable" => change::set_enabled(shell, words, Some(true), "enabled"),
        "disable" => change::set_enabled(shell, words, Some(false), "disabled"),
        "disable-user" => change::set_enabled(shell, words, Some(false), "disabled-user"),
        "default-state" => change::set_enabled(shell, words, None, "default"),
        "list" => list::run(shell, words),
        "path" => list::path(shell, words),
        "dump" => shell.run(["dumpsys", SERVICE_NAME, &last_word(words)?]),
        "resolve-activity" => query::resolve_activity(shell, words),
        "query-activities" => query::query(shell, words, ComponentKind::Activity),
        "query-services" => query::query(shell, words, ComponentKind::Service),
        "query-receivers" => query::query(shell, words, ComponentKind::Receiver),
        "help" | "-h" => write!(shell, "{HELP}"),
        _ => Err(Error::verbatim(format!("Unknown command: {command}\nSee `hostdroid pm --help`."))),
    }
}

fn package_manager(shell: &Shell) -> Result<Strong<dyn IPackageManager>> {
    shell.service(SERVICE_NAME)
}

/// Takes an option that is not the command's own: only `--user`, for the one user that there is.
fn other_option(option: &str, words: &mut Words) -> Result {
    if option != "--user" {
        return Err(Words::unknown_option(option));
    }
    check_user(&words.value()?).map_err(Error::new)
}

fn check_user(user: &str) -> Result<(), String> {
    matches!(user, "0" | "all" | "cur" | "current")
        .then_some(())
        .ok_or_else(|| format!("Bad user number: {user}"))
}

/// The package or component with which a command ends.
fn last_word(mut words: Words) -> Result<String> {
    while let Some(option) = words.option() {
        other_option(&option, &mut words)?;
    }
    let word = words.word()?.ok_or_else(|| Error::new("package name not specified"))?;
    words.finish().map(|()| word)
}

/// The package manager's own words if it refused, or else what became of the call.
fn cause_of(status: &Status) -> String {
    status.message().map_or_else(|| format!("the package manager did not answer: {status}"), str::to_owned)
}

fn failure(cause: impl std::fmt::Display) -> Error {
    Error::verbatim(format!("Failure [{cause}]"))
}

/// Writes a line to stderr, where nobody may be listening.
fn note(text: impl std::fmt::Display) {
    Error::verbatim(text).report();
}
