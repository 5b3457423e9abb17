//! The allocator of both programs.
//!
//! Compiling and loading clauses make many small allocations, which mimalloc serves faster than
//! glibc. It serves CaDiCaL too, so it is the one place that sees every allocation that fails.
#![allow(
    unsafe_code,
    reason = "hearing of a failure and choosing a page size have only C interfaces"
)]

use std::ffi::{c_int, c_void};

use rustix::io::Errno;
use rustix::mm::{Advice, madvise};

const HUGE_PAGE_BYTES: usize = 2 << 20;
/// Huge pages gain nothing measurable on a heap of this size.
const SMALL_HEAP_BYTES: usize = 128 << 20;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

pub fn set_up() {
    catch_failures();
    start_on_small_pages();
}

/// mimalloc asks for huge pages, and each is cleared whole when first touched. That doubles the
/// memory of an easy model and, on a virtual machine, can make it take four times as long.
fn start_on_small_pages() {
    // The heap grows upwards from about here.
    let mut early = Box::new(0_u8);
    let start = (&raw mut *early).map_addr(|address| address - address % HUGE_PAGE_BYTES);
    // SAFETY: this advice changes no contents and no permissions, whatever the range holds.
    // If it is refused, the run only keeps its huge pages.
    let _ = unsafe { madvise(start.cast(), SMALL_HEAP_BYTES, Advice::LinuxNoHugepage) };
}

/// Without this, both Rust and C++ would abort.
fn catch_failures() {
    // SAFETY: the handler is an ordinary function that any thread may call, and it never reads the pointer.
    unsafe { libmimalloc_sys::mi_register_error(Some(on_error), std::ptr::null_mut()) }
}

extern "C" fn on_error(code: c_int, _: *mut c_void) {
    if code == Errno::NOMEM.raw_os_error() {
        rr2sat::cli::on_failed_allocation();
    }
}
