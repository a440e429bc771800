//! An app that tries out views and the window session.

use hostdroid_app::binder::{self, BinderFeatures, Interface};
use hostdroid_app::view::{Axis, Button, LinearLayout};
use hostdroid_app::{Activity, ActivityContext, Application, Bundle, Context, ShellCommand};
use hostdroid_protocol::process::ActivityToken;
use hostdroid_protocol::window::{
    BnWindowClient, IWindowClient, IWindowManager, InputSeq, Tap, WINDOW_SERVICE,
};

/// Shows the layout that the extra `layout` names.
#[derive(Default)]
struct Layout;

impl Activity for Layout {
    fn on_create(&mut self, cx: &ActivityContext, _: Option<&Bundle>) {
        cx.set_content_view(cx.intent().extras().get_string("layout").unwrap_or_default());
    }
}

/// Shows a button that makes many changes, and one that panics.
#[derive(Default)]
struct Busy;

impl Activity for Busy {
    fn on_create(&mut self, cx: &ActivityContext, _: Option<&Bundle>) {
        let (change, panic) = (Button::new("Change"), Button::new("Panic"));
        let changed = change.clone();
        change.set_on_click_listener(move |_| {
            (1..=100).for_each(|step| changed.set_text(format!("Step {step}")))
        });
        panic.set_on_click_listener(|_| panic!("the listener gave up"));
        let column = LinearLayout::new(Axis::Vertical);
        column.add_view(&change);
        column.add_view(&panic);
        cx.set_content_view(&column);
    }
}

/// Calls the window manager directly: `add TOKEN`, `look` or `tap`.
#[derive(Default)]
struct Intruder;

impl Application for Intruder {
    fn on_shell_command(&mut self, _: &Context, command: ShellCommand) {
        let outcome = intrude(command.args());
        command.answer(outcome.map(|()| String::new()).map_err(|status| status.to_string()));
    }
}

fn intrude(args: &[String]) -> binder::Result<()> {
    let manager = binder::check_interface::<dyn IWindowManager>(WINDOW_SERVICE)?;
    match args {
        [_add, token] => {
            let session =
                manager.open_session(&BnWindowClient::new_binder(Deaf, BinderFeatures::default()))?;
            session.add_window(ActivityToken(token.parse().expect("a token is a number")))
        }
        [verb] if verb == "look" => manager.get_screen().map(drop),
        _ => {
            let (reply, _) = hostdroid_protocol::reply::channel().expect("a socket pair can be made");
            manager.inject_tap(Tap { x: 0, y: 0 }, reply)
        }
    }
}

struct Deaf;

impl Interface for Deaf {}

impl IWindowClient for Deaf {
    fn dispatch_tap(&self, _: ActivityToken, _: InputSeq, _: Tap) -> binder::Result<()> {
        Ok(())
    }
}

hostdroid_app::app! {
    Application ".Intruder" => Intruder,
    Activity ".Layout" => Layout,
    Activity ".Busy" => Busy,
}
