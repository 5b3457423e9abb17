//! The allocator of both programs.
//!
//! Compiling and loading clauses make many small allocations, which mimalloc serves faster than
//! glibc. It serves CaDiCaL too, so it is the one place that sees every allocation that fails.
#![allow(
    unsafe_code,
    reason = "mimalloc has only a C interface for hearing of a failure"
)]

use std::ffi::{c_int, c_void};

use rustix::io::Errno;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Without this, both Rust and C++ would abort.
pub fn catch_failures() {
    // SAFETY: the handler is an ordinary function that any thread may call, and it never reads the pointer.
    unsafe { libmimalloc_sys::mi_register_error(Some(on_error), std::ptr::null_mut()) }
}

extern "C" fn on_error(code: c_int, _: *mut c_void) {
    if code == Errno::NOMEM.raw_os_error() {
        rr2sat::cli::on_failed_allocation();
    }
}
