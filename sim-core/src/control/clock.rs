//! The clock as a wait target.

use std::cmp::Ordering;

use super::is_tracking;
use crate::kernel::{fail, kernel, require_simulation, world};

/// The clock, to compare with a time in a condition. The process wakes at exactly the time at
/// which the comparison changes: for `>`, the first that the clock can read after the one given.
///
/// Under a [resolution](crate::Simulation::resolution), the time is rounded like any move time.
///
/// ```
/// # use sim_core::*;
/// Simulation::new().run(async {
///     let stock = Control::new(0);
///     wait_until!(stock > 0 || clock() >= 17.0).await;
///     assert_eq!(now(), 17.0);
/// })?;
/// # Ok::<(), RunError>(())
/// ```
#[track_caller]
pub fn clock() -> Clock {
    require_simulation("clock()");
    Clock(())
}

/// See [`clock`].
#[derive(Clone, Copy, Debug)]
pub struct Clock(());

impl Clock {
    /// Applies `test` to the order of the clock and `time`, and notes when the outcome next changes.
    #[track_caller]
    fn compare<R: PartialEq>(time: f64, test: fn(Ordering) -> R) -> R {
        let (now, grid) = kernel(|kernel| (kernel.now(), kernel.grid));
        let time = if time.is_finite() { grid.round(time) } else { time };
        let Some(order) = now.partial_cmp(&time) else {
            fail("`clock()` is compared with NaN; look for a 0 / 0 in what computes the time");
        };
        let outcome = test(order);
        if is_tracking() {
            let changes_at = if order.is_lt() && test(Ordering::Equal) != outcome {
                time
            } else if order.is_le() && test(Ordering::Greater) != outcome {
                grid.after(time)
            } else {
                f64::INFINITY
            };
            world().reads.clock(changes_at);
        }
        outcome
    }
}

impl PartialEq<f64> for Clock {
    #[track_caller]
    fn eq(&self, time: &f64) -> bool {
        Self::compare(*time, Ordering::is_eq)
    }
}

impl PartialOrd<f64> for Clock {
    #[track_caller]
    fn partial_cmp(&self, time: &f64) -> Option<Ordering> {
        Self::compare(*time, Some)
    }

    #[track_caller]
    fn lt(&self, time: &f64) -> bool {
        Self::compare(*time, Ordering::is_lt)
    }

    #[track_caller]
    fn le(&self, time: &f64) -> bool {
        Self::compare(*time, Ordering::is_le)
    }

    #[track_caller]
    fn gt(&self, time: &f64) -> bool {
        Self::compare(*time, Ordering::is_gt)
    }

    #[track_caller]
    fn ge(&self, time: &f64) -> bool {
        Self::compare(*time, Ordering::is_ge)
    }
}
