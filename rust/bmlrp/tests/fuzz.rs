//! A short, seeded run of what the cargo-fuzz targets in `.fuzz/` do at length.

mod hostile;

use std::panic::catch_unwind;

use fastrand::Rng;

/// Changes, adds or removes a few bytes, or cuts the end off.
fn mutate(rng: &mut Rng, original: &[u8]) -> Vec<u8> {
    let mut bytes = original.to_vec();
    for _ in 0..rng.usize(1..4) {
        let place = rng.usize(..=bytes.len());
        match (rng.u8(..8), bytes.get_mut(place)) {
            (0..=2, Some(byte)) => *byte ^= 1 << rng.u8(..8),
            (3, Some(byte)) => *byte = rng.u8(..),
            (4, Some(byte)) => *byte = [0, 1, 127, 128, 255][rng.usize(..5)],
            (5, Some(_)) => drop(bytes.remove(place)),
            (6, _) => bytes.truncate(place),
            _ => bytes.insert(place, rng.u8(..)),
        }
    }
    bytes
}

fn survive(target: fn(&[u8]), input: &[u8]) {
    assert!(catch_unwind(|| target(input)).is_ok(), "input {input:?}");
}

#[test]
fn the_seeds_hold_headers_hellos_sections_and_pieces() {
    let seeds = hostile::seeds();
    let is_header = |bytes: &[u8]| bmlrp::wire::header_protocol(bytes) == Ok(17);
    assert!(seeds.iter().any(|seed| is_header(&seed.bytes)));
    for first in [0x30, 0x33, 0x34, 0x36] {
        let mut frames = seeds.iter().filter(|seed| !is_header(&seed.bytes));
        assert!(frames.any(|seed| seed.bytes[0] == first), "{first:#x}");
    }
}

#[test]
fn the_decoders_survive_damaged_bytes() {
    let mut rng = Rng::with_seed(1);
    for seed in hostile::seeds() {
        for _ in 0..200 {
            survive(hostile::decode, &mutate(&mut rng, &seed.bytes));
        }
    }
}

#[test]
fn a_network_survives_damaged_frames() {
    let mut rng = Rng::with_seed(2);
    for seed in hostile::seeds() {
        for _ in 0..3 {
            survive(hostile::play, &mutate(&mut rng, &seed.script));
        }
    }
}

#[test]
fn a_network_survives_random_events() {
    let mut rng = Rng::with_seed(3);
    for _ in 0..100 {
        let mut script = vec![rng.u8(..)];
        for _ in 0..30 {
            let length = rng.u8(..4);
            script.extend([rng.u8(..), rng.u8(..), rng.u8(..), length]);
            script.extend((0..length).map(|_| rng.u8(..)));
        }
        survive(hostile::play, &script);
    }
}

/// A script from cargo-fuzz: a packet waits, passes to another identity of its host, and waits again.
#[test]
fn the_queue_time_counts_for_a_whole_host() {
    hostile::play(include_bytes!("hostile/waits-twice.bin"));
}
