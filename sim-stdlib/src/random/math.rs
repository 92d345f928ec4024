//! Functions that give the same bits everywhere.
//!
//! `f64::ln` and its like call the platform's library, whose last digit varies, and one differing
//! digit can reorder a run. These use only IEEE 754 arithmetic.

use std::f64::consts::{LN_2, TAU};

const TABLE_BITS: u32 = 8;
const STEP: u64 = 1 << (52 - TABLE_BITS);
/// Arguments are scaled by a power of two into [0.75, 1.5), give or take half a step, so that 1 is
/// the center of a step and results near 0 keep their digits.
const LOWEST: u64 = 0.75f64.to_bits();

/// `ln c`, for the center `c` of each step.
static TABLE: [f64; 1 << TABLE_BITS] = {
    let mut table = [0.0; 1 << TABLE_BITS];
    let mut index = 0;
    while index < table.len() {
        let center = f64::from_bits(LOWEST + index as u64 * STEP);
        // ln c = 2 (s + s^3 / 3 + s^5 / 5 + ...), where s = (c - 1) / (c + 1).
        let s = (center - 1.0) / (center + 1.0);
        let (mut sum, mut power) = (0.0, 31.0);
        while power > 0.0 {
            sum = sum * s * s + 1.0 / power;
            power -= 2.0;
        }
        table[index] = 2.0 * s * sum;
        index += 1;
    }
    table
};

/// `ln x` for a positive, normal `x`, with a relative error below 1e-15. It has no branch.
#[inline(always)]
pub(super) fn ln(x: f64) -> f64 {
    let (ln_power, step, r) = factor(x);
    ln_of_factors(ln_power, step, r)
}

/// [`ln`] of each. In two short loops, more of them are under way at once than in one long one.
#[inline(always)]
pub(super) fn ln_each<const N: usize>(x: impl Fn(usize) -> f64, mut put: impl FnMut(usize, f64)) {
    let (mut ln_powers, mut steps, mut rs) = ([0.0; N], [0; N], [0.0; N]);
    for index in 0..N {
        (ln_powers[index], steps[index], rs[index]) = factor(x(index));
    }
    // Seen through, the look-ups would keep the first loop from being vectorized.
    let steps = std::hint::black_box(&steps);
    for index in 0..N {
        put(index, ln_of_factors(ln_powers[index], steps[index], rs[index]));
    }
}

/// Writes `x` as `2^k c (1 + r)`. Gives `k ln 2`, the step of `c` in the low bits, and `r`.
#[inline(always)]
fn factor(x: f64) -> (f64, u64, f64) {
    // The low bits of a float with this exponent are a whole number.
    const WHOLE: f64 = (1u64 << 52) as f64;
    let offset = x.to_bits().wrapping_sub(LOWEST - STEP / 2);
    let k = f64::from_bits((offset ^ 1 << 63) >> 52 | WHOLE.to_bits()) - (WHOLE + 2048.0);
    let scaled = x.to_bits().wrapping_sub(offset & (u64::MAX << 52));
    let center = f64::from_bits((scaled + STEP / 2) & !(STEP - 1));
    (k * LN_2, offset / STEP, (f64::from_bits(scaled) - center) * (1.0 / center))
}

#[inline(always)]
fn ln_of_factors(ln_power: f64, step: u64, r: f64) -> f64 {
    // The series of ln(1 + r), for |r| <= 1 / 512.
    let square = r * r;
    let tail = (-0.5 + r * (1.0 / 3.0)) + square * ((-0.25 + r * 0.2) + square * (-1.0 / 6.0));
    (ln_power + TABLE[step as usize % TABLE.len()]) + (r + square * tail)
}

/// `e^x`, with a relative error below 1e-15. It is 0 where it would be subnormal.
pub(super) fn exp(x: f64) -> f64 {
    // ln 2 in two parts, the first short enough for its multiples to be exact.
    const LN_2_HEAD: f64 = f64::from_bits(LN_2.to_bits() >> 21 << 21);
    const LN_2_TAIL: f64 = 1.908_214_929_270_587_7e-10;
    if !(-708.0..=709.0).contains(&x) {
        return if x < 0.0 { 0.0 } else { x * f64::INFINITY };
    }
    let power = (x / LN_2 + 0.5f64.copysign(x)) as i32;
    let r = (x - f64::from(power) * LN_2_HEAD) - f64::from(power) * LN_2_TAIL;
    let series = (1..=13).rev().fold(1.0, |sum, term| 1.0 + sum * (r * (1.0 / f64::from(term))));
    series * f64::from_bits(((1023 + power) as u64) << 52)
}

/// `ln Γ(x)` for a positive `x`, by Stirling's series.
pub(super) fn ln_gamma(mut x: f64) -> f64 {
    let mut product = 1.0;
    while x < 16.0 {
        (product, x) = (product * x, x + 1.0);
    }
    let terms = [1.0 / 1188.0, -1.0 / 1680.0, 1.0 / 1260.0, -1.0 / 360.0, 1.0 / 12.0];
    (x - 0.5) * ln(x) - x + 0.5 * ln(TAU) + polynomial(&terms, 1.0 / (x * x)) / x - ln(product)
}

/// The inverse of the standard normal distribution: Wichura's algorithm AS 241.
pub(super) fn normal_quantile(p: f64) -> f64 {
    const CENTER: [[f64; 8]; 2] = [
        [
            2509.0809287301227,
            33430.57558358813,
            67265.7709270087,
            45921.95393154987,
            13731.69376550946,
            1971.5909503065513,
            133.14166789178438,
            3.3871328727963665,
        ],
        [
            5226.495278852854,
            28729.085735721943,
            39307.89580009271,
            21213.794301586597,
            5394.196021424751,
            687.1870074920579,
            42.31333070160091,
            1.0,
        ],
    ];
    const SHOULDER: [[f64; 8]; 2] = [
        [
            0.0007745450142783414,
            0.022723844989269184,
            0.2417807251774506,
            1.2704582524523684,
            3.6478483247632045,
            5.769497221460691,
            4.630337846156546,
            1.4234371107496835,
        ],
        [
            1.0507500716444169e-09,
            0.0005475938084995345,
            0.015198666563616457,
            0.14810397642748008,
            0.6897673349851,
            1.6763848301838038,
            2.053191626637759,
            1.0,
        ],
    ];
    const TAIL: [[f64; 8]; 2] = [
        [
            2.0103343992922881e-07,
            2.7115555687434876e-05,
            0.0012426609473880784,
            0.026532189526576124,
            0.29656057182850487,
            1.7848265399172913,
            5.463784911164114,
            6.657904643501103,
        ],
        [
            2.0442631033899397e-15,
            1.421511758316446e-07,
            1.8463183175100548e-05,
            0.0007868691311456133,
            0.014875361290850615,
            0.1369298809227358,
            0.599832206555888,
            1.0,
        ],
    ];
    let ratio = |[above, below]: [[f64; 8]; 2], x| polynomial(&above, x) / polynomial(&below, x);
    let q = p - 0.5;
    if q.abs() <= 0.425 {
        return q * ratio(CENTER, 0.180625 - q * q);
    }
    let r = (-ln(p.min(1.0 - p))).sqrt();
    if r <= 5.0 { ratio(SHOULDER, r - 1.6) } else { ratio(TAIL, r - 5.0) }.copysign(q)
}

/// The coefficients go from the highest power down.
fn polynomial(coefficients: &[f64], x: f64) -> f64 {
    coefficients.iter().fold(0.0, |sum, coefficient| sum * x + coefficient)
}

#[cfg(test)]
mod tests {
    use super::super::generator::Generator;
    use super::*;

    #[test]
    fn ln_agrees_with_the_standard_library() {
        let mut generator = Generator::new(0, 0, false, "test");
        let edges = [1e-300, f64::EPSILON / 2.0, 0.5, 0.75, 1.0 - f64::EPSILON / 2.0, 1.5, 1e300];
        let draws = (0..300_000).map(|draw| match draw % 3 {
            0 => generator.unit(),
            1 => 1.0 - generator.unit().powi(6).max(1e-16),
            _ => generator.unit().powi(-9),
        });
        for x in draws.chain(edges) {
            assert!((ln(x) / x.ln() - 1.0).abs() < 1e-15, "ln {x} = {}", ln(x));
        }
        assert_eq!(ln(1.0), 0.0);
    }

    #[test]
    fn ln_is_exact_at_powers_of_two() {
        for power in -1022..=1023 {
            assert_eq!(ln(2f64.powi(power)), f64::from(power) * LN_2);
        }
    }

    #[test]
    fn a_batch_of_exponential_draws_has_the_bits_of_single_logarithms() {
        let [mut batched, mut single] = [(); 2].map(|()| Generator::new(0, 0, false, "test"));
        for _ in 0..100_000 {
            assert_eq!(batched.exponential(), -ln(1.0 - single.unit()));
        }
    }

    #[test]
    fn exp_agrees_with_the_standard_library() {
        for x in (-70_000..70_000).map(|step| f64::from(step) * 0.010_01) {
            assert!((exp(x) / x.exp() - 1.0).abs() < 1e-15, "exp {x} = {}", exp(x));
        }
        assert_eq!([exp(0.0), exp(-800.0), exp(800.0)], [1.0, 0.0, f64::INFINITY]);
    }

    #[test]
    fn ln_gamma_gives_factorials_and_the_root_of_pi() {
        let mut factorial: f64 = 1.0;
        for n in (1..100).map(f64::from) {
            assert!((ln_gamma(n) - factorial.ln()).abs() < 1e-12, "ln gamma {n}");
            factorial *= n;
        }
        assert!((ln_gamma(0.5) - std::f64::consts::PI.sqrt().ln()).abs() < 1e-13);
    }

    /// One from each of the three ranges, and the 1.96 of every table.
    #[test]
    fn normal_quantiles_are_the_published_ones() {
        let known = [
            (0.25, -0.6744897501960817),
            (0.001, -3.090232306167814),
            (1e-20, -9.262340089798408),
            (0.975, 1.959963984540054),
        ];
        for (p, z) in known {
            assert!((normal_quantile(p) / z - 1.0).abs() < 1e-14, "at {p}");
        }
    }
}
