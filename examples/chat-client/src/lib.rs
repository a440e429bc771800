//! A client that outlives its service, and picks up where it left off. `chat-service` is the other half.
//!
//! `hostdroid act top say hello` makes it speak, and logcat shows what it hears.

use hostdroid_app::binder::{BinderFeatures, Interface, Result, SpIBinder, Strong};
use hostdroid_app::{
    Activity, ActivityContext, ActivityHandle, BindFlags, Bundle, ComponentName, Context, Intent,
    ServiceBinding, ServiceConnection, ShellCommand,
};

use crate::aidl::org::example::chat::IChat::IChat;
use crate::aidl::org::example::chat::IChatListener::{BnChatListener, IChatListener};

mod aidl {
    include!(concat!(env!("OUT_DIR"), "/aidl.rs"));
}

hostdroid_app::app! {
    Activity ".Chat" => Chat,
}

#[derive(Default)]
struct Chat {
    /// Lasts through any number of deaths of the service.
    binding: Option<ServiceBinding>,
    /// Lasts only as long as one instance of the service.
    room: Option<(Strong<dyn IChat>, Strong<dyn IChatListener>)>,
}

impl Chat {
    fn bind(&mut self, cx: &ActivityContext) {
        let package = "org.example.chat.service".parse().expect("this is a package's name");
        let intent = Intent::for_action("org.example.chat.BIND").with_package(package);
        let bound = cx.bind_service(&intent, Connection(cx.handle()), BindFlags::AUTO_CREATE);
        self.binding = bound.inspect_err(|error| println!("can't bind: {error}")).ok();
    }

    fn unbind(&mut self, cx: &ActivityContext) {
        if let Some((room, listener)) = self.room.take() {
            // If the service has just died, there is nothing left to leave.
            let _ = room.leave(&listener);
        }
        if let Some(Err(error)) = self.binding.take().map(|binding| cx.unbind_service(&binding)) {
            println!("can't unbind: {error}");
        }
    }

    /// A new instance of the service knows nothing of the old one's listeners, so this runs on every connection.
    fn join(&mut self, service: SpIBinder) -> Result<()> {
        let room = service.into_interface::<dyn IChat>()?;
        let listener = BnChatListener::new_binder(Listener, BinderFeatures::default());
        room.join(&listener)?;
        self.room = Some((room, listener));
        Ok(())
    }
}

impl Activity for Chat {
    fn on_create(&mut self, cx: &ActivityContext, _: Option<&Bundle>) {
        self.bind(cx);
    }

    fn on_destroy(&mut self, cx: &ActivityContext) {
        self.unbind(cx);
    }

    fn on_shell_command(&mut self, _: &ActivityContext, command: ShellCommand) {
        let outcome = match (command.args(), &self.room) {
            // Any call can fail: the service may have died without the news having come yet.
            ([verb, text], Some((room, _))) if verb == "say" => {
                room.say(text).map(|count| format!("listeners: {count}")).map_err(|status| status.to_string())
            }
            ([verb, _], None) if verb == "say" => Err("not connected".to_owned()),
            _ => Err("usage: say TEXT".to_owned()),
        };
        command.answer(outcome);
    }
}

struct Connection(ActivityHandle<Chat>);

impl ServiceConnection for Connection {
    fn on_service_connected(&mut self, _: &Context, _: &ComponentName, service: SpIBinder) {
        // If the service dies during the call, its next instance brings another try.
        if let Some(Err(status)) = self.0.with(|chat, _| chat.join(service)) {
            println!("can't join: {status}");
        }
    }

    /// The system restarts the service by itself, so there is nothing to do but drop the dead proxy.
    fn on_service_disconnected(&mut self, _: &Context, _: &ComponentName) {
        self.0.with(|chat, _| chat.room = None);
    }

    /// After a force-stop or an update it doesn't, and only a new binding helps.
    fn on_binding_died(&mut self, _: &Context, _: &ComponentName) {
        self.0.with(|chat, cx| {
            chat.unbind(cx);
            chat.bind(cx);
        });
    }
}

struct Listener;

impl Interface for Listener {}

impl IChatListener for Listener {
    fn onSaid(&self, text: &str) -> Result<()> {
        println!("heard: {text}");
        Ok(())
    }
}
