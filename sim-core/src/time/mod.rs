//! Reading the clock and waiting for it.

mod advance;
mod deadline;
mod dispatcher;
mod places;
mod units;

pub use advance::{Advance, advance};
pub use deadline::{AdvanceTo, TimedOut, Timeout, advance_to, timeout};
pub use dispatcher::{Dispatcher, Due, EventRef};
pub use units::TimeUnits;
pub(crate) use units::{assume_unit, begin_settings, enclosing_unit, take_other_unit};

use crate::kernel::{Mode, Site, fail, fail_at, kernel, require_simulation, world};

/// The simulated time.
///
/// The condition of a [`wait_until`](crate::wait_until()) must use [`clock`](crate::clock) instead.
#[inline(always)]
#[track_caller]
pub fn now() -> f64 {
    #[cold]
    #[track_caller]
    fn refuse() -> ! {
        require_simulation("now()");
        fail(
            "the condition of a `wait_until` calls `now()`, which cannot wake it; compare \
             `clock()` with a time instead, or use `wait_until_polled`",
        )
    }

    if world().mode.get() != Mode::Running {
        refuse();
    }
    world().now.get()
}

/// Rounds a time as a move time would be: to the [resolution](crate::Simulation::resolution), if
/// there is one.
#[inline]
pub fn on_grid(time: f64) -> f64 {
    kernel(|kernel| kernel.grid.round(time))
}

/// Refuses a delay unless it is not negative and gives a finite move time.
#[inline(always)]
fn check_delay(call: &str, delay: f64, move_time: f64, site: Site) {
    #[cold]
    fn refuse(call: &str, delay: f64, site: Site) -> ! {
        let why = if delay < 0.0 {
            "is negative, and the clock cannot go back; if it is a sample, use a distribution \
             that is never negative"
        } else if delay.is_nan() {
            "is not a number; look for a 0 / 0 in what computes it"
        } else {
            "would never end; to wait indefinitely, use `wait()`"
        };
        fail_at(site, format_args!("`{call}` was given a delay of {delay}, which {why}"))
    }

    if !(delay >= 0.0 && move_time < f64::INFINITY) {
        refuse(call, delay, site);
    }
}
