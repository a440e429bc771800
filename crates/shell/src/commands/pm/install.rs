//! `pm install`.

use std::path::{Path, PathBuf};

use hostdroid_installer::{Code, Options, Prepared};
use hostdroid_protocol::device::DeviceDir;
use hostdroid_protocol::pm::InstallOptions;

use super::{cause_of, failure, note, other_option, package_manager};
use crate::{Error, Result, Shell, Words};

/// Android's options that ask for what always happens here, or for what does not apply.
const NO_EFFECT: [&str; 8] =
    ["-r", "-t", "-g", "-f", "--full", "--wait", "--no-streaming", "--bypass-low-target-sdk-block"];
const NO_EFFECT_WITH_VALUE: [&str; 4] = ["-i", "--abi", "--install-location", "--install-reason"];

#[derive(Default)]
struct Request {
    path: Option<PathBuf>,
    size: Option<u64>,
    read: Options,
    install: InstallOptions,
}

pub(super) fn run(shell: &Shell, words: Words) -> Result {
    let prepared = install(shell, &parse(words)?)?;
    // adb takes an install to have failed unless this comes first, and it reads stderr too.
    writeln!(shell, "Success")?;
    report(&prepared);
    Ok(())
}

/// Installs `path` without a word on stdout, which belongs to the command that is run next.
pub(crate) fn install_path(shell: &Shell, path: &Path) -> Result {
    install(shell, &Request { path: Some(path.to_owned()), ..Request::default() })
        .map(|prepared| report(&prepared))
}

fn install(shell: &Shell, request: &Request) -> Result<Prepared> {
    // With no device, say so before building anything.
    shell.init()?;
    let device = DeviceDir::new(shell.dir());
    let prepared = match request.path.as_deref().filter(|path| *path != Path::new("-")) {
        Some(path) => hostdroid_installer::prepare(&device, &shell.host_path(path)?, &request.read),
        None => hostdroid_installer::prepare_stream(
            &device,
            &mut std::io::stdin().lock(),
            request.size,
            &request.read,
        ),
    };
    let prepared = prepared.map_err(failure)?;
    package_manager(shell)?
        .install(prepared.stage.name(), request.install)
        .map_err(|status| failure(cause_of(&status)))?;
    Ok(prepared)
}

fn report(Prepared { package, code, warnings, .. }: &Prepared) {
    warnings.iter().for_each(|warning| note(format_args!("Warning: {warning}")));
    match code {
        Code::Library => {}
        Code::None => note(format_args!("Note: {package} has no library, so it runs on stand-ins.")),
        Code::Dex => note(format_args!("Note: dex code is not run, so {package} runs on stand-ins.")),
    }
}

fn parse(mut words: Words) -> Result<Request> {
    let mut request = Request::default();
    while !words.is_empty() {
        match words.option() {
            Some(option) => match option.split_once('=') {
                Some((name, value)) => apply(&mut request, name, &mut Words::new([value]))?,
                None => apply(&mut request, &option, &mut words)?,
            },
            None if request.path.is_none() => request.path = Some(words.path()?),
            None => words.finish()?,
        }
    }
    if request.path.is_none() && request.size.is_none() {
        return Err(Error::new("must either specify a package size or an APK file"));
    }
    Ok(request)
}

fn apply(request: &mut Request, option: &str, words: &mut Words) -> Result {
    match option {
        "--package" | "--pkg" => request.read.build.package = Some(words.value()?.parse()?),
        "--placeholder" => {
            let pair = words.value()?;
            let (key, value) = pair
                .split_once('=')
                .ok_or_else(|| Error::new(format!("--placeholder takes KEY=VALUE, not \"{pair}\"")))?;
            request.read.build.placeholders.insert(key.to_owned(), value.to_owned());
        }
        "--library" => request.read.library = Some(words.path()?),
        "--release" => request.read.cargo_args.push(option.to_owned()),
        "--profile" => request.read.cargo_args.push(format!("--profile={}", words.value()?)),
        "-S" => request.size = Some(words.parse()?),
        "-R" => request.install.forbid_replacing = true,
        "-d" => request.install.allow_downgrade = true,
        _ if NO_EFFECT.contains(&option) => {}
        _ if NO_EFFECT_WITH_VALUE.contains(&option) => drop(words.value()?),
        _ => other_option(option, words)?,
    }
    Ok(())
}
