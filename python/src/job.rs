//! Work on a thread of its own, so that Python's can let go of the GIL and still hear Ctrl-C.
//!
//! The work never calls Python. It sends messages, and the thread that waits passes them on.

use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender, SyncSender};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use pyo3::prelude::*;
use rr2sat::Stop;

use crate::errors::{raised, thread_failure};

/// How often Python gets to run its signal handlers.
const POLL: Duration = Duration::from_millis(20);
/// Readers recurse as deep as the nesting limit allows.
const STACK: usize = 32 << 20;
/// How many messages the work may be ahead of Python.
const MESSAGES_AHEAD: usize = 64;

/// The answer to a question, or how Python failed to give one.
pub type Reply = Result<String, String>;

pub enum Event<T> {
    Message(String),
    Done(T),
}

/// Dropping it stops the work.
pub struct Job<T> {
    events: Mutex<Receiver<Event<rr2sat::Result<T>>>>,
    replies: Sender<Reply>,
    stop: Stop,
}

/// The work's way to Python.
pub struct Caller<T> {
    events: SyncSender<Event<rr2sat::Result<T>>>,
    replies: Receiver<Reply>,
}

impl<T> Caller<T> {
    pub fn tell(&self, message: String) {
        // If nobody listens any more, the work has been told to stop.
        let _ = self.events.send(Event::Message(message));
    }

    pub fn ask(&self, question: String) -> Reply {
        self.tell(question);
        let reply = self.replies.recv();
        reply.unwrap_or_else(|_| Err("it was interrupted".into()))
    }
}

impl<T: Send + 'static> Job<T> {
    pub fn start(
        stop: Stop,
        work: impl FnOnce(Caller<T>) -> rr2sat::Result<T> + Send + 'static,
    ) -> PyResult<Job<T>> {
        let (sender, events) = mpsc::sync_channel(MESSAGES_AHEAD);
        let (replier, replies) = mpsc::channel();
        std::thread::Builder::new()
            .stack_size(STACK)
            .spawn(move || {
                let events = sender.clone();
                let _ = sender.send(Event::Done(work(Caller { events, replies })));
            })?;
        Ok(Job {
            events: Mutex::new(events),
            replies: replier,
            stop,
        })
    }

    pub fn next(&self, py: Python<'_>) -> PyResult<Event<T>> {
        loop {
            py.check_signals()?;
            let event = py.detach(|| {
                let events = self.events.lock().unwrap_or_else(PoisonError::into_inner);
                events.recv_timeout(POLL)
            });
            match event {
                Ok(Event::Message(message)) => return Ok(Event::Message(message)),
                Ok(Event::Done(result)) => return result.map(Event::Done).map_err(raised),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => return Err(thread_failure()),
            }
        }
    }

    /// Passes each message to `hear` until the work is done, and any reply back.
    pub fn finish(
        self,
        py: Python<'_>,
        mut hear: impl FnMut(String) -> PyResult<Option<Reply>>,
    ) -> PyResult<T> {
        loop {
            match self.next(py)? {
                Event::Done(result) => return Ok(result),
                Event::Message(message) => {
                    if let Some(reply) = hear(message)? {
                        // If the work has gone, the next event says so.
                        let _ = self.replies.send(reply);
                    }
                }
            }
        }
    }
}

impl<T> Drop for Job<T> {
    fn drop(&mut self) {
        self.stop.request();
    }
}

/// For work that has nothing to say on the way.
pub fn run<T: Send + 'static>(
    py: Python<'_>,
    stop: Stop,
    work: impl FnOnce() -> rr2sat::Result<T> + Send + 'static,
) -> PyResult<T> {
    Job::start(stop, |_| work())?.finish(py, |_| Ok(None))
}
