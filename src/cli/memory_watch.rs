//! Ends a run in good order when memory runs out, rather than by an abort or the kernel's killer.

use std::cell::Cell;
use std::hint::black_box;
use std::sync::Mutex;
use std::time::Duration;

use super::Exit;
use super::terminal::note;
use crate::background::{self, POLL};
use crate::error::Result;
use crate::limits::Limits;
use crate::memory;

/// Work stops when all but this part of the limit is in use. The rest is for what is allocated
/// between two looks, and for printing.
const MARGIN_DIVISOR: u64 = 16;
/// Address space that is set aside for printing, where it is limited. It is never touched.
const RESERVE_BYTES: usize = 32 << 20;
/// How long printing may take, in case it waits for a thread that is stuck.
const GRACE: Duration = Duration::from_secs(5);

static RESERVE: Mutex<Vec<u8>> = Mutex::new(Vec::new());

thread_local! {
    static IS_PRINTING_THREAD: Cell<bool> = const { Cell::new(false) };
}

/// To be called on the thread that prints the results.
pub(super) fn start(limits: Limits) -> Result<()> {
    IS_PRINTING_THREAD.set(true);
    if memory::address_space().is_some() {
        replace_reserve(black_box(Vec::with_capacity(RESERVE_BYTES)));
    }
    background::spawn(move || {
        while !memory::has_run_out() {
            std::thread::sleep(POLL);
            if is_nearly_used_up(limits) {
                memory::run_out();
            }
        }
        std::thread::sleep(GRACE);
        give_up();
    })
}

/// For the allocator to call in place of failing. The thread that asked can never go on, but the
/// one that prints can still give the best solution so far.
pub fn on_failed_allocation() -> ! {
    memory::run_out();
    if IS_PRINTING_THREAD.get() {
        give_up();
    }
    std::thread::sleep(GRACE);
    give_up()
}

/// Makes room for printing, if memory has run out.
pub(super) fn release_reserve() {
    if memory::has_run_out() {
        replace_reserve(Vec::new());
    }
}

fn replace_reserve(reserve: Vec<u8>) {
    if let Ok(mut held) = RESERVE.lock() {
        *held = reserve;
    }
}

fn is_nearly_used_up(limits: Limits) -> bool {
    match (limits.memory_bytes(), memory::resident()) {
        (Some(limit), Some(used)) => used > limit - limit / MARGIN_DIVISOR,
        _ => false,
    }
}

/// Allocates nothing. Of several threads that get here, one speaks.
pub(super) fn give_up() -> ! {
    static LAST_WORD: Mutex<()> = Mutex::new(());
    let _speaking = LAST_WORD.lock();
    note(
        "error: the memory ran out: the model needs more than is available, or than --max-memory\n",
    );
    signal_hook::low_level::exit(Exit::Failure as i32)
}
