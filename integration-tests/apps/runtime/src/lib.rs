//! An app that tries out the app runtime on command.

use std::time::Duration;

use hostdroid_app::binder::{self, BinderFeatures, Interface, Strong, ThreadState};
use hostdroid_app::{AppComponentFactory, Application, Classes, Context, ShellCommand, tracing};

/// Served by the test.
#[binder::interface("test.IPeer", crate = hostdroid_app::binder)]
trait IPeer {
    /// Doesn't return while the test runs.
    fn stall(&self) -> binder::Result<()>;

    /// Calls `stall` on `other`, and returns its error.
    fn try_out(&self, other: &Strong<dyn IPeer>) -> binder::Result<String>;
}

#[derive(Default)]
struct Factory;

impl AppComponentFactory for Factory {
    fn instantiate_application(&self, _: &Classes, class: &str) -> Option<Box<dyn Application>> {
        Some(Box::new(App { made_as: class.to_owned() }))
    }
}

struct App {
    made_as: String,
}

impl Application for App {
    fn on_shell_command(&mut self, cx: &Context, command: ShellCommand) {
        let args: Vec<&str> = command.args().iter().map(String::as_str).collect();
        let outcome = self.run(cx, &args);
        command.answer(outcome.map_err(|error| error.to_string()));
    }
}

impl App {
    fn run(&self, cx: &Context, args: &[&str]) -> Result<String, Box<dyn std::error::Error>> {
        match args {
            ["made-as"] => return Ok(self.made_as.clone()),
            ["uid"] => return Ok(ThreadState::get_calling_uid().to_string()),
            ["read"] => return Ok(std::fs::read_to_string(cx.files_dir().join("note"))?),
            ["last-exit"] => return Ok(format!("{:?}", cx.historical_process_exit_reasons()?[0].reason)),
            ["write", text] => std::fs::write(cx.files_dir().join("note"), text)?,
            ["say"] => {
                println!("said on stdout");
                eprintln!("said on stderr");
                tracing::warn!(tag = "Runtime", "said with tracing");
            }
            ["panic-on-a-thread"] => {
                drop(std::thread::Builder::new().name("worker".into()).spawn(|| panic!("oops"))?)
            }
            ["catch-a-panic"] => drop(std::panic::catch_unwind(|| panic!("caught"))),
            ["abort"] => drop(cx.main_handler().post(|| std::process::abort())?),
            ["post-chain", count] => post_chain(cx.clone(), count.parse()?),
            ["post-far-ahead"] => drop(cx.main_handler().post_delayed(Duration::from_secs(3600), || {})?),
            ["stall"] => {
                let peer = binder::check_interface::<dyn IPeer>("peer")?;
                cx.main_handler().post(move || drop(peer.stall()))?;
            }
            ["serve-a-panic"] => {
                let panicky = BnPeer::new_binder(Panicky, BinderFeatures::default());
                return Ok(binder::check_interface::<dyn IPeer>("peer")?.try_out(&panicky)?);
            }
            _ => return Err("no such action".into()),
        }
        Ok(String::new())
    }
}

fn post_chain(cx: Context, left: u32) {
    match left {
        0 => tracing::info!("the chain has ended"),
        _ => drop(cx.main_handler().post(move || post_chain(cx, left - 1))),
    }
}

struct Panicky;

impl Interface for Panicky {}

impl IPeer for Panicky {
    fn stall(&self) -> binder::Result<()> {
        panic!("in a handler")
    }

    fn try_out(&self, _: &Strong<dyn IPeer>) -> binder::Result<String> {
        Err(binder::StatusCode::INVALID_OPERATION.into())
    }
}

hostdroid_app::app! {
    AppComponentFactory ".Factory" => Factory,
}
