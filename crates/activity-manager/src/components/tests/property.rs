//! Throws requests, deaths, late answers and timeouts at the components, in any order.
//!
//! The model apps check each command as they take it. Afterwards the device must come to rest with every
//! promise kept, and then leave nothing behind.

use std::collections::BTreeSet;
use std::time::Duration;

use hostdroid_protocol::component::*;
use hostdroid_protocol::content::{ComponentName, Intent, IntentFilter, IntentFlags};
use hostdroid_protocol::process::{CrashInfo, Pid};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed};

use super::apps::{Manner, PACKAGES, SERVICES, SHELL, World, service};
use crate::{Caller, ProcessId, StopCause};

#[derive(Clone, Debug)]
enum Input {
    Attach(Index),
    FailFork(Index),
    Advance(Duration),
    ForceStop(&'static str),
    RemoveTask(&'static str),
    Start(Intent, StartKind),
    Stop(Intent),
    /// Something that one of the running apps does.
    App(Index, Deed),
}

#[derive(Clone, Debug)]
enum Deed {
    TakeCommand(Manner),
    Die,
    Crash,
    Bind(Intent, BindFlags),
    Unbind(Index),
    StopSelf(Index, Option<u32>),
    StartForeground(Index),
    Register(i32),
    Broadcast { ordered: bool, flags: IntentFlags },
    Acquire(&'static str),
    Stabilize(Index),
    Release(Index),
}

fn intent() -> impl Strategy<Value = Intent> {
    let ballast = prop_oneof![15 => Just(0), 1 => Just(200_000)];
    (select(&PACKAGES[..2]), select(&SERVICES[..]), select(&["x", "y"][..]), ballast).prop_map(
        |(package, class, action, bytes)| {
            service(package, class).with_action(action).with_extra("b", vec![0u8; bytes])
        },
    )
}

fn deed() -> impl Strategy<Value = Deed> {
    use StartMode::*;
    let index = any::<Index>;
    let modes = select(&[Sticky, StickyCompatibility, NotSticky, RedeliverIntent][..]);
    let bind_flags = select(vec![BindFlags::AUTO_CREATE, BindFlags::AUTO_CREATE, BindFlags::empty()]);
    let flags = select(vec![
        IntentFlags::empty(),
        IntentFlags::RECEIVER_FOREGROUND,
        IntentFlags::RECEIVER_REPLACE_PENDING,
    ]);
    prop_oneof![
        25 => (modes, any::<bool>()).prop_map(|(mode, contrary)| Deed::TakeCommand(Manner { mode, contrary })),
        2 => Just(Deed::Die),
        1 => Just(Deed::Crash),
        6 => (intent(), bind_flags).prop_map(|(intent, flags)| Deed::Bind(intent, flags)),
        3 => index().prop_map(Deed::Unbind),
        2 => (index(), prop::option::of(1..4u32)).prop_map(|(service, start)| Deed::StopSelf(service, start)),
        1 => index().prop_map(Deed::StartForeground),
        1 => (-1..2).prop_map(Deed::Register),
        3 => (any::<bool>(), flags).prop_map(|(ordered, flags)| Deed::Broadcast { ordered, flags }),
        2 => select(&PACKAGES[..]).prop_map(Deed::Acquire),
        2 => index().prop_map(Deed::Stabilize),
        1 => index().prop_map(Deed::Release),
    ]
}

fn input() -> impl Strategy<Value = Input> {
    let delays = select(&[500, 1000, 5000, 11_000, 61_000][..]).prop_map(Duration::from_millis);
    let kinds = select(&[StartKind::Plain, StartKind::Plain, StartKind::Foreground][..]);
    prop_oneof![
        16 => any::<Index>().prop_map(Input::Attach),
        1 => any::<Index>().prop_map(Input::FailFork),
        3 => delays.prop_map(Input::Advance),
        1 => select(&PACKAGES[..]).prop_map(Input::ForceStop),
        1 => select(&PACKAGES[..]).prop_map(Input::RemoveTask),
        8 => (intent(), kinds).prop_map(|(intent, kind)| Input::Start(intent, kind)),
        3 => intent().prop_map(Input::Stop),
        90 => (any::<Index>(), deed()).prop_map(|(app, deed)| Input::App(app, deed)),
    ]
}

fn pick<T: Clone>(index: Index, items: impl IntoIterator<Item = T>) -> Option<T> {
    let items: Vec<_> = items.into_iter().collect();
    (!items.is_empty()).then(|| index.get(&items).clone())
}

#[derive(Clone, Debug, PartialEq)]
struct Binding {
    client: ProcessId,
    id: ConnectionId,
    service: ComponentName,
    creates: bool,
}

/// A world, and what its apps have been promised.
struct Run {
    world: World,
    bindings: Vec<Binding>,
    references: Vec<(ProcessId, ProviderRefId)>,
    awaited_results: Vec<(ProcessId, i32)>,
    last_number: i32,
}

impl Run {
    fn apply(&mut self, input: Input) {
        let world = &mut self.world;
        match input {
            Input::Attach(fork) => {
                pick(fork, 0..world.rig.forks.len()).into_iter().for_each(|nth| world.attach(nth))
            }
            Input::FailFork(fork) => {
                if let Some(fork) =
                    pick(fork, 0..world.rig.forks.len()).map(|nth| world.rig.forks.remove(nth))
                {
                    world.step(|manager| manager.fork_failed(fork.seq, "no memory"));
                }
            }
            Input::Advance(by) => world.advance(by),
            Input::ForceStop(package) => self.force_stop(package),
            Input::RemoveTask(package) => {
                world.step(|manager| {
                    manager.components_task_removed(&package.parse().unwrap(), &Intent::new())
                });
            }
            Input::Start(intent, kind) => {
                drop(world.step(|manager| manager.start_service(SHELL, intent, kind)).unwrap())
            }
            Input::Stop(intent) => _ = world.step(|manager| manager.stop_service(SHELL, &intent)).unwrap(),
            Input::App(app, deed) => {
                if let Some((id, caller)) = pick(app, world.apps.iter().map(|(&id, app)| (id, app.caller))) {
                    self.perform(id, caller, deed);
                }
            }
        }
    }

    fn force_stop(&mut self, package: &str) {
        self.world.step(|manager| {
            manager.force_stop_package(&package.parse().unwrap(), StopCause::Requested(Pid(1)))
        });
    }

    /// An isolated app is refused most of these.
    fn perform(&mut self, id: ProcessId, caller: Caller, deed: Deed) {
        self.last_number += 1;
        let (world, who, number) = (&mut self.world, caller.into(), self.last_number);
        let own_service = |index| pick(index, world.apps[&id].services.keys().copied());
        let own_reference =
            |index| pick(index, self.references.iter().filter(|held| held.0 == id).map(|held| held.1));
        match deed {
            Deed::TakeCommand(manner) => world.take_command(id, manner),
            Deed::Die => world.kill(id),
            Deed::Crash => {
                world.step(|manager| manager.handle_application_crash(caller.pid, &CrashInfo::default()));
                world.apps.contains_key(&id).then(|| world.kill(id));
            }
            Deed::Bind(intent, flags) => {
                let connection = ConnectionId(number as u64);
                let bound = world
                    .step(|manager| manager.bind_service(who, BindRequest::new(connection, intent, flags)));
                let creates = flags.contains(BindFlags::AUTO_CREATE);
                self.bindings.extend(bound.ok().map(|service| Binding {
                    client: id,
                    id: connection,
                    service,
                    creates,
                }));
            }
            Deed::Unbind(index) => {
                let Some(binding) =
                    pick(index, self.bindings.iter().filter(|held| held.client == id).cloned())
                else {
                    return;
                };
                self.bindings.retain(|other| *other != binding);
                world.step(|manager| manager.unbind_service(who, binding.id));
            }
            Deed::StopSelf(index, start) => {
                let Some(token) = own_service(index) else { return };
                world.step(|manager| manager.stop_service_token(caller, token, start.map(StartId)));
            }
            Deed::StartForeground(index) => {
                let Some(token) = own_service(index) else { return };
                let notification = Notification { id: number % 2 + 1, text: String::new() };
                world.step(|manager| manager.start_foreground(caller, token, notification)).unwrap();
            }
            Deed::Register(priority) => {
                let (id, filter) =
                    (ReceiverId(number as u64), IntentFilter::for_action("ping").with_priority(priority));
                let registration =
                    ReceiverRegistration { id, filter, export: ReceiverExport::Exported, permission: None };
                _ = world.step(|manager| manager.register_receiver(caller, registration));
            }
            Deed::Broadcast { ordered, flags } => {
                let intent = Intent::for_action("ping").with_flags(flags).with_extra("number", number);
                let (ordered, result_to) = (ordered.then(BroadcastResult::default), Some(ReceiverId(0)));
                let request = BroadcastRequest { intent, permission: None, ordered, result_to };
                let sent = world.step(|manager| manager.broadcast_intent(who, request));
                self.awaited_results.extend(sent.ok().map(|()| (id, number)));
            }
            Deed::Acquire(authority) => {
                let acquired = world.step(|manager| manager.acquire_provider(who, authority, None));
                self.references.extend(acquired.ok().map(|(reference, _)| (id, reference)));
            }
            Deed::Stabilize(index) => {
                own_reference(index)
                    .map(|reference| world.step(|manager| manager.stabilize_provider(who, reference)));
            }
            Deed::Release(index) => {
                let Some(reference) = own_reference(index) else { return };
                world.step(|manager| manager.release_provider(who, reference));
            }
        }
    }

    /// Lets every command be taken and every timer run out.
    fn come_to_rest(&mut self) {
        self.world.settle();
        while let Some(deadline) = self.world.rig.manager.next_deadline() {
            self.world.advance(deadline.since(self.world.rig.now));
            self.world.settle();
        }
    }

    fn check_promises(&self) {
        let World { rig, apps, results, .. } = &self.world;
        assert_eq!(rig.manager.busy(), [""; 0]);
        let believed: BTreeSet<_> =
            rig.manager.service_summaries().into_iter().map(|s| (s.component, s.pid)).collect();
        let instances = apps
            .values()
            .flat_map(|app| app.services.values().map(|s| (s.name.to_string(), Some(app.caller.pid))));
        assert_eq!(believed, instances.collect());
        for (sender, number) in &self.awaited_results {
            assert!(!apps.contains_key(sender) || results.contains(number), "broadcast {number} never ended");
        }
        assert!(apps.values().all(|app| !app.caller.uid.is_isolated() || app.services.len() == 1));
    }

    /// The system holds exactly the bindings that live clients believe in, and runs what they and the starts ask for.
    fn check_bindings(&self) {
        let World { rig, apps, .. } = &self.world;
        let has_died = |binding: &Binding| {
            apps.get(&binding.client).map(|app| app.connections.get(&binding.id).copied())
        };
        let live: Vec<_> = self
            .bindings
            .iter()
            .filter(|binding| matches!(has_died(binding), Some(None | Some(false))))
            .collect();
        let mut dump = String::new();
        rig.manager.dump_services(&mut dump, None).unwrap();
        assert_eq!(dump.matches("ConnectionRecord{").count(), live.len(), "{dump}");

        let running = rig.manager.service_summaries();
        let started =
            running.iter().filter(|service| service.started).map(|service| service.component.clone());
        let created =
            live.iter().filter(|binding| binding.creates).map(|binding| binding.service.to_string());
        let needed: BTreeSet<_> = started.chain(created).collect();
        assert_eq!(running.iter().map(|service| service.component.clone()).collect::<BTreeSet<_>>(), needed);
        for binding in live.into_iter().filter(|binding| needed.contains(&binding.service.to_string())) {
            assert_eq!(has_died(binding), Some(Some(false)), "{binding:?} was never connected");
        }
    }

    /// No table may still name a process, a service, a broadcast or a reference.
    fn check_nothing_is_left(&self) {
        let (manager, mut dump) = (&self.world.rig.manager, String::new());
        manager.dump_services(&mut dump, None).unwrap();
        manager.dump_providers(&mut dump, None).unwrap();
        assert_eq!(dump.matches("(nothing)").count(), 2, "{dump}");
        let state = format!("{:?}", manager.components);
        for owner in ["ProcessId(", "ServiceToken(", "BroadcastId(", "ProviderRefId(", "ProcessKey {"] {
            assert!(!state.contains(owner), "{state}");
        }
    }
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(5), failure_persistence: None, ..Config::default() })]

    #[test]
    fn any_inputs_give_legal_callbacks_keep_every_promise_and_leave_nothing(inputs in prop::collection::vec(input(), 1..300)) {
        let (bindings, references, awaited_results) = Default::default();
        let mut run = Run { world: World::new(), bindings, references, awaited_results, last_number: 0 };
        run.world.launch(PACKAGES[2]);
        inputs.into_iter().for_each(|input| run.apply(input));
        run.come_to_rest();
        run.check_promises();
        run.check_bindings();

        PACKAGES.into_iter().for_each(|package| run.force_stop(package));
        run.come_to_rest();
        run.check_nothing_is_left();
    }
}
