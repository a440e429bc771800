//! `am instrument`, in Android's format.

use std::sync::mpsc::{self, SyncSender};

use hostdroid_binder::{BinderFeatures, Interface, StatusCode};
use hostdroid_protocol::component::{
    Answer, BnInstrumentationWatcher, ComponentCommand, ComponentError, IInstrumentationWatcher,
    InstrumentationRequest, InstrumentationResult, Session,
};
use hostdroid_protocol::content::{Bundle, ComponentName};

use super::user;
use crate::{Error, Result, Shell, Words};

/// The status code of a run that couldn't start.
const STATUS_ERROR: i32 = -1;

struct Options {
    wait: bool,
    raw: bool,
    request: InstrumentationRequest,
}

fn parse(mut words: Words) -> Result<Options> {
    let (mut wait, mut raw, mut restart, mut arguments) = (false, false, true, Bundle::new());
    while let Some(option) = words.option() {
        match &*option {
            "-w" => wait = true,
            "-r" => raw = true,
            "-e" => arguments.put(words.value()?, words.value()?),
            "--no-restart" => restart = false,
            "--user" => user(&mut words)?,
            // Test tools pass these, and there is nothing here for them to turn off.
            "--no-window-animation"
            | "--no_window_animation"
            | "--no-hidden-api-checks"
            | "--no-test-api-access"
            | "--no-isolated-storage" => {}
            _ => return Err(Words::unknown_option(&option)),
        }
    }
    let name: ComponentName = words.parse()?;
    words.finish()?;
    Ok(Options { wait, raw, request: InstrumentationRequest { name, arguments, watcher: None, restart } })
}

enum News {
    Status(i32, Bundle),
    End(Answer<InstrumentationResult>),
}

/// Passes statuses to the thread that prints, and holds the app up while that is behind.
struct Watcher(SyncSender<News>);

impl Interface for Watcher {}

impl IInstrumentationWatcher for Watcher {
    fn instrumentation_status(&self, code: i32, status: &Bundle) -> hostdroid_binder::Result<()> {
        self.0.send(News::Status(code, status.clone())).map_err(|_| StatusCode::DEAD_OBJECT.into())
    }
}

pub(super) fn run(shell: &Shell, words: Words) -> Result {
    let Options { wait, raw, mut request } = parse(words)?;
    let (session, name) = (Session::open(&shell.services()?)?, request.name.clone());
    let (sender, news) = mpsc::sync_channel(0);
    request.watcher = wait
        .then(|| BnInstrumentationWatcher::new_binder(Watcher(sender.clone()), BinderFeatures::default()));
    if let Err(cause) = session.manager().start_instrumentation(request)? {
        let status = Bundle::new().with("Error", cause.to_string()).with("id", "ActivityManagerService");
        write!(shell, "{}", Report::Status.format(STATUS_ERROR, &status, raw))?;
        writeln!(shell, "INSTRUMENTATION_FAILED: {name}")?;
        return Err(Error::verbatim(format!("INSTRUMENTATION_FAILED: {name}: {cause}")));
    }
    if !wait {
        return Ok(());
    }
    std::thread::Builder::new().spawn(move || sender.send(News::End(await_result(&session))))?;
    loop {
        match news.recv()? {
            News::Status(code, status) => write!(shell, "{}", Report::Status.format(code, &status, raw))?,
            News::End(Ok(end)) => {
                return write!(shell, "{}", Report::Result.format(end.code, &end.results, raw));
            }
            News::End(Err(ComponentError::DeadObject)) => {
                writeln!(shell, "INSTRUMENTATION_ABORTED: System has crashed.")?;
                return Err(Error::new("system_server died during the run"));
            }
            News::End(Err(cause)) => return Err(cause.into()),
        }
    }
}

fn await_result(session: &Session) -> Answer<InstrumentationResult> {
    loop {
        if let Some(ComponentCommand::InstrumentationFinished(result)) = session.next_command(None)? {
            return Ok(result);
        }
    }
}

#[derive(Clone, Copy)]
enum Report {
    Status,
    Result,
}

impl Report {
    /// Unless `raw`, a bundle with a `stream` is only that text.
    fn format(self, code: i32, bundle: &Bundle, raw: bool) -> String {
        let (entry_label, code_label, after_stream) = match self {
            Self::Status => ("STATUS", "STATUS_CODE", ""),
            Self::Result => ("RESULT", "CODE", "\n"),
        };
        if let Some(stream) = bundle.get_string("stream").filter(|_| !raw) {
            return format!("{stream}{after_stream}");
        }
        let entries =
            bundle.iter().map(|(key, value)| format!("INSTRUMENTATION_{entry_label}: {key}={value}\n"));
        entries.chain([format!("INSTRUMENTATION_{code_label}: {code}\n")]).collect()
    }
}
