//! The guard that holds a resource, and the kinds of work done under it.

use std::fmt;
use std::future::poll_fn;
use std::pin::Pin;
use std::task::{Context, Poll};

use futures_core::FusedFuture;
use sim_core::{Advance, ProcessRef, Ticket, advance, fail};

use super::Resource;
use crate::line::fused;

/// Holds units of a [`Resource`] until it is dropped. It can be moved to another process.
///
/// What a preemption does depends on how the holder works:
///
/// | Work | When preempted |
/// |---|---|
/// | [`advance`] | it is paused, and resumes when the units come back |
/// | [`work_restarting`](Self::work_restarting) | it begins again when the units come back |
/// | [`try_work`](Self::try_work) | it loses the units, and is told by whom and with how much left |
///
/// Work that ends at the instant of a preemption is done. A victim that is dropped, or gives up on
/// a [`timeout`](crate::timeout), leaves the line.
#[derive(Debug)]
#[must_use = "the units are released at once unless this is kept, as in `let _guard = ...`"]
pub struct Seized {
    resource: Resource,
    /// `None` once it has no units.
    pub(super) ticket: Option<Ticket>,
}

impl Seized {
    #[inline(always)]
    pub(super) fn new(resource: Resource, ticket: Ticket) -> Self {
        Self { resource, ticket: Some(ticket) }
    }

    /// Releases the units, as dropping does.
    pub fn release(self) {}

    /// Releases some of the units. More than it has is an error.
    #[track_caller]
    pub fn release_units(&mut self, units: u32) {
        let held = self.units();
        if units > held {
            let name = self.resource.name();
            fail(format_args!(
                "{units} units of \"{name}\" were released by a guard that has {held}"
            ));
        }
        match self.ticket {
            Some(ticket) if units < held => {
                self.resource.0.update(|state| state.release_part(ticket, units))
            }
            _ => *self = Self { resource: self.resource, ticket: None },
        }
    }

    /// The resource that the units belong to.
    pub fn resource(&self) -> Resource {
        self.resource
    }

    /// How many units it has, or, while it is preempted, will get back.
    #[track_caller]
    pub fn units(&self) -> u32 {
        self.resource
            .0
            .with(|state| self.ticket.map_or(0, |ticket| state.line.request(ticket).units))
    }

    /// Whether its units have been taken, and it waits to get them back.
    #[track_caller]
    pub fn is_preempted(&self) -> bool {
        self.resource.0.with(|state| {
            // An eviction or a return changes the line, which is what tells a condition.
            !state.line.is_empty()
                && self.ticket.is_some_and(|ticket| state.line.is_waiting(ticket))
        })
    }

    /// Says that the calling process now does the work, and so is the one for a preemption to pause.
    ///
    /// Call it after moving the guard of a resource that can preempt; the run ends with an error if
    /// it is seen to have been needed. The two methods below call it themselves.
    #[track_caller]
    pub fn adopt(&self) {
        if let Some(ticket) = self.ticket {
            self.resource.0.update(|state| state.adopt(ticket));
        }
    }

    /// Works for `time`. After each preemption the work begins again.
    ///
    /// # Cancel safety
    ///
    /// Dropping it ends the work. The guard keeps its units, or its place in line for them.
    #[track_caller]
    pub fn work_restarting(&mut self, time: f64) -> impl FusedFuture<Output = ()> {
        let (ticket, mut delay) = (self.ticket_for_work(), advance(time));
        fused(async move {
            while Work::begin(self.resource, ticket, false).run(&mut delay).await.is_err() {
                delay = advance(time);
            }
        })
    }

    /// Works for `time`, unless it is preempted, or has been already. Then the guard is left with
    /// no units and no place in line, and the process decides what to do.
    ///
    /// ```
    /// use sim_stdlib::prelude::*;
    ///
    /// Simulation::new().run(async {
    ///     let crane = Resource::builder("crane").preemptive().build();
    ///     let rush = process("rush").priority(1).spawn(async move {
    ///         advance(4.0).await;
    ///         let _crane = crane.seize().await;
    ///     });
    ///     let preempted = crane.seize().await.try_work(10.0).await.unwrap_err();
    ///     assert_eq!((preempted.time_left(), preempted.by()), (6.0, Some(rush.id())));
    /// })?;
    /// # Ok::<(), RunError>(())
    /// ```
    ///
    /// # Cancel safety
    ///
    /// Dropping it ends the work. The guard keeps its units, or a place in line for them.
    #[track_caller]
    pub fn try_work(&mut self, time: f64) -> impl FusedFuture<Output = Result<(), Preempted>> {
        let (ticket, mut delay) = (self.ticket_for_work(), advance(time));
        fused(async move {
            let mut work = Work::begin(self.resource, ticket, true);
            let outcome = work.run(&mut delay).await;
            if outcome.is_err() {
                (work.evictions, self.ticket) = (None, None);
                self.resource.0.update(|state| state.withdraw(ticket, false));
            }
            outcome
        })
    }

    #[track_caller]
    fn ticket_for_work(&self) -> Ticket {
        let Some(ticket) = self.ticket else {
            let name = self.resource.name();
            fail(format_args!(
                "this guard has no units of \"{name}\" left to work with; seize again"
            ));
        };
        ticket
    }
}

impl Drop for Seized {
    #[inline(always)]
    fn drop(&mut self) {
        #[inline(never)]
        fn release(resource: Resource, ticket: Ticket) {
            resource.0.try_update(
                #[inline(always)]
                |state| state.release(ticket),
            );
        }

        if let Some(ticket) = self.ticket {
            release(self.resource, ticket);
        }
    }
}

/// A stretch of work that listens for an eviction.
struct Work {
    resource: Resource,
    ticket: Ticket,
    /// The count of the holder's evictions that ends it. `None` if there is nothing to hear.
    evictions: Option<u64>,
}

impl Work {
    fn begin(resource: Resource, ticket: Ticket, is_told: bool) -> Self {
        let evictions = resource.0.update(|state| {
            state.adopt(ticket);
            // One that was evicted between two stretches of work is told at the start of the second.
            let is_due = is_told && state.line.is_waiting(ticket);
            let holder = state.rules.evicts.then(|| state.holders.get(ticket))?;
            holder.is_told = is_told;
            Some(holder.evictions + u64::from(!is_due))
        });
        Self { resource, ticket, evictions }
    }

    async fn run(&mut self, delay: &mut Advance) -> Result<(), Preempted> {
        poll_fn(|context| match Pin::new(&mut *delay).poll(context) {
            Poll::Ready(()) => Poll::Ready(Ok(())),
            Poll::Pending => self.poll_eviction(context).map(|by| match delay.time_left() {
                0.0 => Ok(()),
                time_left => Err(Preempted { time_left, by }),
            }),
        })
        .await
    }

    fn poll_eviction(&self, context: &Context<'_>) -> Poll<Option<ProcessRef>> {
        let Some(evictions) = self.evictions else { return Poll::Pending };
        self.resource.0.update(|state| {
            let holder = state.holders.get(self.ticket);
            if holder.evictions >= evictions {
                return Poll::Ready(holder.evicted_by);
            }
            holder.listener = Some(context.waker().clone());
            Poll::Pending
        })
    }
}

impl Drop for Work {
    /// A holder that was evicted and has not been told is an ordinary victim from now on.
    fn drop(&mut self) {
        if self.evictions.is_none() {
            return;
        }
        self.resource.0.try_update(|state| {
            let holder = state.holders.get(self.ticket);
            (holder.listener, holder.is_told) = (None, false);
            if holder.is_ousted {
                state.reclaim(self.ticket);
                state.hand_over();
            }
        });
    }
}

/// The units were taken from a holder in [`Seized::try_work`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Preempted {
    time_left: f64,
    by: Option<ProcessRef>,
}

impl Preempted {
    /// How much of the work was not done.
    pub fn time_left(&self) -> f64 {
        self.time_left
    }

    /// The process whose request took the units. `None` for a failure or a cut in capacity.
    pub fn by(&self) -> Option<ProcessRef> {
        self.by
    }
}

impl fmt::Display for Preempted {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "preempted with {} left to do", self.time_left)
    }
}

impl std::error::Error for Preempted {}
