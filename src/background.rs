//! Work on another thread, so that the caller can give up on it at a time limit in any phase.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use itertools::Itertools;

use crate::error::{Error, Result};
use crate::limits::Stop;

/// How often a waiting thread looks at the clock and at interrupts.
pub(crate) const POLL: Duration = Duration::from_millis(10);
/// Parsers recurse as deep as the nesting limit allows, and CaDiCaL when it minimises a clause.
const STACK: usize = 32 << 20;
/// How many items a worker may be ahead of their reader, so that a slow reader costs no memory.
const ITEMS_AHEAD: usize = 64;

/// Starts a thread that nobody waits for.
pub(crate) fn spawn(work: impl FnOnce() + Send + 'static) -> Result<()> {
    match std::thread::Builder::new().stack_size(STACK).spawn(work) {
        Ok(_) => Ok(()),
        Err(cause) => Err(Error::outside(format!("cannot start a thread: {cause}"))),
    }
}

/// Frees a large value without the caller's waiting for that.
pub(crate) fn discard(value: impl Send + 'static) {
    // If no thread can start, the value is freed here.
    let _ = spawn(move || drop(value));
}

/// Runs the two at once, the first on another thread. That pays for a millisecond's work or more.
pub(crate) fn join<A: Send, B>(aside: impl Fn() -> A + Sync, here: impl FnOnce() -> B) -> (A, B) {
    std::thread::scope(|scope| {
        let builder = std::thread::Builder::new().stack_size(STACK);
        let thread = builder.spawn_scoped(scope, &aside);
        let own_result = here();
        let other_result = match thread {
            Ok(thread) => thread.join().unwrap_or_else(|panic| resume_unwind(panic)),
            // Memory is too short for a stack.
            Err(_) => aside(),
        };
        (other_result, own_result)
    })
}

/// What `work` makes of each piece, in order. Two threads each take the next piece, so that they end
/// together even if some pieces take far longer. Each has a state of its own, which starts as `start`.
pub(crate) fn share<State: Clone + Sync, T: Send>(
    pieces: usize,
    start: State,
    work: impl Fn(&mut State, usize) -> T + Sync,
) -> Vec<T> {
    let next = AtomicUsize::new(0);
    let take_pieces = || {
        let mut state = start.clone();
        std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed))
            .take_while(|&nth| nth < pieces)
            .map(|nth| (nth, work(&mut state, nth)))
            .collect_vec()
    };
    let (others, own) = join(take_pieces, take_pieces);
    let in_order = own.into_iter().merge_by(others, |a, b| a.0 < b.0);
    in_order.map(|(_, made)| made).collect()
}

/// Has `produce` make items on another thread while `consume` takes them here. Handing one over
/// returns false once `consume` has ended. If no thread can start, there are no items.
pub(crate) fn pipe<Item: Send, T>(
    produce: impl FnOnce(&dyn Fn(Item) -> bool) + Send,
    consume: impl FnOnce(mpsc::IntoIter<Item>) -> T,
) -> T {
    std::thread::scope(|scope| {
        let (sender, items) = mpsc::sync_channel(ITEMS_AHEAD);
        let builder = std::thread::Builder::new().stack_size(STACK);
        let _ = builder.spawn_scoped(scope, move || produce(&|item| sender.send(item).is_ok()));
        consume(items.into_iter())
    })
}

/// A panic becomes an error, since whoever waits for the work would otherwise wait for ever.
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

/// A value that lives on a thread of its own, as CaDiCaL must. The thread ends when this is dropped.
pub(crate) struct Resident<T>(mpsc::Sender<Errand<T>>);

type Errand<T> = Box<dyn FnOnce(&mut T) + Send>;

impl<T: Default + 'static> Resident<T> {
    pub fn start() -> Result<Resident<T>> {
        let (sender, errands) = mpsc::channel::<Errand<T>>();
        spawn(move || {
            let mut value = T::default();
            errands.into_iter().for_each(|errand| errand(&mut value));
        })?;
        Ok(Resident(sender))
    }

    /// As [`run`]. Work that is given up on still ends before the next begins.
    pub fn run<R: Send + 'static>(
        &self,
        stop: &Stop,
        work: impl FnOnce(&mut T) -> Result<R> + Send + 'static,
    ) -> Result<R> {
        let (sender, result) = mpsc::channel();
        // If either side has gone, the loop below says so, or nobody is waiting.
        let _ = self.0.send(Box::new(move |value| {
            let _ = sender.send(catching_panics(|| work(value)));
        }));
        loop {
            match result.recv_timeout(POLL) {
                Ok(result) => return result,
                Err(RecvTimeoutError::Timeout) => stop.check()?,
                Err(RecvTimeoutError::Disconnected) => {
                    return Err(Error::internal("a thread ended without a result"));
                }
            }
        }
    }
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
    let (sender, messages) = mpsc::sync_channel(ITEMS_AHEAD);
    spawn(move || {
        let emit = |item| sender.send(Message::Item(item)).is_ok();
        let result = catching_panics(|| work(&emit));
        // The receiver has gone only if the result is no longer wanted.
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
