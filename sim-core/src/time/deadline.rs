//! Times that come whether or not a process is paused.

use std::fmt;
use std::panic::Location;
use std::pin::Pin;
use std::task::{Context, Poll, ready};

use futures_core::FusedFuture;
use pin_project_lite::pin_project;

use super::check_delay;
use crate::kernel::{Cause, Noted, Site, TimerId, Wait, fail_at, kernel};

fn set_deadline(context: &Context<'_>, cause: Cause, time: f64, site: Site) -> Wait {
    Wait::begin(context, cause, site, |kernel, index| {
        kernel.set_timer(TimerId::of_wait(index), time);
    })
}

/// Waits on the FEL until `time`, even if the process is paused meanwhile.
///
/// A time that is past or not finite ends the run with an error.
///
/// # Cancel safety
///
/// Dropping it takes it off the FEL.
#[track_caller]
pub fn advance_to(time: f64) -> AdvanceTo {
    AdvanceTo { time: Some(time), site: Location::caller(), wait: None }
}

/// The future of [`advance_to`].
#[derive(Debug)]
#[must_use = "no time passes unless this is awaited"]
pub struct AdvanceTo {
    /// Taken by the first poll.
    time: Option<f64>,
    site: Site,
    wait: Option<Wait>,
}

impl Future for AdvanceTo {
    type Output = ();

    fn poll(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<()> {
        if let Some(time) = self.time.take() {
            let (now, rounded) = kernel(|kernel| (kernel.now(), kernel.grid.round(time)));
            if !time.is_finite() || time.max(rounded) < now {
                let why = if time < now { "is in the past" } else { "is not finite" };
                fail_at(
                    self.site,
                    format_args!(
                        "`advance_to` was given the time {time}, which {why}; give a time from \
                         `now()` on"
                    ),
                );
            }
            self.wait = Some(set_deadline(context, Cause::Deadline, rounded.max(now), self.site));
            return Poll::Pending;
        }
        if let Some(wait) = &self.wait {
            ready!(wait.poll(context));
            self.wait = None;
        }
        Poll::Ready(())
    }
}

impl FusedFuture for AdvanceTo {
    fn is_terminated(&self) -> bool {
        self.time.is_none() && self.wait.is_none()
    }
}

/// Awaits `future` for at most `patience`, counted from the first poll, and drops it after that.
///
/// A timeout comes last in its instant, so a future that finishes just then has finished in time.
/// It runs on while the process is paused. An infinite patience never runs out.
///
/// ```
/// # use sim_core::*;
/// Simulation::new().run(async {
///     assert_eq!(timeout(5.0, advance(5.0)).await, Ok(()));
///     assert_eq!(timeout(5.0, advance(6.0)).await, Err(TimedOut));
///     assert_eq!(now(), 10.0);
/// })?;
/// # Ok::<(), RunError>(())
/// ```
///
/// # Cancel safety
///
/// As safe as `future`.
#[track_caller]
pub fn timeout<F: IntoFuture>(patience: f64, future: F) -> Timeout<F::IntoFuture> {
    Timeout { future: Some(future.into_future()), patience, site: Location::caller(), wait: None }
}

pin_project! {
    /// The future of [`timeout`].
    #[derive(Debug)]
    #[must_use = "nothing happens unless this is awaited"]
    pub struct Timeout<F> {
        #[pin]
        future: Option<F>,
        patience: f64,
        site: Site,
        wait: Option<Wait>,
    }
}

impl<F: Future> Future for Timeout<F> {
    type Output = Result<F::Output, TimedOut>;

    #[inline]
    fn poll(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Self::Output> {
        let mut this = self.project();
        let Some(future) = this.future.as_mut().as_pin_mut() else {
            fail_at(this.site, "this `timeout` has finished; it cannot be awaited again");
        };
        let (mut time, mut noted) = (0.0, Noted::default());
        if this.wait.is_none() {
            time = kernel(|kernel| kernel.move_time(*this.patience));
            if *this.patience != f64::INFINITY {
                check_delay("timeout", *this.patience, time, this.site);
            }
        } else {
            noted = kernel(|kernel| kernel.noted());
        }
        let result = match (future.poll(context), &this.wait) {
            (Poll::Ready(output), _) => Ok(output),
            (Poll::Pending, Some(wait)) => {
                ready!(wait.poll(context));
                Err(TimedOut)
            }
            (Poll::Pending, None) if *this.patience == f64::INFINITY => return Poll::Pending,
            (Poll::Pending, None) => {
                *this.wait = Some(set_deadline(context, Cause::Timeout, time, this.site));
                return Poll::Pending;
            }
        };
        *this.wait = None;
        this.future.set(None);
        if result.is_err() {
            kernel(|kernel| kernel.take_back(noted));
        }
        Poll::Ready(result)
    }
}

impl<F: Future> FusedFuture for Timeout<F> {
    fn is_terminated(&self) -> bool {
        self.future.is_none()
    }
}

/// The patience of a [`timeout`] ran out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TimedOut;

impl fmt::Display for TimedOut {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("timed out")
    }
}

impl std::error::Error for TimedOut {}
