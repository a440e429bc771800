//! Puts binder transactions in the trace, and kill points around their handlers.

use std::cell::RefCell;

use hostdroid_binder::system::{Observer, Transaction};
use hostdroid_binder::{Status, StatusCode};

use crate::member::{MEMBER, TransactionFailed, mark};
use crate::point::{Site, When};
use crate::trace::{Slice, What};

thread_local! {
    /// The transactions that this thread is in, by id, innermost last.
    static OPEN: RefCell<Vec<(u64, Slice)>> = const { RefCell::new(Vec::new()) };
}

pub(crate) struct Transactions;

impl Observer for Transactions {
    fn sent(&self, call: &Transaction) {
        begin(call, What::Call { id: call.id });
    }

    fn returned(&self, call: &Transaction, _: Option<&Status>) {
        end(call);
    }

    fn before_handler(&self, call: &Transaction) -> Result<(), StatusCode> {
        pass(When::Before, call)?;
        begin(call, What::Serve { id: call.id });
        Ok(())
    }

    fn after_handler(&self, call: &Transaction) -> Result<(), StatusCode> {
        end(call);
        pass(When::After, call)
    }

    fn binder_died(&self, pid: i32) {
        mark(&format!("binderDied {pid}"));
    }
}

fn pass(when: When, call: &Transaction) -> Result<(), StatusCode> {
    let site = Site { kind: None, owner: call.interface, method: call.method };
    let outcome = MEMBER.get().map_or(Ok(()), |member| member.pass(when, site));
    outcome.map_err(|TransactionFailed| StatusCode::FAILED_TRANSACTION)
}

fn begin(call: &Transaction, what: What) {
    if let Some(member) = MEMBER.get() {
        let slice = member.journal.trace(member.writer(), what, call.interface, call.method);
        let _ = OPEN.try_with(|open| open.borrow_mut().push((call.id, slice)));
    }
}

fn end(call: &Transaction) {
    // Any slice above this one belongs to a handler that has panicked.
    let close = |open: &RefCell<Vec<_>>| {
        std::iter::from_fn(|| open.borrow_mut().pop()).find(|(id, _)| *id == call.id)
    };
    if let (Some(member), Ok(Some((_, slice)))) = (MEMBER.get(), OPEN.try_with(close)) {
        member.journal.end_slice(slice);
    }
}
