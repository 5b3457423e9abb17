//! Work on another thread, so that the caller can give up on it at a time limit in any phase.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use crate::error::{Error, Result};
use crate::limits::Stop;

/// How often a waiting thread looks at the clock and at interrupts.
pub(crate) const POLL: Duration = Duration::from_millis(10);
/// Parsers recurse as deep as the nesting limit allows, and CaDiCaL when it minimises a clause.
const STACK: usize = 32 << 20;

pub(crate) fn spawn(work: impl FnOnce() + Send + 'static) -> Result<()> {
    let thread = std::thread::Builder::new().stack_size(STACK).spawn(work);
    thread.map(drop).map_err(|cause| {
        Error::new(
            crate::ErrorKind::Outside,
            format!("cannot start a thread: {cause}"),
        )
    })
}

pub(crate) fn catching_panics<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work))
        .unwrap_or_else(|_| Err(Error::internal("a thread panicked")))
}

/// The result of `work`, or a `Stopped` error as soon as `stop` is due.
pub(crate) fn run<T: Send + 'static>(
    stop: &Stop,
    work: impl FnOnce() -> Result<T> + Send + 'static,
) -> Result<T> {
    stream(stop, |_: &dyn Fn(()) -> bool| work(), |()| Ok(()))
}

/// As [`run`], for work that yields items on the way. Yielding waits for `each`, and returns false
/// once no more items are wanted.
pub(crate) fn stream<Item: Send + 'static, T: Send + 'static>(
    stop: &Stop,
    work: impl FnOnce(&dyn Fn(Item) -> bool) -> Result<T> + Send + 'static,
    mut each: impl FnMut(Item) -> Result<()>,
) -> Result<T> {
    enum Message<Item, T> {
        Item(Item),
        Done(Result<T>),
    }
    let (sender, messages) = mpsc::sync_channel(64);
    spawn(move || {
        let result = catching_panics(|| work(&|item| sender.send(Message::Item(item)).is_ok()));
        let _ = sender.send(Message::Done(result));
    })?;
    loop {
        match messages.recv_timeout(POLL) {
            Ok(Message::Done(result)) => return result,
            Ok(Message::Item(item)) => each(item)?,
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => {
                return Err(Error::internal("a thread ended without a result"));
            }
        }
        stop.check()?;
    }
}
