//! The services that a host can open a stream to.

use std::ffi::OsString;
use std::io::{self, Write};
use std::os::unix::ffi::OsStringExt;

use crate::server::Config;
use crate::session::{self, Framing, Request};
use crate::stream::Stream;
use crate::sync;

#[derive(Debug, PartialEq)]
pub(crate) enum Service {
    Shell(Request),
    Sync,
    /// `adb root`, with which many scripts begin. The shell has every right on the device as it is.
    Root,
}

impl Service {
    /// Parses `NAME[,OPTION]…:ARGUMENT`.
    pub fn named(name: &[u8]) -> io::Result<Service> {
        let name = &name[..name.iter().rposition(|byte| *byte != 0).map_or(0, |last| last + 1)];
        let mut halves = name.splitn(2, |byte| *byte == b':');
        let head = String::from_utf8_lossy(halves.next().unwrap_or_default());
        let command = OsString::from_vec(halves.next().unwrap_or_default().to_vec());
        let mut words = head.split(',');
        match words.next() {
            Some("shell") => {
                let mut request =
                    Request { terminal: command.is_empty(), command, framing: Framing::None, term: None };
                for option in words {
                    match option {
                        "v2" => request.framing = Framing::V2,
                        "pty" | "raw" => request.terminal = option == "pty",
                        _ => request.term = option.strip_prefix("TERM=").map(str::to_owned).or(request.term),
                    }
                }
                Ok(Service::Shell(request))
            }
            Some("exec") => {
                Ok(Service::Shell(Request { command, terminal: false, framing: Framing::None, term: None }))
            }
            Some("sync") => Ok(Service::Sync),
            Some("root") => Ok(Service::Root),
            _ => Err(io::Error::new(io::ErrorKind::Unsupported, format!("there is no service {head:?}"))),
        }
    }

    pub fn serve(self, mut stream: &Stream, config: &Config) -> io::Result<()> {
        match self {
            Service::Shell(request) => session::serve(stream, config, &request),
            Service::Sync => sync::serve(stream, config.shell.storage()),
            Service::Root => stream.write_all(b"adbd is already running as root\n"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shell_options_end_at_the_first_colon() {
        let request = Request {
            command: "echo a:b,pty".into(),
            terminal: false,
            framing: Framing::V2,
            term: Some("vt100".into()),
        };
        assert_eq!(
            Service::named(b"shell,v2,TERM=vt100,raw:echo a:b,pty\0").unwrap(),
            Service::Shell(request)
        );
    }

    #[test]
    fn a_shell_without_a_command_gets_a_terminal() {
        assert!(matches!(Service::named(b"shell:"), Ok(Service::Shell(Request { terminal: true, .. }))));
    }
}
