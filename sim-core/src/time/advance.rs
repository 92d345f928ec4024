//! The delay that stands for work.

use std::mem::{self, ManuallyDrop};
use std::panic::Location;
use std::pin::Pin;
use std::task::{Context, Poll, ready};

use futures_core::FusedFuture;

use super::check_delay;
use crate::kernel::{Cause, Site, TimerId, TimerToken, Wait, is_ours, kernel, state, visit, world};

/// Waits on the FEL for `delay`, counted from the first poll. A delay of zero goes through the FEL
/// too, so all that are Ready move first.
///
/// The delay stands still while the process is [paused](crate::ProcessRef::pause). One that is
/// negative or not finite ends the run with an error.
///
/// ```
/// # use sim_core::*;
/// let report = Simulation::new().run(async {
///     advance(2.0).await;
///     advance(0.5).await;
/// })?;
/// assert_eq!(report.end_time(), 2.5);
/// # Ok::<(), RunError>(())
/// ```
///
/// # Cancel safety
///
/// Dropping it takes it off the FEL.
#[inline(always)]
#[track_caller]
pub fn advance(delay: f64) -> Advance {
    let site = Location::caller();
    Advance(Stage::Unpolled { delay, site })
}

/// The future of [`advance`].
#[derive(Debug)]
#[must_use = "no time passes unless this is awaited"]
pub struct Advance(Stage);

/// Two words, since every waiting process holds one. That is why it has no `Wait` of its own.
#[derive(Clone, Copy, Debug)]
enum Stage {
    Unpolled { delay: f64, site: Site },
    Polled(TimerToken),
}

const DONE: TimerToken = TimerToken::new(u32::MAX, TimerId(u32::MAX));

impl Advance {
    /// How much of the delay is left. It does not shrink while the process is paused.
    pub fn time_left(&self) -> f64 {
        match self.0 {
            Stage::Unpolled { delay, .. } => delay,
            Stage::Polled(DONE) => 0.0,
            Stage::Polled(token) => kernel(|kernel| {
                let (world, timer) = token.parts();
                kernel.check_home(world);
                kernel.call_in_timer_rarely();
                kernel.time_left(timer)
            }),
        }
    }
}

impl Future for Advance {
    type Output = ();

    #[inline(always)]
    fn poll(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<()> {
        match &mut self.0 {
            &mut Stage::Unpolled { delay, site } => {
                let lent = if is_ours(context) { world().loan.request(delay, site) } else { None };
                self.0 = Stage::Polled(lent.unwrap_or_else(|| begin(delay, site, context)));
                Poll::Pending
            }
            Stage::Polled(token) => {
                if !world().loan.finish(*token) {
                    ready!(poll_again(token, context));
                }
                *token = DONE;
                Poll::Ready(())
            }
        }
    }
}

#[cold]
#[inline(never)]
fn begin(delay: f64, site: Site, context: &Context<'_>) -> TimerToken {
    let time = kernel(|kernel| kernel.move_time(delay));
    check_delay("advance", delay, time, site);
    let own = kernel(|kernel| {
        let index = kernel.waiter(site).index;
        if !is_ours(context) {
            return None;
        }
        kernel.call_in_timer_rarely();
        kernel.is_idle_timer(TimerId::of_process(index)).then(|| {
            kernel.start_own_timer(Some(site), time);
            if kernel.processes[index].paused {
                kernel.set_frozen(TimerId::of_process(index), delay);
            }
            TimerToken::new(kernel.id, TimerId::of_process(index))
        })
    });
    own.unwrap_or_else(|| {
        keep(Wait::begin(context, Cause::Advance, site, |kernel, index| {
            if kernel.processes[kernel.active].paused {
                kernel.set_frozen(TimerId::of_wait(index), delay);
            } else {
                kernel.set_timer(TimerId::of_wait(index), time);
            }
        }))
    })
}

/// Turns a wait into a token, which [`release`] turns back.
fn keep(wait: Wait) -> TimerToken {
    let wait = ManuallyDrop::new(wait);
    TimerToken::new(wait.world, TimerId::of_wait(wait.index))
}

#[cold]
#[inline(never)]
fn poll_again(token: &mut TimerToken, context: &Context<'_>) -> Poll<()> {
    if *token == DONE {
        return Poll::Ready(());
    }
    let (world, timer) = token.parts();
    match timer.wait() {
        Some(index) => ready!(ManuallyDrop::new(Wait { world, index }).poll(context)),
        None => ready!(poll_own_timer(token, context)),
    }
    release(mem::replace(token, DONE));
    Poll::Ready(())
}

/// A timer in a process's slot can wake only that process. So if someone else is polling now, the
/// delay moves to a wait record.
fn poll_own_timer(token: &mut TimerToken, context: &Context<'_>) -> Poll<()> {
    let (world, TimerId(owner)) = token.parts();
    let (fired, is_owner, site) = kernel(|kernel| {
        kernel.check_home(world);
        kernel.call_in_timer_rarely();
        let is_owner = kernel.active == owner && is_ours(context);
        let fired = kernel.own_timer_fired(owner);
        if is_owner && !fired {
            kernel.processes[owner].state |= state::TIME_DELAYED;
        }
        (fired, is_owner, kernel.processes[owner].timer_site)
    });
    if let (false, false, Some(site)) = (fired, is_owner, site) {
        *token = keep(Wait::begin(context, Cause::Advance, site, |kernel, index| {
            kernel.move_own_timer(owner, index);
        }));
    }
    if fired { Poll::Ready(()) } else { Poll::Pending }
}

#[cold]
#[inline(never)]
fn release(token: TimerToken) {
    let (world, timer) = token.parts();
    match timer.wait() {
        Some(index) => drop(Wait { world, index }),
        None => _ = visit(world, || kernel(|kernel| kernel.drop_own_timer(timer.0))),
    }
}

impl Drop for Advance {
    #[inline(always)]
    fn drop(&mut self) {
        match self.0 {
            Stage::Polled(token) if token != DONE => release(token),
            _ => {}
        }
    }
}

impl FusedFuture for Advance {
    fn is_terminated(&self) -> bool {
        matches!(self.0, Stage::Polled(DONE))
    }
}
