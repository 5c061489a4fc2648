//! Raising and catching panics.

use std::cell::RefCell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

/// The payload of a panic that a test asked for.
struct Planted;

/// Panics, without printing, if `due`.
pub fn fail_if(due: bool) {
    if due {
        panic::resume_unwind(Box::new(Planted));
    }
}

/// Asserts that a panic from [`fail_if`], and no other, comes out of `run`.
#[track_caller]
pub fn assert_fails<R>(run: impl FnOnce() -> R) {
    match panic::catch_unwind(AssertUnwindSafe(|| drop(run()))) {
        Ok(()) => panic!("the planted panic did not reach the caller"),
        Err(payload) if payload.is::<Planted>() => {}
        Err(payload) => panic::resume_unwind(payload),
    }
}

#[derive(Debug)]
pub struct Caught {
    pub message: String,
    pub file: String,
    pub line: u32,
}

/// The message and place of the panic that `run` raises on this thread.
#[track_caller]
pub fn catch<R>(run: impl FnOnce() -> R) -> Caught {
    thread_local!(static PLACE: RefCell<Option<(String, u32)>> = const { RefCell::new(None) });
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let print = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            PLACE.set(info.location().map(|at| (at.file().to_owned(), at.line())));
            print(info);
        }));
    });

    let Err(payload) = panic::catch_unwind(AssertUnwindSafe(run)) else {
        panic!("expected a panic");
    };
    let message = match payload.downcast::<String>() {
        Ok(message) => *message,
        Err(payload) => payload.downcast::<&str>().expect("a message").to_string(),
    };
    let (file, line) = PLACE.take().expect("the panic began on this thread");
    Caught { message, file, line }
}

/// Asserts that the message of `error` holds each of `parts`.
#[track_caller]
pub fn assert_mentions(error: impl std::fmt::Display, parts: &[&str]) {
    let message = error.to_string();
    for part in parts {
        assert!(message.contains(part), "no `{part}` in: {message}");
    }
}
