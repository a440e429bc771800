//! `logcat`.

mod filter;
mod format;

use std::ops::ControlFlow;

use clap::Args;
use hostdroid_journal::{Buffer, LogCursor, LogEntry, Topic};
use regex_lite::Regex;

use self::filter::{Start, TagFilter};
use self::format::Format;
use crate::cli::Run;
use crate::follow::follow;
use crate::{Error, Result, Shell};

const DEFAULT_BUFFERS: [Buffer; 3] = [Buffer::Main, Buffer::System, Buffer::Crash];
/// Android has these too. Nothing writes to them here.
const EMPTY_BUFFERS: [&str; 4] = ["radio", "kernel", "security", "stats"];

/// Print the device's log, and go on printing as it grows
#[derive(Args)]
#[command(
    args_override_self = true,
    after_help = "Example:\n  hostdroid logcat -d -v brief ActivityManager:I '*:S'"
)]
pub(super) struct Logcat {
    /// Print what is there, and exit
    #[arg(short)]
    dump: bool,
    /// Empty the buffers, and exit
    #[arg(short, long)]
    clear: bool,
    /// Print the size of each buffer, and exit
    #[arg(short = 'g', long)]
    buffer_size: bool,
    /// main, system, crash, events, default or all
    #[arg(short, long = "buffer", value_name = "BUFFER", value_delimiter = ',')]
    buffers: Vec<String>,
    /// brief, long, process, raw, tag, thread, threadtime or time; and any of color, epoch, monotonic,
    /// nsec, printable, usec and year
    #[arg(short = 'v', long = "format", value_name = "FORMAT", value_delimiter = ',')]
    formats: Vec<String>,
    /// Print a divider at every change of buffer
    #[arg(short = 'D', long)]
    dividers: bool,
    /// Print only the tags that a filter names
    #[arg(short)]
    silent: bool,
    /// Print only what this process has logged
    #[arg(long)]
    pid: Option<i32>,
    /// Print only the messages that match
    #[arg(short = 'e', long, value_name = "EXPR")]
    regex: Option<Regex>,
    /// Exit after printing this many entries
    #[arg(short, long, value_name = "COUNT")]
    max_count: Option<usize>,
    /// Like -T, and exit
    #[arg(short, value_name = "COUNT|TIME")]
    tail: Option<Start>,
    /// Begin with the last COUNT entries, or at '[YYYY-]MM-DD hh:mm:ss.mmm', or at a Unix time 'sssss.mmm'
    #[arg(short = 'T', value_name = "COUNT|TIME")]
    start: Option<Start>,
    /// The least priority to print for a tag, or for * as the default: V, D, I, W, E, F, or S for none
    #[arg(value_name = "TAG[:PRIORITY]")]
    filters: Vec<String>,
}

impl Run for Logcat {
    fn run(self, shell: &Shell) -> Result {
        let buffers = self.buffers()?;
        let journal = shell.journal()?;
        let mut printer = self.printer(shell)?;
        shell.init()?.flush_output()?;
        if self.clear {
            buffers.iter().for_each(|buffer| journal.clear_log(*buffer));
            return Ok(());
        }
        if self.buffer_size {
            let size = |buffer: &Buffer| {
                writeln!(shell, "{}: ring buffer is {} KiB", buffer.name(), buffer.capacity() / 1024)
            };
            return buffers.iter().try_for_each(size);
        }
        let mut cursor = LogCursor::new(&buffers);
        let mut read = || {
            journal
                .read_log(&mut cursor)
                .into_iter()
                .filter(|entry| self.pid.is_none_or(|pid| pid == entry.writer.pid))
                .collect::<Vec<_>>()
        };
        let mut backlog = read();
        if let Some(start) = self.tail.as_ref().or(self.start.as_ref()) {
            start.apply(&mut backlog, journal.boot_time());
        }
        if printer.print(&backlog)?.is_break() || self.dump || self.tail.is_some() {
            return Ok(());
        }
        follow(shell, Topic::Log, || printer.print(&read()))
    }
}

impl Logcat {
    fn buffers(&self) -> Result<Vec<Buffer>> {
        let mut chosen = if self.buffers.is_empty() { DEFAULT_BUFFERS.to_vec() } else { Vec::new() };
        for name in &self.buffers {
            match (name.as_str(), Buffer::ALL.into_iter().find(|buffer| buffer.name() == name)) {
                (_, Some(buffer)) => chosen.push(buffer),
                ("default", _) => chosen.extend(DEFAULT_BUFFERS),
                ("all", _) => chosen.extend(Buffer::ALL),
                (name, _) if EMPTY_BUFFERS.contains(&name) => {}
                _ => return Err(Error::new(format!("Unknown buffer '{name}' listed for -b."))),
            }
        }
        Ok(chosen)
    }

    fn printer<'a>(&'a self, shell: &'a Shell) -> Result<Printer<'a>> {
        let from_environment = std::env::var("ANDROID_LOG_TAGS").into_iter().collect::<Vec<_>>();
        let filters = if self.filters.is_empty() { &from_environment } else { &self.filters };
        Ok(Printer {
            shell,
            options: self,
            tags: TagFilter::parse(self.silent, filters)?,
            format: Format::parse(&self.formats, shell.use_color(), shell.journal()?.boot_time())?,
            left: self.max_count.unwrap_or(usize::MAX),
            begun: Vec::new(),
            last_buffer: None,
        })
    }
}

struct Printer<'a> {
    shell: &'a Shell,
    options: &'a Logcat,
    tags: TagFilter,
    format: Format,
    /// How many more entries may be printed.
    left: usize,
    begun: Vec<Buffer>,
    last_buffer: Option<Buffer>,
}

impl Printer<'_> {
    fn print(&mut self, entries: &[LogEntry]) -> Result<ControlFlow<()>> {
        let mut text = String::new();
        for entry in entries {
            let matches = self.options.regex.as_ref().is_none_or(|regex| regex.is_match(&entry.message));
            if self.left > 0 && matches && self.tags.passes(entry) {
                self.divide(entry.buffer, &mut text);
                self.format.write(entry, &mut text);
                self.left -= 1;
            }
        }
        self.shell.write_bytes(text.as_bytes())?;
        Ok(if self.left == 0 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
    }

    fn divide(&mut self, buffer: Buffer, text: &mut String) {
        let changed = self.last_buffer.replace(buffer) != Some(buffer);
        if !self.begun.contains(&buffer) {
            self.begun.push(buffer);
            *text += &format!("--------- beginning of {}\n", buffer.name());
        } else if changed && self.options.dividers {
            *text += &format!("--------- switch to {}\n", buffer.name());
        }
    }
}
