//! Letting others move first within an instant.

use std::panic::Location;
use std::pin::Pin;
use std::task::{Context, Poll, ready};

use futures_core::FusedFuture;

use crate::dialect::Yielding;
use crate::kernel::{
    Cause, Kernel, Note, ProcessRef, ProcessState, Site, TimerId, Wait, kernel, state,
};

/// Goes to the back of the process's priority class on the CEL, unless the dialect has another
/// [rule](Yielding).
///
/// # Cancel safety
///
/// It holds nothing.
#[track_caller]
pub fn yield_now() -> Yield {
    Yield(Stage::Unpolled(None, Location::caller()))
}

/// Lets `process` move next, whatever its priority, and stays at the head of the caller's own
/// class. If `process` is not Ready, the caller goes on at once.
///
/// # Cancel safety
///
/// It holds nothing.
#[track_caller]
pub fn yield_to(process: impl Into<ProcessRef>) -> Yield {
    let process = process.into();
    process.if_live(|_| ());
    Yield(Stage::Unpolled(Some(process), Location::caller()))
}

/// The future of [`yield_now`] and [`yield_to`].
#[derive(Debug)]
#[must_use = "the process does not yield unless this is awaited"]
pub struct Yield(Stage);

#[derive(Debug)]
enum Stage {
    Unpolled(Option<ProcessRef>, Site),
    /// Holds the number of the move that yielded. A combinator may poll again within that move.
    Yielded(u64),
    Delayed(Wait),
    Done,
}

impl Future for Yield {
    type Output = ();

    fn poll(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<()> {
        let this_move = kernel(|kernel| kernel.moves.made());
        let yields = match self.0 {
            Stage::Unpolled(target, site) => {
                let process = kernel(|kernel| kernel.waiter(site));
                let time = kernel(|kernel| end_of_yield(kernel, process));
                if let (None, Some(time)) = (target, time) {
                    let delay =
                        |kernel: &mut Kernel, at| kernel.set_timer(TimerId::of_wait(at), time);
                    self.0 = Stage::Delayed(Wait::begin(context, Cause::Deadline, site, delay));
                    return Poll::Pending;
                }
                let yields = target.is_none_or(|target| hand_over(target, this_move));
                if yields {
                    kernel(|kernel| {
                        kernel.note_for_trace(|_| Note::new(state::READY, String::new(), site))
                    });
                }
                yields
            }
            Stage::Yielded(yielding_move) => yielding_move == this_move,
            Stage::Delayed(ref wait) => {
                ready!(wait.poll(context));
                false
            }
            Stage::Done => false,
        };
        if yields {
            self.0 = Stage::Yielded(this_move);
            context.waker().wake_by_ref();
            return Poll::Pending;
        }
        self.0 = Stage::Done;
        Poll::Ready(())
    }
}

/// The move time, if the dialect yields by way of the FEL.
fn end_of_yield(kernel: &Kernel, process: ProcessRef) -> Option<f64> {
    match kernel.dialect.yielding {
        _ if kernel.processes[process.index].internal => None,
        Yielding::ThroughFel => Some(kernel.now()),
        Yielding::ShortDelay => Some(kernel.grid.after(kernel.now())),
        _ => None,
    }
}

fn hand_over(target: ProcessRef, this_move: u64) -> bool {
    let ready = target.state() == ProcessState::Ready;
    if ready {
        kernel(|kernel| kernel.handoff = Some((target, this_move)));
    }
    ready
}

impl FusedFuture for Yield {
    fn is_terminated(&self) -> bool {
        matches!(self.0, Stage::Done)
    }
}
