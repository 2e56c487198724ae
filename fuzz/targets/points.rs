#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| ugen_fuzz::points(bytes));
