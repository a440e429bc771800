//! `bmgr`: the backup manager. The system brings an app's agent up, and this command calls it.

mod agent;
mod store;

use hostdroid_protocol::content::PackageName;
use hostdroid_protocol::pm::{self, IPackageManager};

use self::agent::Failure;
use self::store::Store;
use crate::{Error, Result, Shell, Words};

pub(super) const HELP: &str = "\
Back apps up and restore them, as Android's bmgr does.

Usage: hostdroid bmgr COMMAND
  backupnow PACKAGE... | --all   Back up now
  fullbackup PACKAGE...          The same
  backup PACKAGE                 Back up at the next `run`
  run
  restore [1] PACKAGE...         Restore the latest backup; `restore 1` restores every package
  wipe [TRANSPORT] PACKAGE       Delete the backup
  list sets | list transports
  enabled | enable true | transport TRANSPORT

A device has one transport, which is always on, and one set, whose token is 1.

Example:
  hostdroid bmgr backupnow org.example.notes
";

const TRANSPORT: &str = "com.android.localtransport/.LocalTransport";
const SET_TOKEN: &str = "1";

pub(super) fn run(shell: &Shell, mut words: Words) -> Result {
    let words = words.rest()?;
    let words: Vec<&str> = words.iter().map(String::as_str).collect();
    shell.services()?;
    let store = Store::open(shell.dir())?;
    match words[..] {
        [] => Err(Error::verbatim(HELP)),
        ["backupnow", ref rest @ ..] | ["fullbackup", ref rest @ ..] => back_up_now(shell, &store, rest),
        ["backup", package] => store.set_pending(&installed_package(shell, package)?),
        ["run"] => back_up(shell, &store, &store.take_pending()?, |_| true),
        ["restore", SET_TOKEN] => {
            let installed = installed(shell)?;
            restore(shell, &store, store.packages()?.iter().filter(|package| installed.contains(package)))
        }
        ["restore", SET_TOKEN, ref rest @ ..] | ["restore", ref rest @ ..] => {
            restore(shell, &store, names(rest)?.iter())
        }
        ["wipe", package] | ["wipe", TRANSPORT, package] => {
            store.wipe(&package.parse()?)?;
            writeln!(shell, "Wiped backup data for {package} on {TRANSPORT}")
        }
        ["list", "sets"] if store.packages()?.is_empty() => writeln!(shell, "No restore sets"),
        ["list", "sets"] => writeln!(shell, "  {SET_TOKEN} : Local disk image"),
        ["list", "transports"] => writeln!(shell, "  * {TRANSPORT}"),
        ["enabled"] => writeln!(shell, "Backup Manager currently enabled"),
        ["enable", "true"] => writeln!(shell, "Backup Manager now enabled"),
        ["transport", TRANSPORT] => writeln!(shell, "Selected transport {TRANSPORT} (formerly {TRANSPORT})"),
        ["enable", _] | ["transport", _] => {
            Err(Error::new(format!("the only transport is {TRANSPORT}, and it is always on")))
        }
        _ => Err(Error::verbatim(format!("Unknown command: {}\n\n{HELP}", words.join(" ")))),
    }
}

fn names(words: &[&str]) -> Result<Vec<PackageName>> {
    if words.is_empty() {
        return Err(Error::new("no package given"));
    }
    Ok(words.iter().map(|word| word.parse()).collect::<Result<_, _>>()?)
}

/// The enabled packages that aren't the system's.
fn installed(shell: &Shell) -> Result<Vec<PackageName>> {
    let packages = shell.service::<dyn IPackageManager>(pm::SERVICE_NAME)?.list()?;
    Ok(packages
        .into_iter()
        .filter(|package| package.enabled && !package.system)
        .map(|package| package.name)
        .collect())
}

fn installed_package(shell: &Shell, name: &str) -> Result<PackageName> {
    let package = installed(shell)?.into_iter().find(|package| package == name);
    package.ok_or_else(|| Error::new(format!("{name} is not an installed app")))
}

fn back_up_now(shell: &Shell, store: &Store, words: &[&str]) -> Result {
    // Every backup is whole, so these change nothing.
    let words: Vec<_> = words
        .iter()
        .copied()
        .filter(|word| !matches!(*word, "--incremental" | "--non-incremental"))
        .collect();
    match words[..] {
        ["--all"] => {
            back_up(shell, store, &installed(shell)?, |failure| !matches!(failure, Failure::NotAllowed(_)))
        }
        _ => back_up(shell, store, &names(&words)?, |_| true),
    }
}

/// `matters` says which failures fail the command.
fn back_up(shell: &Shell, store: &Store, packages: &[PackageName], matters: fn(&Failure) -> bool) -> Result {
    writeln!(shell, "Running incremental backup for {} requested packages.", packages.len())?;
    let mut failures = Vec::new();
    for package in packages {
        let result = agent::back_up(shell, store, package);
        let verdict = result.as_ref().map_or_else(Failure::verdict, |()| "Success");
        writeln!(shell, "Package {package} with result: {verdict}")?;
        failures.extend(
            result.err().filter(matters).map(|failure| format!("can't back {package} up: {failure}")),
        );
    }
    writeln!(
        shell,
        "Backup finished with result: {}",
        if failures.is_empty() { "Success" } else { "Failure" }
    )?;
    if failures.is_empty() { Ok(()) } else { Err(Error::new(failures.join("\n"))) }
}

fn restore<'a>(shell: &Shell, store: &Store, packages: impl Iterator<Item = &'a PackageName>) -> Result {
    let packages: Vec<_> = packages.collect();
    writeln!(shell, "restoreStarting: {} packages", packages.len())?;
    let mut failures = Vec::new();
    for (index, package) in packages.into_iter().enumerate() {
        writeln!(shell, "onUpdate: {index} = {package}")?;
        let result = agent::restore(shell, store, package);
        failures.extend(result.err().map(|failure| format!("can't restore {package}: {failure}")));
    }
    writeln!(shell, "restoreFinished: {}\ndone", if failures.is_empty() { 0 } else { -1 })?;
    if failures.is_empty() { Ok(()) } else { Err(Error::new(failures.join("\n"))) }
}
