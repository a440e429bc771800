//! Broadcasts, as their senders and receivers see them.

use std::any::Any;
use std::fmt;
use std::sync::Arc;

use hostdroid_protocol::component::{BroadcastDelivery, BroadcastRequest, DeliveryId, ReceiverReport};
use parking_lot::Mutex;

use super::{manager, receivers};
use crate::{BroadcastResult, ComponentError, Context, Intent};

/// Takes broadcasts. One in the manifest is made anew for each. A closure with the same arguments is one too.
pub trait BroadcastReceiver: Any {
    /// A broadcast has come. The receiver has finished once this has returned and `broadcast` is dropped.
    fn on_receive(&mut self, cx: &Context, broadcast: Broadcast);
}

impl<F: FnMut(&Context, Broadcast) + 'static> BroadcastReceiver for F {
    fn on_receive(&mut self, cx: &Context, broadcast: Broadcast) {
        self(cx, broadcast);
    }
}

/// One broadcast, in the hands of one receiver.
///
/// To finish asynchronously, as with Android's `goAsync`, keep it or move it to another thread, and drop it
/// later. The process's next broadcast waits until then. After 60 s, or 10 s for a broadcast with
/// `RECEIVER_FOREGROUND`, it is an ANR.
#[derive(Debug)]
pub struct Broadcast(Arc<PendingResult>);

#[derive(Debug)]
struct PendingResult {
    intent: Intent,
    ordered: bool,
    finish: Option<DeliveryId>,
    result: Mutex<BroadcastResult>,
    aborted: Mutex<bool>,
}

impl Broadcast {
    pub(super) fn new(BroadcastDelivery { intent, ordered, result, finish, .. }: BroadcastDelivery) -> Self {
        Self(Arc::new(PendingResult {
            intent,
            ordered,
            finish,
            result: result.into(),
            aborted: false.into(),
        }))
    }

    /// A second handle, which keeps the broadcast from finishing.
    pub(super) fn share(&self) -> Self {
        Self(Arc::clone(&self.0))
    }

    /// The intent.
    pub fn intent(&self) -> &Intent {
        &self.0.intent
    }

    /// Whether receivers get it one at a time, and so can hand on a result or abort it.
    pub fn is_ordered(&self) -> bool {
        self.0.ordered
    }

    /// The result so far.
    pub fn result(&self) -> BroadcastResult {
        self.0.result.lock().clone()
    }

    /// Sets the result that the next receiver gets.
    pub fn set_result(&self, result: BroadcastResult) {
        self.complain_if_unordered();
        *self.0.result.lock() = result;
    }

    /// Keeps the broadcast from the remaining receivers. The sender still gets the result.
    pub fn abort(&self) {
        self.complain_if_unordered();
        *self.0.aborted.lock() = true;
    }

    fn complain_if_unordered(&self) {
        if !self.0.ordered {
            let text = "BroadcastReceiver trying to return result during a non-ordered broadcast";
            tracing::error!(tag = "BroadcastReceiver", "{text}");
        }
    }
}

impl Drop for PendingResult {
    fn drop(&mut self) {
        // A receiver that has crashed hasn't finished. The system moves on when the process has died.
        let Some(id) = self.finish.filter(|_| !std::thread::panicking()) else { return };
        let abort = *self.aborted.get_mut();
        let result = self.ordered.then(|| std::mem::take(self.result.get_mut()));
        let refusal = match manager().finish_receiver(id, ReceiverReport { result, abort }) {
            Ok(answer) => answer.err(),
            Err(status) => {
                let _ = manager().finish_receiver(id, ReceiverReport { result: None, abort });
                Some(status.into())
            }
        };
        if let Some(refusal) = refusal {
            tracing::error!(
                tag = "BroadcastReceiver",
                "The result for {} is dropped: {refusal}",
                self.intent
            );
        }
    }
}

/// How to send a broadcast. The default is unordered, to any app.
#[derive(Default)]
pub struct BroadcastOptions {
    permission: Option<String>,
    ordered: Option<BroadcastResult>,
    result_receiver: Option<Box<dyn BroadcastReceiver + Send>>,
}

impl BroadcastOptions {
    /// Has receivers get it one at a time, by priority. The first one sees `initial` as the result so far.
    pub fn ordered(initial: BroadcastResult) -> Self {
        Self { ordered: Some(initial), ..Self::default() }
    }

    /// Sends it only to apps that hold `permission`.
    pub fn with_permission(self, permission: impl Into<String>) -> Self {
        Self { permission: Some(permission.into()), ..self }
    }

    /// Runs `receiver` on the main thread, with the last result, once all the others are done.
    pub fn with_result_receiver(self, receiver: impl BroadcastReceiver + Send) -> Self {
        Self { result_receiver: Some(Box::new(receiver)), ..self }
    }
}

impl fmt::Debug for BroadcastOptions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { permission, ordered, .. } = self;
        f.debug_struct("BroadcastOptions")
            .field("permission", permission)
            .field("ordered", ordered)
            .finish_non_exhaustive()
    }
}

impl Context {
    /// Sends an unordered broadcast. It doesn't wait for the receivers.
    pub fn send_broadcast(&self, intent: &Intent) -> Result<(), ComponentError> {
        self.send_broadcast_with(intent, BroadcastOptions::default())
    }

    /// Sends a broadcast that is ordered, needs a permission or has a result. It doesn't wait either.
    pub fn send_broadcast_with(
        &self,
        intent: &Intent,
        options: BroadcastOptions,
    ) -> Result<(), ComponentError> {
        let BroadcastOptions { permission, ordered, result_receiver } = options;
        let result_to = result_receiver.map(|receiver| receivers::await_result(self, receiver));
        let request = BroadcastRequest { intent: intent.clone(), permission, ordered, result_to };
        let sent = manager().broadcast_intent(request).unwrap_or_else(|status| Err(status.into()));
        sent.inspect_err(|_| drop(result_to.and_then(receivers::forget)))
    }
}
