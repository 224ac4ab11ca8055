//! Any bytes, to the decoders of frames and routing headers.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| bmlrp_fuzz::hostile::decode(bytes));
