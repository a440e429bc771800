//! An app that makes work for init and the zygote on command.

use std::io::{self, Write};
use std::process::Command;

use hostdroid_app::{Application, Context, ShellCommand, tracing};

#[derive(Default)]
struct App;

impl Application for App {
    fn on_shell_command(&mut self, _: &Context, command: ShellCommand) {
        let outcome = run(&command.args().iter().map(String::as_str).collect::<Vec<_>>());
        command.answer(outcome.map_err(|error| error.to_string()));
    }
}

fn run(args: &[&str]) -> io::Result<String> {
    match args {
        ["spawn"] => return Ok(Command::new("sleep").arg("600").spawn()?.id().to_string()),
        ["half-a-line"] => eprint!("no newline"),
        ["log", tag, message] => tracing::info!(tag, "{message}"),
        ["warn", tag, message] => tracing::warn!(tag, "{message}"),
        ["log-a-lot"] => (0..30_000).for_each(|number| tracing::info!("line {number} {:100}", "")),
        ["flood"] => drop(std::thread::spawn(|| while writeln!(io::stdout(), "flood").is_ok() {})),
        _ => return Err(io::Error::other("no such action")),
    }
    Ok(String::new())
}

hostdroid_app::app! {
    Application ".App" => App,
}
