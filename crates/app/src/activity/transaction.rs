//! Carries out the system's requests, and reports what it waits for.

use std::sync::Arc;

use hostdroid_protocol::activity::{
    ActivityReport, ActivityRequest, Arrival, ClientTransaction, Deliveries, LaunchActivity, RequestSeq,
};
use hostdroid_protocol::process::ActivityToken;

use super::context::Fate;
use super::instance::{Instance, State};
use super::{insert_instance, remove_instance, system, with_instance};
use crate::Context;

pub(super) fn execute(ClientTransaction { token, seq, request }: ClientTransaction) {
    match request {
        ActivityRequest::Launch(launch, arrival) => {
            create(token, seq, *launch);
            with_instance(token, |instance| arrive(instance, arrival));
        }
        ActivityRequest::Relaunch(arrival) => {
            replace(token, seq);
            with_instance(token, |instance| arrive(instance, arrival));
        }
        ActivityRequest::Destroy { finishing } => {
            with_instance(token, |instance| {
                instance.seq = seq;
                if finishing {
                    instance.cx.set_fate(Fate::Finishing);
                }
                instance.destroy();
                instance.report(ActivityReport::Destroyed);
            });
            remove_instance(token);
        }
        request => {
            with_instance(token, |instance| {
                instance.seq = seq;
                drive(instance, request);
            });
        }
    }
}

/// The requests that keep the instance.
fn drive(instance: &mut Instance, request: ActivityRequest) {
    match request {
        ActivityRequest::Start => {
            instance.start();
            instance.show();
        }
        ActivityRequest::Resume(deliveries) => {
            instance.start();
            deliver(instance, deliveries);
            come_to_front(instance);
        }
        ActivityRequest::Pause { finishing, user_leaving } => {
            if finishing {
                instance.cx.set_fate(Fate::Finishing);
            }
            if user_leaving {
                instance.hint_user_leaving();
            }
            instance.pause();
            instance.report(ActivityReport::Paused);
        }
        ActivityRequest::Stop => stop_and_report(instance),
        ActivityRequest::Deliver(deliveries) => {
            let was_resumed = matches!(instance.state, State::Resumed { .. });
            instance.pause();
            deliver(instance, deliveries);
            if was_resumed {
                instance.resume();
                instance.set_top(true);
            }
        }
        ActivityRequest::ConfigurationChanged(configuration) => instance.change_configuration(&configuration),
        ActivityRequest::BackPressed => {
            instance.press_back();
            instance.report(ActivityReport::BackHandled);
        }
        ActivityRequest::Launch(..) | ActivityRequest::Relaunch(_) | ActivityRequest::Destroy { .. } => {}
    }
}

fn create(
    token: ActivityToken,
    seq: RequestSeq,
    LaunchActivity { info, intent, saved_state }: LaunchActivity,
) {
    insert_instance(token, Instance::new(token, seq, info, intent, saved_state));
    with_instance(token, Instance::create);
}

/// Destroys the instance and creates another from its state. One that is finishing is left for the system.
fn replace(token: ActivityToken, seq: RequestSeq) {
    let successor = with_instance(token, |instance| {
        instance.seq = seq;
        instance.cx.set_fate(Fate::Relaunching);
        instance.stop();
        if instance.cx.is_finishing() {
            return None;
        }
        instance.destroy();
        let (info, intent) = (Arc::clone(instance.cx.info()), instance.cx.intent());
        Some(LaunchActivity { info, intent, saved_state: instance.saved.take() })
    });
    if let Some(launch) = successor.flatten() {
        remove_instance(token);
        create(token, seq, launch);
    }
}

/// `recreate`: the system isn't asked, so the new instance goes to wherever the old one was.
pub(super) fn recreate(token: ActivityToken, context: &Context) {
    let old = with_instance(token, |old| {
        (old.cx.is(context) && !old.cx.is_finishing()).then_some((old.state, old.seq))
    });
    let Some((state, seq)) = old.flatten() else { return };
    replace(token, seq);
    with_instance(token, |instance| match state {
        State::Resumed { .. } => come_to_front(instance),
        State::Paused => arrive(instance, Arrival::Paused),
        State::Created | State::Started => drive(instance, ActivityRequest::Start),
        State::Stopped => {
            instance.resume();
            stop_and_report(instance);
        }
    });
}

fn arrive(instance: &mut Instance, arrival: Arrival) {
    instance.start();
    match arrival {
        // Unlike a live instance, a new one gets its intents before its results.
        Arrival::Resumed(Deliveries { results, intents }) => {
            deliver(instance, Deliveries { results: Vec::new(), intents });
            deliver(instance, Deliveries { results, intents: Vec::new() });
            come_to_front(instance);
        }
        Arrival::Paused => {
            instance.resume();
            instance.pause();
            instance.show();
            report_when_idle(instance);
        }
    }
}

fn deliver(instance: &mut Instance, Deliveries { results, intents }: Deliveries) {
    if !instance.cx.is_finishing() {
        instance.deliver_results(results);
        instance.deliver_intents(intents);
    }
}

fn come_to_front(instance: &mut Instance) {
    instance.resume();
    instance.report(ActivityReport::Resumed);
    instance.set_top(true);
    instance.show();
    report_when_idle(instance);
}

fn stop_and_report(instance: &mut Instance) {
    instance.stop();
    let state = instance.saved.clone().filter(|_| !instance.cx.is_finishing());
    if let Some(state) = &state {
        system::check_state_size(instance.cx.component_name(), &instance.cx.intent(), state);
    }
    instance.report(ActivityReport::Stopped(state));
}

/// The system stops what this activity covers only then, so as not to slow its launch.
fn report_when_idle(instance: &Instance) {
    let token = instance.cx.token();
    instance.cx.main_looper().queue().add_idle_handler(move || {
        with_instance(token, |instance| instance.report(ActivityReport::Idle));
        false
    });
}
