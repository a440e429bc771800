//! A bound service that calls its clients back, and outlives them. `chat-client` is the other half.

use hostdroid_app::binder::{BinderFeatures, Interface, Result, SpIBinder, Strong};
use hostdroid_app::{Intent, RemoteCallbackList, Service, ServiceContext};

use crate::aidl::org::example::chat::IChat::{BnChat, IChat};
use crate::aidl::org::example::chat::IChatListener::IChatListener;

mod aidl {
    include!(concat!(env!("OUT_DIR"), "/aidl.rs"));
}

hostdroid_app::app! {
    Service ".ChatService" => ChatService,
}

#[derive(Default)]
struct ChatService;

impl Service for ChatService {
    fn on_bind(&mut self, _: &ServiceContext, _: &Intent) -> Option<SpIBinder> {
        // A client that is killed never calls `leave`. This list links to each one's death, and drops it.
        let listeners = RemoteCallbackList::with_death_handler(|_| println!("a listener has died"));
        Some(BnChat::new_binder(Room { listeners }, BinderFeatures::default()).as_binder())
    }
}

/// Clients call it on binder threads, several at once.
struct Room {
    listeners: RemoteCallbackList<dyn IChatListener>,
}

impl Interface for Room {}

impl IChat for Room {
    fn join(&self, listener: &Strong<dyn IChatListener>) -> Result<()> {
        self.listeners.register(listener);
        Ok(())
    }

    fn leave(&self, listener: &Strong<dyn IChatListener>) -> Result<()> {
        self.listeners.unregister(listener);
        Ok(())
    }

    fn say(&self, text: &str) -> Result<i32> {
        let reached = self.listeners.broadcast(|listener| listener.onSaid(text));
        Ok(reached.try_into().unwrap_or(i32::MAX))
    }
}
