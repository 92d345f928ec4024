//! The grid to which a resolution rounds move times.

#[derive(Clone, Copy)]
pub(crate) struct Grid {
    /// Zero if time is exact.
    step: f64,
    /// The step as a fraction, of whole numbers if it is 1 / n or a short decimal. 3 / 10 is the
    /// float that `0.3` means, where 3 * 0.1 is not.
    numerator: f64,
    denominator: f64,
}

impl Grid {
    pub(crate) const EXACT: Self = Self { step: 0.0, numerator: 0.0, denominator: 1.0 };

    pub(crate) fn new(step: f64) -> Self {
        let per_unit = step.recip().round();
        if per_unit.is_finite() && (per_unit * step - 1.0).abs() < 1e-12 {
            return Self { step, numerator: 1.0, denominator: per_unit };
        }
        let (numerator, denominator) = std::iter::successors(Some(1.0), |power| Some(power * 10.0))
            .take(16)
            .map(|power: f64| ((step * power).round(), power))
            .find(|&(digits, power)| digits < 1e6 && digits / power == step)
            .unwrap_or((step, 1.0));
        Self { step, numerator, denominator }
    }

    #[inline(always)]
    pub(crate) fn is_exact(self) -> bool {
        self.step.to_bits() == 0
    }

    #[inline(always)]
    pub(crate) fn round(self, time: f64) -> f64 {
        if self.is_exact() { time } else { self.point(time, 0.0) }
    }

    /// Like `round`, but not before `now`, which may be off the grid. NaN stays NaN.
    #[cold]
    pub(crate) fn round_from(self, now: f64, time: f64) -> f64 {
        let time = self.round(time);
        if time < now { now } else { time }
    }

    /// The first time that the clock can read after `time`, which is on the grid.
    pub(crate) fn after(self, time: f64) -> f64 {
        let next = time.next_up();
        if self.is_exact() { next } else { self.point(time, 1.0).max(next) }
    }

    /// The grid point that `time` stands for if only rounding error sets them apart, else `time`.
    pub(crate) fn tidy(self, time: f64) -> f64 {
        let point = self.round(time);
        if (point - time).abs() <= time * 1e-14 { point } else { time }
    }

    /// The grid point `offset` steps after the one nearest to `time`.
    #[cold]
    #[inline(never)]
    fn point(self, time: f64, offset: f64) -> f64 {
        let steps = time * self.denominator / self.numerator;
        // From here on the floats are coarser than the grid.
        if steps.abs() >= 2f64.powi(52) {
            return time;
        }
        (steps.round() + offset) * self.numerator / self.denominator
    }
}
