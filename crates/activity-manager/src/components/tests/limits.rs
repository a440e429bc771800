//! Bounds and timeouts that would take a whole device too long to reach.

use std::time::Duration;

use hostdroid_protocol::component::*;
use hostdroid_protocol::content::{Intent, IntentFilter};
use hostdroid_protocol::process::CrashInfo;

use super::apps::{SHELL, World, service};

fn ping(number: i32) -> BroadcastRequest {
    BroadcastRequest::new(Intent::for_action("ping").with_extra("number", number))
}

/// How many requests pass before one is refused for a full table.
fn accepted<T>(mut request: impl FnMut(u64) -> Answer<T>) -> u64 {
    let refused = (0..200_000).find_map(|n| request(n).err().map(|refusal| (n, refusal)));
    let (count, refusal) = refused.expect("there is no bound");
    assert!(matches!(refusal, ComponentError::TooMany(_)), "{refusal}");
    count
}

#[test]
fn pending_starts_are_bounded_and_all_arrive() {
    let (mut world, intent) = (World::new(), service("test.a", ".Local"));
    let start = |world: &mut World| {
        world.step(|manager| manager.start_service(SHELL, intent.clone(), StartKind::Plain))
    };
    assert_eq!(accepted(|_| start(&mut world)), 10_000);
    world.settle();
    assert!(start(&mut world).is_ok());
}

#[test]
fn bindings_of_a_client_are_bounded() {
    let mut world = World::new();
    let client = world.launch("test.a").into();
    let request = |n| BindRequest::new(ConnectionId(n), service("test.b", ".Local"), BindFlags::empty());
    assert_eq!(accepted(|n| world.step(|manager| manager.bind_service(client, request(n)))), 3000);
}

#[test]
fn receivers_of_a_process_are_bounded() {
    let mut world = World::new();
    let caller = world.launch("test.a");
    let (filter, export) = (IntentFilter::for_action("ping"), ReceiverExport::Exported);
    let request =
        |n| ReceiverRegistration { id: ReceiverId(n), filter: filter.clone(), export, permission: None };
    assert_eq!(accepted(|n| world.step(|manager| manager.register_receiver(caller, request(n)))), 1000);
}

#[test]
fn provider_references_of_a_client_are_bounded() {
    let mut world = World::new();
    let client = world.launch("test.a").into();
    assert_eq!(accepted(|_| world.step(|manager| manager.acquire_provider(client, "test.a", None))), 3000);
}

#[test]
fn flooding_sender_is_refused_and_others_are_not() {
    let mut world = World::new();
    let flooder = world.launch("test.a").into();
    accepted(|n| world.step(|manager| manager.broadcast_intent(flooder, ping(n as i32))));
    assert_eq!(world.step(|manager| manager.broadcast_intent(SHELL.into(), ping(-1))), Ok(()));
}

#[test]
fn oversized_result_is_refused_and_the_broadcast_moves_on() {
    let mut world = World::new();
    let receiver = world.launch("test.a");
    let request = BroadcastRequest { ordered: Some(BroadcastResult::default()), ..ping(1) };
    world.step(|manager| manager.broadcast_intent(SHELL.into(), request)).unwrap();
    let command = world.apps.values_mut().next().unwrap().inbox.pop_front().map(|(_, command)| command);
    let Some(ComponentCommand::Broadcast(BroadcastDelivery { finish: Some(id), .. })) = command else {
        panic!("{command:?}")
    };
    let result = Some(BroadcastResult { data: Some("x".repeat(600_000)), ..BroadcastResult::default() });
    let answer =
        world.step(|manager| manager.finish_receiver(receiver, id, ReceiverReport { result, abort: false }));
    assert!(matches!(answer, Err(ComponentError::TooLarge { .. })), "{answer:?}");
    world.settle();
    assert_eq!(world.received.len(), 2);
}

#[test]
fn process_that_never_attaches_costs_its_binding_its_provider_and_its_broadcast() {
    let mut world = World::new();
    let client = world.launch("test.a");
    let request = BindRequest::new(ConnectionId(1), service("test.b", ".Local"), BindFlags::AUTO_CREATE);
    world.step(|manager| manager.bind_service(client.into(), request)).unwrap();
    let (reference, _) =
        world.step(|manager| manager.acquire_provider(client.into(), "test.b", None)).unwrap();
    let mut request = BroadcastRequest { result_to: Some(ReceiverId(1)), ..ping(1) };
    request.intent.set_package("test.b".parse().ok());
    world.step(|manager| manager.broadcast_intent(client.into(), request)).unwrap();
    world.advance(Duration::from_secs(10));
    world.settle();
    assert_eq!(world.apps.values().map(|app| app.connections[&ConnectionId(1)]).collect::<Vec<_>>(), [true]);
    assert!(world.step(|manager| manager.provider_holder(client.into(), reference)).is_none());
    assert_eq!((world.received.len(), world.results.len(), world.rig.manager.busy()), (0, 1, vec![]));
}

#[test]
fn service_is_stopped_for_good_at_its_sixteenth_crash() {
    let mut world = World::new();
    world
        .step(|manager| manager.start_service(SHELL, service("test.a", ".Local"), StartKind::Plain))
        .unwrap();
    let mut crashes = 0;
    while !world.rig.manager.service_summaries().is_empty() && crashes < 99 {
        world.settle();
        let (&id, pid) = world.apps.iter().map(|(id, app)| (id, app.caller.pid)).next().unwrap();
        world.step(|manager| manager.handle_application_crash(pid, &CrashInfo::default()));
        world.kill(id);
        crashes += 1;
        world.advance(world.rig.manager.next_deadline().unwrap_or_default().since(world.rig.now));
    }
    assert_eq!(crashes, 16);
}
