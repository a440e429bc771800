//! `service`.

use std::fmt::Write;

use hostdroid_binder::codegen::{InterfaceInfo, MethodInfo, Parcel, transact};
use hostdroid_binder::{IBinder, SpIBinder};

use crate::{Error, Result, Shell, Words};

pub(super) const HELP: &str = "\
List, check and call the services of the service manager.

Usage: hostdroid service list
       hostdroid service check NAME
       hostdroid service call NAME CODE [i32 N | i64 N | f N | d N | bool true|false | s16 TEXT | null]...

`call` sends the arguments in hostdroid's own encoding, so each must have the type that the method
declares, and it prints the reply's bytes in that encoding.

Example:
  hostdroid service check activity
";

/// Android's exit code for a service that isn't there.
const NO_SUCH_SERVICE: u8 = 10;
const ROW: usize = 16;

pub(super) fn run(shell: &Shell, mut words: Words) -> Result {
    match words.word()?.as_deref() {
        Some("list") => list(shell),
        Some("check") => {
            let name = words.value()?;
            let found = if shell.services()?.check_service(&name)?.is_some() { "found" } else { "not found" };
            writeln!(shell, "Service {name}: {found}")
        }
        Some("call") => call(shell, words),
        Some(other) => Err(Error::verbatim(format!("service: Unknown command {other}\n{HELP}"))),
        None => Err(Error::verbatim(HELP)),
    }
}

fn list(shell: &Shell) -> Result {
    let services = shell.services()?;
    let names = services.list_services()?;
    writeln!(shell, "Found {} services:", names.len())?;
    for (index, name) in names.iter().enumerate() {
        let descriptor = services.check_service(name)?.and_then(|service| descriptor_in_time(&service));
        writeln!(shell, "{index}\t{name}: [{}]", descriptor.unwrap_or_default())?;
    }
    Ok(())
}

/// The service's own process has to answer, and it may be stopped.
fn descriptor_in_time(service: &SpIBinder) -> Option<String> {
    let (sender, answer) = std::sync::mpsc::channel();
    let service = service.clone();
    std::thread::Builder::new().spawn(move || sender.send(service.interface_descriptor())).ok()?;
    answer.recv_timeout(std::time::Duration::from_secs(2)).ok()?.ok()
}

fn call(shell: &Shell, mut words: Words) -> Result {
    let (name, code) = (words.value()?, words.parse()?);
    let arguments = std::iter::from_fn(|| (!words.is_empty()).then(|| Argument::parse(&mut words)))
        .collect::<Result<Vec<_>>>()?;
    let Some(service) = shell.services()?.check_service(&name)? else {
        return Err(
            Error::verbatim(format!("service: Service {name} does not exist")).with_code(NO_SUCH_SERVICE)
        );
    };
    let request = Parcel::encode(|writer| {
        arguments.iter().try_for_each(|argument| match argument {
            Argument::I32(value) => writer.write(value),
            Argument::I64(value) => writer.write(value),
            Argument::Float(value) => writer.write(value),
            Argument::Double(value) => writer.write(value),
            Argument::Bool(value) => writer.write(value),
            Argument::Text(value) => writer.write(value),
            Argument::Null => writer.write(&None::<()>),
        })
    })?;
    // Binder wants descriptions that live for ever, and this process makes one call.
    let methods = vec![MethodInfo { name: "call", code, oneway: false }].leak();
    let interface = Box::leak(Box::new(InterfaceInfo::new(service.interface_descriptor()?.leak(), methods)));
    let reply = transact(&service, interface, 0, request)?;
    let bytes = reply.decode(|reader| {
        std::iter::from_fn(|| reader.has_more().then(|| reader.read())).collect::<Result<Vec<u8>, _>>()
    })?;
    writeln!(shell, "Result: Parcel({})", dump(&bytes))
}

enum Argument {
    I32(i32),
    I64(i64),
    Float(f32),
    Double(f64),
    Bool(bool),
    Text(String),
    Null,
}

impl Argument {
    fn parse(words: &mut Words) -> Result<Self> {
        Ok(match words.value()?.as_str() {
            "i32" => Self::I32(words.parse()?),
            "i64" => Self::I64(words.parse()?),
            "f" => Self::Float(words.parse()?),
            "d" => Self::Double(words.parse()?),
            "bool" => Self::Bool(words.parse()?),
            "s16" => Self::Text(words.value()?),
            "null" => Self::Null,
            other => return Err(Error::verbatim(format!("service: unknown option {other}"))),
        })
    }
}

/// Little-endian words and their text, as Android prints a parcel.
fn dump(bytes: &[u8]) -> String {
    match bytes.len() {
        0 => "NULL".to_owned(),
        1..=ROW => format!("\t{}", row(bytes)),
        _ => bytes.chunks(ROW).enumerate().fold("\t".to_owned(), |mut text, (index, bytes)| {
            let _ = write!(text, "\n0x{:08x}: {}", index * ROW, row(bytes));
            text
        }),
    }
}

fn row(bytes: &[u8]) -> String {
    let word =
        |bytes: &[u8]| format!("{:08x} ", bytes.iter().rfold(0, |word, byte| word << 8 | u32::from(*byte)));
    let shown = |byte: &u8| if byte.is_ascii_graphic() || *byte == b' ' { char::from(*byte) } else { '.' };
    format!(
        "{}  '{}'",
        bytes.chunks(4).map(word).collect::<String>(),
        bytes.iter().map(shown).collect::<String>()
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn short_reply_is_one_line_of_words_and_text() {
        assert_eq!(dump(b"\x01\0\0\0hi"), "\t00000001 00006968   '....hi'");
    }
}
