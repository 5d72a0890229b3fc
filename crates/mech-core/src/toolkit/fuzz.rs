//! Seeded mutation of sample inputs, for the tests of every parser. Not part of the public API.

#![doc(hidden)]

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Instant;

/// Calls `read` on `rounds` mutants of `samples`, into which `words` are spliced.
///
/// With `MECH_FUZZ_SECONDS` set it goes on for that long. It panics with the mutant if `read` does.
pub fn run(
    samples: &[impl AsRef<[u8]>],
    words: &[&str],
    rounds: usize,
    mut read: impl FnMut(&[u8]),
) {
    let seconds = std::env::var("MECH_FUZZ_SECONDS").ok().and_then(|text| text.parse().ok());
    let (start, mut chance) = (Instant::now(), Chance(0));
    let has_time = || seconds.is_some_and(|seconds| start.elapsed().as_secs_f64() < seconds);
    for round in (0..).take_while(|&round| round < rounds || has_time()) {
        let mut bytes = samples[round % samples.len()].as_ref().to_vec();
        (0..=chance.below(4)).for_each(|_| mutate(&mut bytes, words, &mut chance));
        let outcome = catch_unwind(AssertUnwindSafe(|| read(&bytes)));
        assert!(outcome.is_ok(), "round {round} failed on \"{}\"", bytes.escape_ascii());
    }
}

fn mutate(bytes: &mut Vec<u8>, words: &[&str], chance: &mut Chance) {
    let start = chance.below(bytes.len() + 1);
    let span = start..bytes.len().min(start + chance.below(8));
    let new = match chance.below(12) {
        0 => return bytes.truncate(start),
        1 => bytes[span.clone()].repeat(chance.below(300)),
        2..=4 => vec![chance.below(256) as u8],
        5..=6 => bytes
            .iter()
            .skip(chance.below(bytes.len() + 1))
            .take(chance.below(40))
            .copied()
            .collect(),
        7..=10 if !words.is_empty() => words[chance.below(words.len())].into(),
        _ => Vec::new(),
    };
    bytes.splice(span, new);
}

/// A linear congruential generator, of which only the high bits are used.
struct Chance(u64);

impl Chance {
    fn below(&mut self, bound: usize) -> usize {
        self.0 =
            self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 33) as usize % bound
    }
}
