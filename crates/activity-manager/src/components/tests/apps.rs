//! Model apps. Each takes its commands when the test says so, and panics at one that makes no sense.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::time::Duration;

use hostdroid_binder::system::encoded_size;
use hostdroid_binder::{
    BinderFeatures, Interface, ParcelFileDescriptor, Result, SpIBinder, StatusCode, Strong,
};
use hostdroid_protocol::component::*;
use hostdroid_protocol::content::{Bundle, ComponentName, FilterKey, Intent, Uid, Uri};
use hostdroid_protocol::device::Exit;
use hostdroid_protocol::pm::ProviderInfo;
use hostdroid_protocol::process::{Pid, ServiceToken};

use crate::process::{HostingType, ProcessRequest};
use crate::testing::{Rig, manifest};
use crate::{ActivityManager, AppCommand, Caller, Effect, ProcessId};

pub(super) const PACKAGES: [&str; 3] = ["test.a", "test.b", "test.c"];
pub(super) const SERVICES: [&str; 3] = [".Local", ".Remote", ".Isolated"];
pub(super) const SHELL: Caller = Caller { pid: Pid(1), uid: Uid::SHELL };

/// What oneway calls may take of a process's binder buffer.
const ONEWAY_BYTES: usize = 508 * 1024;

pub(super) fn service(package: &str, class: &str) -> Intent {
    Intent::for_component(format!("{package}/{class}").parse().unwrap())
}

/// How a model app answers the command that it takes.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Manner {
    pub mode: StartMode,
    /// Has `onUnbind` ask for a rebind, `onBind` return null, and a receiver abort.
    pub contrary: bool,
}

/// One instance of a service.
#[derive(Debug)]
pub(super) struct Instance {
    pub name: ComponentName,
    last_start: StartId,
    /// Whether each intent that it has been asked about counts as bound.
    bound: BTreeMap<FilterKey, bool>,
}

#[derive(Debug)]
pub(super) struct ModelApp {
    pub caller: Caller,
    /// Each command with its size.
    pub inbox: VecDeque<(usize, ComponentCommand)>,
    pub services: BTreeMap<ServiceToken, Instance>,
    /// The bindings that have heard of their service, and whether they have died.
    pub connections: BTreeMap<ConnectionId, bool>,
}

pub(super) struct World {
    pub rig: Rig,
    pub apps: BTreeMap<ProcessId, ModelApp>,
    /// Each broadcast's number, with each receiver that has had it.
    pub received: BTreeSet<(i32, String)>,
    /// The numbers of the broadcasts whose result has come back.
    pub results: BTreeSet<i32>,
}

impl World {
    pub fn new() -> Self {
        let manifests = PACKAGES.map(|package| {
            let body = format!(
                r#"<service android:name=".Local" android:exported="true" />
                   <service android:name=".Remote" android:exported="true" android:process=":remote" />
                   <service android:name=".Isolated" android:exported="true" android:isolatedProcess="true" />
                   <provider android:name=".Store" android:exported="true" android:authorities="{package}" />
                   <receiver android:name=".Listener" android:exported="true">
                     <intent-filter><action android:name="ping" /></intent-filter>
                   </receiver>"#
            );
            manifest(package, "", &body)
        });
        let rig = Rig::new(&manifests.each_ref().map(String::as_str));
        Self { rig, apps: BTreeMap::new(), received: BTreeSet::new(), results: BTreeSet::new() }
    }

    pub fn step<R>(&mut self, input: impl FnOnce(&mut ActivityManager) -> R) -> R {
        let result = self.rig.step(input);
        self.route();
        result
    }

    pub fn advance(&mut self, by: Duration) {
        self.rig.advance(by);
        self.route();
    }

    /// Starts a package's main process, and has it settle.
    pub fn launch(&mut self, package: &str) -> Caller {
        let request =
            ProcessRequest::for_application(&self.rig.application(package), HostingType::AddedApplication);
        let id = self.step(|manager| manager.start_process(request)).unwrap();
        self.settle();
        self.apps[&id].caller
    }

    /// Has the nth pending fork attach.
    pub fn attach(&mut self, nth: usize) {
        let fork = self.rig.forks.remove(nth);
        if let Some(id) = self.rig.attach(&fork) {
            let (inbox, services, connections) = Default::default();
            self.apps.insert(id, ModelApp { caller: fork.caller(), inbox, services, connections });
        }
        self.route();
    }

    pub fn kill(&mut self, id: ProcessId) {
        let pid = self.apps[&id].caller.pid;
        self.step(|manager| manager.process_reaped(pid, Exit::Signal(9)));
    }

    /// Attaches every process and has it take every command, until none is left.
    pub fn settle(&mut self) {
        for _ in 0..1_000_000 {
            match self.apps.iter().find(|(_, app)| !app.inbox.is_empty()) {
                Some((&id, _)) => self.take_command(id, Manner::default()),
                None if !self.rig.forks.is_empty() => self.attach(0),
                None => return,
            }
        }
        panic!("the device never comes to rest");
    }

    fn route(&mut self) {
        let mut killed = Vec::new();
        for effect in std::mem::take(&mut self.rig.effects) {
            match effect {
                Effect::Send(id, AppCommand::Component(command)) => self.post(id, [*command]),
                Effect::Send(id, AppCommand::Bind(data)) => {
                    self.post(
                        id,
                        data.components.providers.into_iter().map(ComponentCommand::InstallProvider),
                    );
                }
                Effect::Forget(id) => drop(self.apps.remove(&id)),
                Effect::Kill(pid) => killed.push(pid),
                _ => {}
            }
        }
        for pid in killed {
            self.step(|manager| manager.process_reaped(pid, Exit::Signal(9)));
        }
    }

    fn post(&mut self, id: ProcessId, commands: impl IntoIterator<Item = ComponentCommand>) {
        let inbox =
            &mut self.apps.get_mut(&id).expect("a command went to a process that isn't running").inbox;
        inbox.extend(commands.into_iter().map(|command| (encoded_size(&command).unwrap(), command)));
        let bytes: usize = inbox.iter().map(|(size, _)| size).sum();
        assert!(bytes <= ONEWAY_BYTES, "{bytes} bytes overflow the buffer of process {id}");
    }

    /// Has an app take its oldest command, if it has one.
    pub fn take_command(&mut self, id: ProcessId, manner: Manner) {
        let app = self.apps.get_mut(&id).unwrap();
        let caller = app.caller;
        match app.inbox.pop_front().map(|(_, command)| command) {
            Some(ComponentCommand::Service(token, command)) => {
                let report = app.run_service(token, command, manner);
                self.step(|manager| manager.service_done(caller, token, report));
            }
            Some(ComponentCommand::Connection(connection, event)) => {
                let died_before =
                    app.connections.insert(connection, matches!(event, ConnectionEvent::Died(_)));
                assert_ne!(died_before, Some(true), "a binding that had died heard {event:?}");
            }
            Some(ComponentCommand::Broadcast(delivery)) => self.receive(caller, delivery, manner),
            Some(ComponentCommand::InstallProvider(info)) => self.publish(caller, &info),
            Some(ComponentCommand::Flush) => self.step(|manager| manager.commands_flushed(caller)),
            _ => {}
        }
    }

    fn receive(&mut self, caller: Caller, delivery: BroadcastDelivery, manner: Manner) {
        let number = delivery.intent.extras().get_int("number").unwrap();
        let is_new = match &delivery.target {
            ReceiverTarget::Manifest(info) => self.received.insert((number, info.component.name.short())),
            ReceiverTarget::Registered(receiver) => self.received.insert((number, receiver.to_string())),
            ReceiverTarget::Result(_) => self.results.insert(number),
        };
        assert!(is_new, "delivered twice: {delivery:?}");
        if let Some(id) = delivery.finish {
            let result = Some(BroadcastResult { code: delivery.result.code + 1, ..delivery.result });
            let report = ReceiverReport { result, abort: manner.contrary };
            self.step(|manager| manager.finish_receiver(caller, id, report)).unwrap();
        }
    }

    fn publish(&mut self, caller: Caller, info: &ProviderInfo) {
        let provider: Strong<dyn IContentProvider> =
            BnContentProvider::new_binder(Mute, BinderFeatures::default());
        self.step(|manager| manager.publish_providers(caller, vec![(info.component.name.clone(), provider)]));
    }
}

impl ModelApp {
    fn run_service(&mut self, token: ServiceToken, command: ServiceCommand, manner: Manner) -> ServiceReport {
        if let ServiceCommand::Create(info) = &command {
            let name = info.component.name.clone();
            assert!(self.services.values().all(|other| other.name != name), "a second instance of {name}");
            self.services.insert(token, Instance { name, last_start: StartId(0), bound: BTreeMap::new() });
        }
        let instance = self.services.get_mut(&token).expect("a callback came for no instance");
        match command {
            ServiceCommand::Start(start) => {
                assert!(std::mem::replace(&mut instance.last_start, start.start_id) < start.start_id);
                return ServiceReport::Started(start.start_id, manner.mode);
            }
            ServiceCommand::TaskRemoved(id, _) => return ServiceReport::TaskRemoved(id),
            ServiceCommand::Bind(id, intent) => {
                assert_eq!(
                    instance.bound.insert(intent.filter_key(), true),
                    None,
                    "onBind ran twice for one intent"
                );
                return ServiceReport::Bound(id, (!manner.contrary).then(SpIBinder::new_token));
            }
            ServiceCommand::Rebind(intent) => {
                assert_eq!(instance.bound.insert(intent.filter_key(), true), Some(false))
            }
            ServiceCommand::Unbind(id, intent) => {
                assert_eq!(
                    instance.bound.insert(intent.filter_key(), false),
                    Some(true),
                    "onUnbind ran for no binding"
                );
                if manner.contrary {
                    return ServiceReport::WantsRebind(id);
                }
            }
            ServiceCommand::Destroy => {
                assert!(!instance.bound.values().any(|&bound| bound), "onDestroy came before onUnbind");
                self.services.remove(&token);
            }
            ServiceCommand::Create(_) => {}
        }
        ServiceReport::Done
    }
}

/// The state machine never calls a provider.
struct Mute;

impl Interface for Mute {}

impl IContentProvider for Mute {
    fn query(&self, _: &Uri, _: &Query) -> Result<ProviderResult<CursorWindow>> {
        Err(StatusCode::INVALID_OPERATION.into())
    }

    fn get_type(&self, _: &Uri) -> Result<ProviderResult<Option<String>>> {
        Err(StatusCode::INVALID_OPERATION.into())
    }

    fn insert(&self, _: &Uri, _: &Bundle) -> Result<ProviderResult<Option<Uri>>> {
        Err(StatusCode::INVALID_OPERATION.into())
    }

    fn update(&self, _: &Uri, _: &Bundle, _: &Selection) -> Result<ProviderResult<u64>> {
        Err(StatusCode::INVALID_OPERATION.into())
    }

    fn delete(&self, _: &Uri, _: &Selection) -> Result<ProviderResult<u64>> {
        Err(StatusCode::INVALID_OPERATION.into())
    }

    fn call(&self, _: &str, _: Option<&str>, _: &Bundle) -> Result<ProviderResult<Option<Bundle>>> {
        Err(StatusCode::INVALID_OPERATION.into())
    }

    fn open_file(&self, _: &Uri, _: OpenMode) -> Result<ProviderResult<ParcelFileDescriptor>> {
        Err(StatusCode::INVALID_OPERATION.into())
    }
}
