//! The generator behind a stream, and how it is seeded. Results depend on every line of this, and
//! must be the same in every release.

use std::convert::Infallible;

use hashbrown::HashMap;
use multiversion::multiversion;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, SeedableRng, TryRng};

use super::math::ln_each;

const BATCH: usize = 128;

/// Draws a batch at a time, which changes no value: a logarithm that is ready when it is wanted
/// does not hold up the choice of the next event.
pub(super) struct Generator {
    source: Xoshiro256PlusPlus,
    /// All ones in the second of an antithetic pair, and else zero.
    mirror: u64,
    words: [u64; BATCH],
    /// The standard exponential draw for each word, worked out when the first is wanted.
    exponentials: [f64; BATCH],
    /// `BATCH` if they have been, else 0.
    exponentials_len: usize,
    used: usize,
    /// A copy of the next of them, which can be read without waiting for `used`.
    upcoming: f64,
    /// By the bits of a coefficient of variation: one over the Weibull shape that has it, and the
    /// logarithm of that distribution's mean.
    pub(super) weibulls: HashMap<u64, (f64, f64)>,
}

impl Generator {
    /// Each of the four words of state is its own hash of the seed, the replication and the name.
    pub(super) fn new(seed: u64, replication: u64, antithetic: bool, name: &str) -> Self {
        let is_second = antithetic && replication % 2 == 1;
        let replication = replication - u64::from(is_second);
        let mut state = [0; 32];
        for (lane, word) in (1..).zip(state.chunks_exact_mut(8)) {
            let numbers = [seed, replication, name.len() as u64].into_iter();
            let input = numbers.chain(name.bytes().map(u64::from));
            let hash = input.fold(mix(lane), |hash, number| mix(hash ^ number));
            word.copy_from_slice(&hash.to_le_bytes());
        }
        Self {
            source: Xoshiro256PlusPlus::from_seed(state),
            mirror: if is_second { u64::MAX } else { 0 },
            words: [0; BATCH],
            exponentials: [0.0; BATCH],
            exponentials_len: 0,
            used: BATCH,
            upcoming: 0.0,
            weibulls: HashMap::new(),
        }
    }

    #[inline(always)]
    pub(super) fn word(&mut self) -> u64 {
        if self.used >= BATCH {
            self.refill();
        }
        self.step();
        self.words[(self.used - 1) % BATCH]
    }

    #[inline(always)]
    fn step(&mut self) {
        self.used += 1;
        self.upcoming = self.exponentials[self.used % BATCH];
    }

    #[inline(always)]
    pub(super) fn unit(&mut self) -> f64 {
        unit(self.word())
    }

    /// [`exponential`](Self::exponential), if it has been worked out.
    #[inline(always)]
    pub(super) fn prepared_exponential(&mut self) -> Option<f64> {
        if self.used >= self.exponentials_len {
            return None;
        }
        let value = self.upcoming;
        self.step();
        Some(value)
    }

    /// The inverse of the standard exponential distribution at [`unit`](Self::unit).
    #[inline(always)]
    pub(super) fn exponential(&mut self) -> f64 {
        if self.used >= self.exponentials_len {
            self.prepare_exponentials();
        }
        self.step();
        self.exponentials[(self.used - 1) % BATCH]
    }

    #[cold]
    #[inline(never)]
    fn refill(&mut self) {
        let mut source = self.source.clone();
        let mirror = self.mirror;
        // In fours, the loop is unrolled.
        for words in self.words.chunks_exact_mut(4) {
            words.fill_with(|| source.next_u64() ^ mirror);
        }
        (self.source, self.used, self.exponentials_len) = (source, 0, 0);
    }

    #[cold]
    #[inline(never)]
    fn prepare_exponentials(&mut self) {
        if self.used >= BATCH {
            self.refill();
        }
        exponentials_of(&self.words, &mut self.exponentials);
        self.exponentials_len = BATCH;
        self.upcoming = self.exponentials[self.used];
    }
}

/// Wider vectors do the same IEEE 754 operations, and so give the same bits.
#[multiversion(targets("x86_64+avx2"))]
fn exponentials_of(words: &[u64; BATCH], exponentials: &mut [f64; BATCH]) {
    ln_each::<BATCH>(|index| unit(!words[index]), |index, ln| exponentials[index] = -ln);
}

impl TryRng for Generator {
    type Error = Infallible;

    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        Ok((self.word() >> 32) as u32)
    }

    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        Ok(self.word())
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
        rand::rand_core::utils::fill_bytes_via_next_word(bytes, || self.try_next_u64())
    }
}

/// One of the midpoints of 2^52 equal parts of (0, 1), so never 0 or 1. `!word` gives 1 less it.
#[inline(always)]
fn unit(word: u64) -> f64 {
    const BELOW_ONE: f64 = 1.0 - f64::EPSILON / 2.0;
    f64::from_bits(word >> 12 | 1f64.to_bits()) - BELOW_ONE
}

/// One step of Steele, Lea and Flood's SplitMix64.
fn mix(state: u64) -> u64 {
    let z = state.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    z ^ (z >> 31)
}
