use std::sync::mpsc::{Sender, channel};
use std::time::{Duration, Instant};

use super::*;

const NEVER: Duration = Duration::MAX;

fn say(heard: &Sender<&'static str>, word: &'static str) -> impl FnOnce() + Send + use<> {
    let heard = heard.clone();
    move || heard.send(word).unwrap()
}

/// Runs on this thread whatever `post` leaves due, and returns what was said.
fn run(post: impl FnOnce(&Looper, &Sender<&'static str>)) -> Vec<&'static str> {
    let (looper, (heard, said)) = (Looper::new(), channel());
    post(&looper, &heard);
    looper.queue().quit();
    looper.run();
    said.try_iter().collect()
}

#[test]
fn messages_run_in_the_order_posted() {
    let said = run(|looper, heard| {
        for word in ["one", "two", "three"] {
            Handler::new(looper).post(say(heard, word)).unwrap();
        }
    });
    assert_eq!(said, ["one", "two", "three"]);
}

#[test]
fn removed_message_never_runs() {
    let said = run(|looper, heard| {
        let handler = Handler::new(looper);
        let doomed = handler.post(say(heard, "removed")).unwrap();
        handler.post(say(heard, "kept")).unwrap();
        assert_eq!([handler.remove(doomed), handler.remove(doomed)], [true, false]);
    });
    assert_eq!(said, ["kept"]);
}

#[test]
fn remove_all_spares_other_handlers() {
    let said = run(|looper, heard| {
        let (mine, other) = (Handler::new(looper), Handler::new(looper));
        mine.post(say(heard, "mine")).unwrap();
        other.post(say(heard, "other")).unwrap();
        mine.remove_all();
    });
    assert_eq!(said, ["other"]);
}

#[test]
fn quitting_drops_what_is_not_due() {
    assert_eq!(
        run(|looper, heard| _ = Handler::new(looper).post_delayed(NEVER, say(heard, "late")).unwrap()),
        [""; 0]
    );
}

#[test]
fn delayed_message_is_never_early_and_holds_nothing_up() {
    let (thread, (heard, said)) = (HandlerThread::start("test").unwrap(), channel());
    let (start, delay) = (Instant::now(), Duration::from_millis(5));
    thread.handler().post_delayed(NEVER, say(&heard, "never")).unwrap();
    thread.handler().post_delayed(delay, say(&heard, "delayed")).unwrap();
    assert_eq!(said.recv().unwrap(), "delayed");
    assert!(start.elapsed() >= delay);
}

#[test]
fn idle_handler_runs_after_due_messages_and_goes_when_it_returns_false() {
    let (thread, (heard, said)) = (HandlerThread::start("test").unwrap(), channel());
    let (handler, first) = (thread.handler(), heard.clone());
    let set_up = move || {
        let idle = first.clone();
        handler.looper().queue().add_idle_handler(move || idle.send("idle").is_err());
        handler.post(say(&first, "message")).unwrap();
    };
    thread.handler().post(set_up).unwrap();
    thread.looper().queue().wait_until_drained(NEVER).unwrap();
    thread.handler().post(say(&heard, "again")).unwrap();
    thread.looper().queue().wait_until_drained(NEVER).unwrap();
    assert_eq!(said.try_iter().collect::<Vec<_>>(), ["message", "idle", "again"]);
}

#[test]
fn full_queue_refuses_a_message() {
    let handler = Handler::new(&Looper::new());
    let refusal = std::iter::repeat_with(|| handler.post(|| {})).take(100_000).find_map(Result::err);
    assert_eq!(refusal, Some(PostError::Full));
}

#[test]
fn ended_thread_refuses_a_message() {
    let thread = HandlerThread::start("test").unwrap();
    let handler = thread.handler();
    thread.join();
    assert_eq!(handler.post(|| {}), Err(PostError::Quit));
}
