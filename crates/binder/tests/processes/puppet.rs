//! A process that does what a test tells it.

use std::ffi::CStr;
use std::fs::File;
use std::io::{Read, Write};
use std::time::Duration;

use hostdroid_binder::system::{self, Observer, Transaction};
use hostdroid_binder::{
    BinderFeatures, DeathRecipient, IBinder, Interface, ParcelFileDescriptor, ProcessState, Result,
    ServiceManager, SpIBinder, Status, StatusCode, Strong, ThreadState, interface,
};
use nix::sys::resource::{Resource, getrlimit, setrlimit};
use nix::sys::signal::{Signal, raise};
use nix::unistd::{ForkResult, gettid, setuid};
use parking_lot::Mutex;
use serde::{Deserialize, Serialize};

use crate::raw_peer::{RawPeer, Reference};
use crate::rig::PATIENCE;

pub const ROLE: &str = "BINDER_TEST_PUPPET";
pub const READY: &str = "the puppet is ready";

/// More bytes than a packet holds.
const BULK: usize = 100_000;

pub fn name(pid: u32) -> String {
    format!("puppet.{pid}")
}

pub type Object = Strong<dyn IPuppet>;

/// A `wire` is one end of a [`crate::rig::Wire`].
#[interface("test.IPuppet")]
pub trait IPuppet {
    /// A new object, which reports on `wire` when it is dropped.
    fn make_object(&self, wire: ParcelFileDescriptor) -> Result<Object>;
    fn echo_bytes(&self, bytes: Vec<u8>) -> Result<Vec<u8>>;
    fn make_bytes(&self, length: usize) -> Result<Vec<u8>>;
    fn echo_binders(&self, binders: Vec<Option<SpIBinder>>) -> Result<Vec<Option<SpIBinder>>>;
    fn is_remote(&self, binder: &SpIBinder) -> Result<bool>;
    fn echo_fds(&self, fds: Vec<ParcelFileDescriptor>) -> Result<Vec<ParcelFileDescriptor>>;
    fn hold(&self, object: &Object) -> Result<()>;
    /// Gives the held object up.
    fn take(&self) -> Result<Option<Object>>;
    fn caller(&self) -> Result<(i32, u32)>;
    /// Calls along `route`, and returns the thread on which each call ran.
    fn relay(&self, route: &[Object]) -> Result<Vec<i32>>;
    /// Calls `to.perform(act)`.
    fn ask(&self, to: &Object, act: Act) -> Result<()>;
    fn perform(&self, act: Act) -> Result<()>;
    #[oneway]
    fn post(&self, act: Act) -> Result<()>;
    /// What has been noted, once all oneway calls and deaths so far have been handled.
    fn notes(&self) -> Result<Vec<String>>;
    fn handled_count(&self) -> Result<u64>;
    /// Like `take`, in a reply that is too large for a packet.
    fn take_in_bulk(&self) -> Result<(Option<Object>, Vec<u8>)>;
}

#[derive(Serialize, Deserialize)]
pub enum Act {
    All(Vec<Act>),
    Carry(#[serde(with = "serde_bytes")] Vec<u8>),
    Note(String),
    NoteCaller,
    NoteClearedCaller,
    Report(ParcelFileDescriptor),
    /// Reports, and waits until the wire is dropped.
    Block(ParcelFileDescriptor),
    Fail(Status),
    Panic,
    Die,
    Hold(Object),
    /// Posts the held object to another puppet, and keeps none.
    PassOn(Object),
    PingHeld,
    /// Links to the held object's death, to report it.
    Mourn(ParcelFileDescriptor),
    Post(Object, Box<Act>),
    Ask(Object, Box<Act>),
    Register(String),
    /// Makes another directory the default device.
    MoveTo(std::path::PathBuf),
    Sync(Duration),
    LimitThreads(u32),
    /// Lets the process open only so many more descriptors, or lifts the limit.
    LimitDescriptors(Option<usize>),
    /// Notes every transaction, and fails `echoBytes` before its handler and `hold` after.
    Observe,
    /// Forks a child, which keeps every descriptor open until the wire is dropped.
    ForkAndLinger(ParcelFileDescriptor),
    /// Forks a child that uses the held object, and notes how it ends.
    ForkAndCall,
    /// Changes the real, effective and saved user.
    BecomeUser(u32),
    /// Sends a call's packet to a reference as a raw peer, and notes whether it was answered.
    CallRaw(Vec<u8>, Vec<u8>),
    /// Lets the process open no descriptor, whichever it closes.
    ForbidDescriptors,
    /// Goes on even if the act fails.
    Try(Box<Act>),
    /// Makes a request that is too large for a packet.
    SendBulk(Object),
    /// Calls `take_in_bulk`.
    FetchBulk(Object),
}

static NOTES: Mutex<Vec<String>> = Mutex::new(Vec::new());
static HELD: Mutex<Option<Object>> = Mutex::new(None);
static RECIPIENTS: Mutex<Vec<DeathRecipient>> = Mutex::new(Vec::new());

struct Service {
    last_words: Option<File>,
}

pub fn new_object(last_words: Option<ParcelFileDescriptor>) -> Object {
    BnPuppet::new_binder(Service { last_words: last_words.map(File::from) }, BinderFeatures::default())
}

fn report(mut wire: &File) {
    // The test may have stopped listening.
    let _ = wire.write_all(b"!");
}

fn note(text: String) {
    NOTES.lock().push(text);
}

fn note_caller() {
    note(format!("{} {}", ThreadState::get_calling_pid(), ThreadState::get_calling_uid()));
}

fn held() -> Object {
    HELD.lock().clone().unwrap()
}

impl Drop for Service {
    fn drop(&mut self) {
        self.last_words.iter().for_each(report);
    }
}

impl Interface for Service {
    fn dump(&self, writer: &mut dyn Write, args: &[&CStr]) -> Result<(), StatusCode> {
        write!(writer, "dumped with {args:?}").or(Err(StatusCode::BAD_VALUE))
    }
}

impl IPuppet for Service {
    fn make_object(&self, wire: ParcelFileDescriptor) -> Result<Object> {
        Ok(new_object(Some(wire)))
    }

    fn echo_bytes(&self, bytes: Vec<u8>) -> Result<Vec<u8>> {
        Ok(bytes)
    }

    fn make_bytes(&self, length: usize) -> Result<Vec<u8>> {
        Ok(vec![1; length])
    }

    fn echo_binders(&self, binders: Vec<Option<SpIBinder>>) -> Result<Vec<Option<SpIBinder>>> {
        Ok(binders)
    }

    fn is_remote(&self, binder: &SpIBinder) -> Result<bool> {
        Ok(binder.is_remote())
    }

    fn echo_fds(&self, fds: Vec<ParcelFileDescriptor>) -> Result<Vec<ParcelFileDescriptor>> {
        Ok(fds)
    }

    fn hold(&self, object: &Object) -> Result<()> {
        self.perform(Act::Hold(object.clone()))
    }

    fn take(&self) -> Result<Option<Object>> {
        Ok(HELD.lock().take())
    }

    fn caller(&self) -> Result<(i32, u32)> {
        Ok((ThreadState::get_calling_pid(), ThreadState::get_calling_uid()))
    }

    fn relay(&self, route: &[Object]) -> Result<Vec<i32>> {
        let later = route.split_first().map_or(Ok(Vec::new()), |(next, rest)| next.relay(rest))?;
        Ok([vec![gettid().as_raw()], later].concat())
    }

    fn ask(&self, to: &Object, act: Act) -> Result<()> {
        to.perform(act)
    }

    fn perform(&self, act: Act) -> Result<()> {
        match act {
            Act::All(acts) => acts.into_iter().try_for_each(|act| self.perform(act))?,
            Act::Carry(_) => {}
            Act::Note(text) => note(text),
            Act::NoteCaller => note_caller(),
            Act::NoteClearedCaller => {
                let identity = ThreadState::clear_calling_identity();
                note_caller();
                ThreadState::restore_calling_identity(identity);
            }
            Act::Report(wire) => report(&wire.into()),
            Act::Block(wire) => block(wire.into()),
            Act::Fail(status) => return Err(status),
            Act::Panic => panic!("as asked (caught: {})", system::panic_will_be_caught()),
            Act::Die => raise(Signal::SIGKILL).unwrap(),
            Act::Hold(object) => *HELD.lock() = Some(object),
            Act::PassOn(to) => to.post(Act::Hold(self.take()?.unwrap()))?,
            Act::PingHeld => held().as_binder().ping_binder()?,
            Act::Mourn(wire) => mourn(wire.into())?,
            Act::Post(to, act) => to.post(*act)?,
            Act::Ask(to, act) => to.perform(*act)?,
            Act::Register(name) => hostdroid_binder::add_service(&name, new_object(None).as_binder())?,
            Act::MoveTo(dir) => system::set_default_device(&dir),
            Act::Sync(timeout) => system::sync(timeout)?,
            Act::LimitThreads(count) => ProcessState::set_thread_pool_max_thread_count(count),
            Act::LimitDescriptors(more) => limit_descriptors(more),
            Act::Observe => assert!(system::set_observer(Notary)),
            Act::ForkAndLinger(wire) => _ = fork(|| _ = File::from(wire).read(&mut [0])),
            Act::Try(act) => _ = self.perform(*act),
            Act::SendBulk(to) => to.perform(Act::Carry(vec![0; BULK]))?,
            Act::FetchBulk(from) => _ = from.take_in_bulk()?,
            Act::ForbidDescriptors => {
                setrlimit(Resource::RLIMIT_NOFILE, 3, getrlimit(Resource::RLIMIT_NOFILE).unwrap().1).unwrap()
            }
            Act::BecomeUser(uid) => setuid(uid.into()).or(Err(StatusCode::PERMISSION_DENIED))?,
            Act::CallRaw(to, call) => note(RawPeer::new().is_answered(&Reference(to), &call).to_string()),
            Act::ForkAndCall => {
                let object = held();
                let child = fork(|| _ = object.caller());
                note(format!("{:?}", nix::sys::wait::waitpid(child, None).unwrap()));
            }
        }
        Ok(())
    }

    fn post(&self, act: Act) -> Result<()> {
        self.perform(act)
    }

    fn notes(&self) -> Result<Vec<String>> {
        system::sync(PATIENCE)?;
        Ok(NOTES.lock().clone())
    }

    fn handled_count(&self) -> Result<u64> {
        system::sync(PATIENCE).map(|()| system::handled_count())
    }

    fn take_in_bulk(&self) -> Result<(Option<Object>, Vec<u8>)> {
        Ok((self.take()?, vec![0; BULK]))
    }
}

fn block(mut wire: File) {
    report(&wire);
    let _ = wire.read(&mut [0]);
}

fn mourn(wire: File) -> Result<()> {
    let recipient = DeathRecipient::new(move || report(&wire));
    held().as_binder().link_to_death(&recipient)?;
    RECIPIENTS.lock().push(recipient);
    Ok(())
}

fn limit_descriptors(more: Option<usize>) {
    let (_, hard) = getrlimit(Resource::RLIMIT_NOFILE).unwrap();
    let is_free = |fd: &u64| std::fs::read_link(format!("/proc/self/fd/{fd}")).is_err();
    let soft = more.map_or(hard, |more| (0..).filter(is_free).nth(more).unwrap());
    setrlimit(Resource::RLIMIT_NOFILE, soft, hard).unwrap();
}

#[allow(unsafe_code)]
fn fork(child: impl FnOnce()) -> nix::unistd::Pid {
    setrlimit(Resource::RLIMIT_CORE, 0, 0).unwrap();
    // SAFETY: the children here only read, write and allocate, which glibc and musl allow after a fork.
    match unsafe { nix::unistd::fork() }.unwrap() {
        ForkResult::Parent { child } => child,
        ForkResult::Child => {
            child();
            hostdroid_sys::process::exit_now(0)
        }
    }
}

struct Notary;

impl Notary {
    fn note(moment: &str, call: &Transaction, failing: &str) -> Result<(), StatusCode> {
        if call.method != "notes" {
            note(format!("{moment} {}#{} {} {}", call.interface, call.method, call.oneway, call.id));
        }
        if call.method == failing { Err(StatusCode::FAILED_TRANSACTION) } else { Ok(()) }
    }
}

impl Observer for Notary {
    fn sent(&self, call: &Transaction) {
        Self::note("sent", call, "").unwrap();
    }

    fn returned(&self, call: &Transaction, _: Option<&Status>) {
        Self::note("returned", call, "").unwrap();
    }

    fn before_handler(&self, call: &Transaction) -> Result<(), StatusCode> {
        Self::note("before", call, "echoBytes")
    }

    fn after_handler(&self, call: &Transaction) -> Result<(), StatusCode> {
        Self::note("after", call, "hold")
    }
}

/// Serves nothing and links to nothing, so the process has no binder thread.
fn call_each_service_named() {
    // Connecting buries dead peers too, so it happens only once.
    let manager = ServiceManager::connect(hostdroid_binder::default_device_dir()).unwrap();
    for name in std::io::stdin().lines() {
        manager.check_interface::<dyn IPuppet>(&name.unwrap()).unwrap().caller().unwrap();
        println!("{READY}");
    }
}

#[test]
#[ignore = "not a test: the other tests run it as a process of its own"]
fn main() {
    let Ok(role) = std::env::var(ROLE) else { return };
    // A stopped puppet cannot see its input close.
    nix::sys::prctl::set_pdeathsig(Signal::SIGKILL).unwrap();
    hostdroid_sys::process::raise_descriptor_limit().unwrap();
    if role == "client" {
        return call_each_service_named();
    }
    if role == "host" {
        system::host_service_manager(&hostdroid_binder::default_device_dir()).unwrap();
    }
    hostdroid_binder::add_service(&name(std::process::id()), new_object(None).as_binder()).unwrap();
    println!("{READY}");
    let _ = std::io::stdin().read(&mut [0]);
}
