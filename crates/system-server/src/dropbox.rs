//! The latest crash and ANR reports, for `dumpsys dropbox`.

use std::collections::VecDeque;
use std::ffi::CStr;
use std::io::Write;
use std::time::Duration;

use hostdroid_activity_manager::{Report, ReportKind};
use hostdroid_binder::{BinderFeatures, Interface, SpIBinder, StatusCode};

use crate::activity_manager_service::{answer_dump, local_time};
use crate::clock::unix_time;
use crate::server::Server;

const MAX_ENTRIES: usize = 64;
const MAX_ENTRY_BYTES: usize = 32 * 1024;

#[derive(Default)]
pub(crate) struct DropBox {
    oldest_first: VecDeque<Entry>,
}

struct Entry {
    time: Duration,
    tag: String,
    text: String,
}

impl DropBox {
    pub fn add(&mut self, Report { kind, system_app, text }: Report) {
        let origin = if system_app { "system_app" } else { "data_app" };
        let event = match kind {
            ReportKind::Crash => "crash",
            ReportKind::NativeCrash => "native_crash",
            ReportKind::Anr => "anr",
        };
        if self.oldest_first.len() == MAX_ENTRIES {
            self.oldest_first.pop_front();
        }
        let text = text[..text.floor_char_boundary(MAX_ENTRY_BYTES)].to_owned();
        self.oldest_first.push_back(Entry { time: unix_time(), tag: format!("{origin}_{event}"), text });
    }

    /// `dumpsys dropbox [--print] [TAG]…`
    fn dump(&self, args: &[&str]) -> Result<String, String> {
        let (options, tags): (Vec<&str>, Vec<&str>) = args.iter().partition(|arg| arg.starts_with('-'));
        if let Some(unknown) = options.iter().find(|option| !matches!(**option, "-p" | "--print")) {
            return Err(format!("Unknown argument: {unknown}"));
        }
        let mut out =
            format!("Drop box contents: {} entries\nMax entries: {MAX_ENTRIES}\n\n", self.oldest_first.len());
        for Entry { time, tag, text } in
            self.oldest_first.iter().filter(|e| tags.is_empty() || tags.contains(&&*e.tag))
        {
            let heading = format!("{} {tag} (text, {} bytes)", local_time(*time), text.len());
            out += &match options.is_empty() {
                true => format!("{heading}\n    {}\n", text.lines().next().unwrap_or_default()),
                false => format!("{}\n{heading}\n{text}\n\n", "=".repeat(40)),
            };
        }
        Ok(out)
    }
}

/// It has only a dump.
#[hostdroid_binder::interface("com.android.internal.os.IDropBoxManagerService")]
trait IDropBoxManagerService {}

struct DropBoxService(&'static Server);

impl IDropBoxManagerService for DropBoxService {}

impl Interface for DropBoxService {
    fn dump(&self, writer: &mut dyn Write, args: &[&CStr]) -> Result<(), StatusCode> {
        answer_dump(writer, args, |args| self.0.lock().dropbox.dump(args))
    }
}

pub(crate) fn service(server: &'static Server) -> SpIBinder {
    BnDropBoxManagerService::new_binder(DropBoxService(server), BinderFeatures::default()).as_binder()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn oldest_report_makes_room() {
        let mut dropbox = DropBox::default();
        for number in 0..=MAX_ENTRIES {
            dropbox.add(Report {
                kind: ReportKind::Crash,
                system_app: false,
                text: format!("report {number}."),
            });
        }
        let dump = dropbox.dump(&["--print"]).unwrap();
        assert_eq!([dump.contains("report 0."), dump.contains("report 1.")], [false, true]);
    }
}
