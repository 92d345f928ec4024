//! The time flow by fixed increments: the ticks are the multiples of a step.

use sim_core::{fail, fail_at, now, on_grid};

use crate::check::is_size;
use crate::line::Site;

#[derive(Clone, Copy, Debug)]
pub(super) struct Increment(f64);

impl Increment {
    #[track_caller]
    pub(super) fn new(step: Option<f64>, owner: &str) -> Option<Self> {
        let step = step?;
        if !(step.is_normal() && step > 0.0) {
            fail(format_args!(
                "\"{owner}\" has an increment of {step}; give a finite time above 0"
            ));
        }
        Some(Self(step))
    }

    /// The time of a tick. With a step of 0.1 the third is at 0.3, which 3 * 0.1 is not.
    pub(super) fn time_of(self, tick: f64) -> f64 {
        let per_unit = self.0.recip();
        on_grid(if per_unit.fract() == 0.0 { tick / per_unit } else { tick * self.0 })
    }

    /// The first tick from `time` on. A time that only rounding error puts after a tick is at it.
    pub(super) fn tick_from(self, time: f64) -> f64 {
        (time / self.0 * (1.0 - 4.0 * f64::EPSILON)).ceil()
    }

    /// The time of that tick. One that is out of range stays so, to be refused.
    pub(super) fn round_up(self, time: f64) -> f64 {
        if !is_size(time) {
            return time;
        }
        let tick = self.time_of(self.tick_from(time));
        if time >= now() { tick.max(now()) } else { tick.max(time) }
    }
}

/// When a delay that begins now ends, before any rounding.
#[inline]
pub(super) fn end_of(delay: f64, site: Site) -> f64 {
    if !is_size(delay) {
        let mend = "give a finite delay, zero or more";
        fail_at(site, format_args!("an event was given a delay of {delay}; {mend}"));
    }
    now() + delay
}
