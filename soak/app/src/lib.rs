//! The app that the soak test installs several times over.
//!
//! Each process binds the services of all the others, links to their deaths and relays numbered oneway calls
//! between them. It writes what it does to a diary, a plain file that owes nothing to binder, for the audit.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::Write;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, LazyLock, OnceLock};
use std::time::UNIX_EPOCH;

use hostdroid_app::binder::{self, BinderFeatures, DeathRecipient, IBinder, Interface, SpIBinder, Strong};
use hostdroid_app::*;
use parking_lot::Mutex;

/// How many calls each peer gets when the app is prodded, and how often each is passed on.
const BURST: u32 = 4;
const HOPS: u32 = 6;

#[binder::interface("soak.IRelay", crate = hostdroid_app::binder)]
trait IRelay {
    /// The callee's name in the diary.
    fn who(&self) -> binder::Result<String>;

    #[oneway]
    fn relay(&self, link: &str, number: u64, hops: u32) -> binder::Result<()>;
}

/// Pids are reused in a long run, so a process goes by the moment of its birth as well.
static ME: LazyLock<String> = LazyLock::new(|| {
    format!("{}.{}", std::process::id(), UNIX_EPOCH.elapsed().unwrap_or_default().as_micros())
});
static DIARY: OnceLock<File> = OnceLock::new();
static PEERS: Mutex<BTreeMap<ComponentName, Arc<Peer>>> = Mutex::new(BTreeMap::new());

/// One `write` to a file opened for appending. SIGKILL can cut a write where it crosses into the next page, so
/// every line has 128 bytes, and none does.
fn note(line: std::fmt::Arguments<'_>) {
    let mut diary = DIARY.get().expect("the diary is opened first");
    diary.write_all(format!("{:127}\n", line.to_string()).as_bytes()).expect("the diary is writable");
}

/// One death link to one process, and the stream of calls to it.
struct Peer {
    link: String,
    relay: Strong<dyn IRelay>,
    accepted: Mutex<u64>,
    _recipient: DeathRecipient,
}

impl Peer {
    fn connect(service: SpIBinder) -> binder::Result<Arc<Self>> {
        static LINKS: AtomicU64 = AtomicU64::new(0);
        // A link lasts only as long as its recipient, and one that fired twice must show.
        static KEPT: Mutex<Vec<Arc<Peer>>> = Mutex::new(Vec::new());
        let relay: Strong<dyn IRelay> = service.into_interface()?;
        let (target, link) = (relay.who()?, format!("{}/{}", *ME, LINKS.fetch_add(1, Ordering::Relaxed)));
        let name = link.clone();
        let recipient = DeathRecipient::new(move || note(format_args!("fired {name}")));
        relay.as_binder().link_to_death(&recipient)?;
        note(format_args!("linked {link} {target}"));
        let peer = Arc::new(Self { link, relay, accepted: Mutex::new(0), _recipient: recipient });
        KEPT.lock().push(Arc::clone(&peer));
        Ok(peer)
    }

    fn send(&self, hops: u32) {
        let mut accepted = self.accepted.lock();
        if self.relay.relay(&self.link, *accepted + 1, hops).is_ok() {
            *accepted += 1;
            note(format_args!("accepted {} {accepted}", self.link));
        }
    }
}

fn peers() -> Vec<Arc<Peer>> {
    PEERS.lock().values().cloned().collect()
}

struct Connection;

impl ServiceConnection for Connection {
    fn on_service_connected(&mut self, _: &Context, name: &ComponentName, service: SpIBinder) {
        // If it has died already, it is connected again when it is back.
        if let Ok(peer) = Peer::connect(service) {
            peer.send(HOPS);
            PEERS.lock().insert(name.clone(), peer);
        }
    }

    fn on_service_disconnected(&mut self, _: &Context, name: &ComponentName) {
        PEERS.lock().remove(name);
    }
}

/// The packages of the other apps.
fn others(cx: &Context) -> Vec<PackageName> {
    let listed = cx.application_context().meta_data().get_string("peers").unwrap_or_default().to_owned();
    listed.split(',').filter_map(|name| name.parse().ok()).filter(|name| name != cx.package_name()).collect()
}

#[derive(Default)]
struct App;

impl Application for App {
    fn attach_base_context(&mut self, cx: &Context) {
        let path = cx.meta_data().get_string("diary").expect("the manifest names the diary");
        DIARY.get_or_init(|| File::options().append(true).open(path).expect("the diary exists"));
        note(format_args!("born {}", *ME));
    }

    fn on_create(&mut self, cx: &Context) {
        for package in others(cx) {
            let intent = Intent::new().with_component(ComponentName::new(package, ".Relay"));
            cx.bind_service(&intent, Connection, BindFlags::AUTO_CREATE).expect("the peer is installed");
        }
    }
}

#[derive(Default)]
struct Relay;

impl Interface for Relay {}

impl IRelay for Relay {
    fn who(&self) -> binder::Result<String> {
        Ok(ME.clone())
    }

    fn relay(&self, link: &str, number: u64, hops: u32) -> binder::Result<()> {
        note(format_args!("received {link} {number}"));
        let peers = peers();
        if hops > 0 && !peers.is_empty() {
            peers[number as usize % peers.len()].send(hops - 1);
        }
        Ok(())
    }
}

impl Service for Relay {
    fn on_bind(&mut self, _: &ServiceContext, _: &Intent) -> Option<SpIBinder> {
        // The same object each time, as the order of oneway calls holds for one object.
        static OBJECT: LazyLock<SpIBinder> =
            LazyLock::new(|| BnRelay::new_binder(Relay, BinderFeatures::default()).as_binder());
        Some(OBJECT.clone())
    }
}

/// Any of these calls may find its peer dead or stopped. That is the point.
fn make_traffic() {
    for peer in peers() {
        (0..BURST).for_each(|_| peer.send(HOPS));
        let _ = peer.relay.who();
    }
}

#[derive(Default)]
struct Main;

impl Activity for Main {
    fn on_resume(&mut self, _: &ActivityContext) {
        make_traffic();
    }
}

#[derive(Default)]
struct Trigger;

impl BroadcastReceiver for Trigger {
    fn on_receive(&mut self, cx: &Context, broadcast: Broadcast) {
        make_traffic();
        let Some(next) = broadcast.intent().extras().get_string("next").and_then(|name| name.parse().ok())
        else {
            return;
        };
        let _ = cx.content_resolver().get_type(&Uri::parse(&format!("content://{next}")));
        let _ = cx.send_broadcast(&Intent::new().with_component(ComponentName::new(next, ".Trigger")));
    }
}

#[derive(Default)]
struct Store;

impl ContentProvider for Store {}

hostdroid_app::app! {
    Application ".App" => App,
    Activity ".Main" => Main,
    Service ".Relay" => Relay,
    BroadcastReceiver ".Trigger" => Trigger,
    ContentProvider ".Store" => Store,
}
