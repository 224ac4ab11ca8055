//! Any frames, packets and events, to routers that are running.

#![no_main]

libfuzzer_sys::fuzz_target!(|script: &[u8]| bmlrp_fuzz::hostile::play(script));
