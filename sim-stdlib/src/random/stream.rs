//! The handle of a random stream.

use rand_distr::Distribution;
use sim_core::{Element, Handle, fail, is_antithetic, replication, seed};

use super::Empirical;
use super::generator::Generator;
use crate::check::is_size;
use crate::statistics::rarely;

/// A named source of random numbers.
///
/// Its values depend on the seed, the replication and its name alone. So adding a stream, or
/// drawing more from one, disturbs no other, and scenarios get common random numbers: give each
/// source of randomness a stream of its own. The values are the same on every platform and in
/// every release, except for those of [`sample`](Self::sample).
///
/// A parameter that has no meaning ends the run with an error that names it.
///
/// ```
/// use sim_stdlib::prelude::*;
///
/// Simulation::new().run(async {
///     let haircuts = Stream::new("haircuts");
///     assert!((12.0..18.0).contains(&haircuts.uniform(12.0, 18.0)));
///     assert_eq!(Stream::new("haircuts"), haircuts);
/// })?;
/// # Ok::<(), RunError>(())
/// ```
pub struct Stream(Handle<Generator>);

impl Element for Generator {
    const KIND: &'static str = "stream";
}

impl Stream {
    /// The stream of this name, which is made if there is none yet.
    #[track_caller]
    pub fn new(name: impl AsRef<str>) -> Self {
        let name = name.as_ref();
        match Handle::find(name) {
            Some(handle) => Self(handle),
            None => Self(Handle::new(name, || {
                Generator::new(seed(), replication(), is_antithetic(), name)
            })),
        }
    }

    #[inline(always)]
    #[track_caller]
    fn unit(self) -> f64 {
        self.0.update(Generator::unit)
    }

    /// Uniform between `min` and `max`.
    #[inline]
    #[track_caller]
    pub fn uniform(self, min: f64, max: f64) -> f64 {
        if !is_size(max - min) {
            self.refuse("uniform", &[("min", min), ("max", max)], "finite, with min <= max");
        }
        min + (max - min) * self.unit()
    }

    /// Exponential with this mean. The mean is not a rate: for 4 an hour, give a quarter hour.
    #[inline]
    #[track_caller]
    pub fn exponential(self, mean: f64) -> f64 {
        if !is_size(mean) {
            self.refuse("exponential", &[("mean", mean)], "finite and not negative");
        }
        mean * match self.0.update(Generator::prepared_exponential) {
            Some(it) => it,
            None => {
                rarely();
                self.unprepared_exponential()
            }
        }
    }

    #[cold]
    #[inline(never)]
    fn unprepared_exponential(self) -> f64 {
        self.0.update(Generator::exponential)
    }

    /// `true` with this probability.
    #[inline]
    #[track_caller]
    pub fn bernoulli(self, probability: f64) -> bool {
        if !(0.0..=1.0).contains(&probability) {
            self.refuse("bernoulli", &[("probability", probability)], "from 0 to 1");
        }
        self.unit() < probability
    }

    /// Normal. It can be negative, so for a delay use [`lognormal`](Self::lognormal) or
    /// [`truncated`](Self::truncated).
    #[track_caller]
    pub fn normal(self, mean: f64, std_dev: f64) -> f64 {
        if !(mean.is_finite() && is_size(std_dev)) {
            self.refuse(
                "normal",
                &[("mean", mean), ("std_dev", std_dev)],
                "finite, with std_dev >= 0",
            );
        }
        mean + std_dev * self.0.update(Generator::normal)
    }

    /// Lognormal, by its own mean and deviation rather than those of its logarithm.
    #[track_caller]
    pub fn lognormal(self, mean: f64, std_dev: f64) -> f64 {
        self.positive("lognormal", mean, std_dev, Generator::lognormal)
    }

    /// Gamma. A shape `k` and a scale `s` have the mean `k s` and the deviation `s √k`.
    #[track_caller]
    pub fn gamma(self, mean: f64, std_dev: f64) -> f64 {
        self.positive("gamma", mean, std_dev, |generator, ratio| {
            let variance = ratio * ratio;
            variance * generator.gamma(1.0 / variance)
        })
    }

    /// Weibull, with the shape and scale that give this mean and deviation.
    #[track_caller]
    pub fn weibull(self, mean: f64, std_dev: f64) -> f64 {
        self.positive("weibull", mean, std_dev, Generator::weibull)
    }

    /// Scales what `draw` gives for a mean of 1 and the ratio of the deviation to the mean.
    #[track_caller]
    fn positive(
        self,
        call: &str,
        mean: f64,
        std_dev: f64,
        draw: fn(&mut Generator, f64) -> f64,
    ) -> f64 {
        let ratio = std_dev / mean;
        if !(is_size(mean) && (0.0..=1e6).contains(&ratio)) {
            let rule = "finite, with mean > 0 and std_dev from 0 to a million times the mean";
            self.refuse(call, &[("mean", mean), ("std_dev", std_dev)], rule);
        }
        // A constant still takes a draw, so that the stream stays in step across scenarios.
        mean * self.0.update(
            |generator| if ratio < 1e-100 { generator.skip() } else { draw(generator, ratio) },
        )
    }

    /// Erlang: the sum of `phases` exponentials, with this mean in all.
    #[track_caller]
    pub fn erlang(self, mean: f64, phases: u32) -> f64 {
        if !(is_size(mean) && phases > 0) {
            self.refuse(
                "erlang",
                &[("mean", mean), ("phases", phases.into())],
                "finite, with mean >= 0 and phases >= 1",
            );
        }
        mean / f64::from(phases) * self.0.update(|generator| generator.erlang(phases))
    }

    /// Triangular, from `min` to `max` with its peak at `mode`.
    #[track_caller]
    pub fn triangular(self, min: f64, mode: f64, max: f64) -> f64 {
        if !(is_size(mode - min) && is_size(max - mode) && is_size(max - min)) {
            let given = [("min", min), ("mode", mode), ("max", max)];
            self.refuse("triangular", &given, "finite, with min <= mode <= max");
        }
        let (unit, width) = (self.unit(), max - min);
        if unit * width < mode - min {
            min + (unit * width).sqrt() * (mode - min).sqrt()
        } else {
            max - ((1.0 - unit) * width).sqrt() * (max - mode).sqrt()
        }
    }

    /// Beta, between 0 and 1.
    #[track_caller]
    pub fn beta(self, mean: f64, std_dev: f64) -> f64 {
        let concentration = mean * (1.0 - mean) / (std_dev * std_dev) - 1.0;
        if !(concentration > 0.0 && std_dev >= 0.0) {
            let rule = "such that 0 < mean < 1 and 0 <= std_dev < sqrt(mean (1 - mean))";
            self.refuse("beta", &[("mean", mean), ("std_dev", std_dev)], rule);
        }
        self.0.update(|generator| match concentration {
            f64::INFINITY => mean * generator.skip(),
            _ => generator.beta(mean * concentration, (1.0 - mean) * concentration),
        })
    }

    /// A Poisson count, whose mean is at most a billion.
    #[track_caller]
    pub fn poisson(self, mean: f64) -> u32 {
        if !(0.0..=1e9).contains(&mean) {
            self.refuse("poisson", &[("mean", mean)], "from 0 to a billion");
        }
        self.0.update(|generator| generator.poisson(mean))
    }

    /// A whole number from `min` to `max`, both included, each as likely.
    #[track_caller]
    pub fn integer(self, min: i32, max: i32) -> i32 {
        if min > max {
            self.refuse(
                "integer",
                &[("min", min.into()), ("max", max.into())],
                "such that min <= max",
            );
        }
        let count = u64::from(max.abs_diff(min)) + 1;
        min.wrapping_add_unsigned(self.0.update(|generator| generator.below(count)) as u32)
    }

    /// One of the values, each as likely.
    #[track_caller]
    pub fn choose<T>(self, values: &[T]) -> &T {
        if values.is_empty() {
            self.refuse("choose", &[("the number of values", 0.0)], "1 or more");
        }
        &values[self.0.update(|generator| generator.below(values.len() as u64)) as usize]
    }

    /// One of the values, by the weight paired with each. The weights need not add up to 1.
    #[track_caller]
    pub fn discrete<T: Clone>(self, weighted: &[(T, f64)]) -> T {
        if let Some(&(_, weight)) = weighted.iter().find(|(_, weight)| !is_size(*weight)) {
            self.refuse("discrete", &[("a weight", weight)], "finite and not negative");
        }
        let total: f64 = weighted.iter().map(|(_, weight)| weight).sum();
        if !(is_size(total) && total > 0.0) {
            self.refuse(
                "discrete",
                &[("the sum of the weights", total + 0.0)],
                "finite and above 0",
            );
        }
        let (target, mut sum) = (self.unit() * total, 0.0);
        let passed = weighted.iter().take_while(|(_, weight)| {
            sum += weight;
            sum < target || sum == 0.0
        });
        weighted[passed.count()].0.clone()
    }

    /// A draw from a distribution made of data.
    #[track_caller]
    pub fn empirical(self, distribution: &Empirical) -> f64 {
        distribution.quantile(self.unit())
    }

    /// Repeats `draw` until its value is from `min` to `max`, which may be infinite. The mean is
    /// then no longer that of `draw`. A million tries in vain are an error.
    ///
    /// ```
    /// # use sim_stdlib::prelude::*;
    /// # Simulation::new().run(async {
    /// let work = Stream::new("work").truncated(0.0, f64::INFINITY, |work| work.normal(1.0, 5.0));
    /// assert!(work >= 0.0);
    /// # }).unwrap();
    /// ```
    #[track_caller]
    pub fn truncated(self, min: f64, max: f64, mut draw: impl FnMut(Self) -> f64) -> f64 {
        let tries = if min <= max { 1_000_000 } else { 0 };
        match (0..tries).map(|_| draw(self)).find(|value| (min..=max).contains(value)) {
            Some(value) => value,
            None => self.refuse(
                "truncated",
                &[("min", min), ("max", max)],
                "a range that the draws can reach",
            ),
        }
    }

    /// A draw from any distribution of [`rand_distr`]. Its values are that crate's to change.
    #[track_caller]
    pub fn sample<T>(self, distribution: &impl Distribution<T>) -> T {
        self.0.update(|generator| distribution.sample(generator))
    }

    #[cold]
    #[track_caller]
    fn refuse(self, call: &str, parameters: &[(&str, f64)], rule: &str) -> ! {
        let given: Vec<_> =
            parameters.iter().map(|(name, value)| format!("{name} = {value}")).collect();
        let (name, given) = (self.name(), given.join(", "));
        let they = if parameters.len() == 1 { "it" } else { "they" };
        fail(format_args!(
            "`{call}` on the stream \"{name}\" was given {given}; {they} must be {rule}"
        ))
    }
}

crate::handle::element_handle!(Stream);
