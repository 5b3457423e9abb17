#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| rr2sat::fuzzing::expression(bytes));
