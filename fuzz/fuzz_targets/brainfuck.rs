#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| retape::fuzz::source("a.b", bytes));
