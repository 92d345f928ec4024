//! Who holds a resource, who waits, and how much of it there is.

use std::task::{Context, Poll, ready};

use hashbrown::HashMap;
use sim_core::dialect::{FirstInLine, Recapture};
use sim_core::{DelayList, Element, Figures, Levels, ProcessRef, Survey, Ticket, now};

use super::attached::Attached;
use super::failures::Wear;
use super::hand_over::Group;
use super::preemption::Holders;
use super::turns::Turns;
use super::usage::Usage;
use super::{Discipline, Resource};
use crate::line::Site;
use crate::statistics::Waits;
use crate::watched::Watched;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Rules {
    pub(super) discipline: Discipline,
    pub(super) recapture: Recapture,
    pub(super) first_in_line: FirstInLine,
    pub(super) has_queues: bool,
    pub(super) queue_limit: Option<usize>,
    pub(super) preemptive: bool,
    /// Whether anything can evict a holder: a request, a shift or a failure.
    pub(super) evicts: bool,
    pub(super) has_downtime: bool,
}

/// What a plain seize and release touch comes first, up to `usage.busy`.
#[repr(C)]
pub(super) struct State {
    /// What is scheduled, or zero while it is down.
    pub(super) capacity: Watched<u32>,
    pub(super) in_use: Watched<u32>,
    /// The waiters, and, as its served requests, the holders.
    pub(super) line: DelayList<Request>,
    /// Whether it has the default rules, no overtime and no groups, so that most can be skipped.
    pub(super) is_plain: bool,
    pub(super) waits: Waits,
    pub(super) usage: Usage,

    pub(super) rules: Rules,
    pub(super) scheduled: u32,
    /// How many failures are in progress.
    pub(super) failures_in_progress: Watched<u32>,
    /// When the work in hand at the last cut was finished, if it has been.
    pub(super) cleared_at: Watched<Option<f64>>,
    /// The waiting requests that are in other resources' lines too.
    pub(super) groups: HashMap<Ticket, Group>,
    pub(super) holders: Holders,
    pub(super) turns: Turns,
    /// The waiter that has claimed some units, which count as in use, and how many.
    pub(super) claim: Option<(Ticket, u32)>,
    pub(super) attached: Attached,
    /// Its own handle, once it has been made.
    pub(super) this: Option<Resource>,
    pub(super) wear: Wear,
    /// How many have joined the line, for LIFO.
    pub(super) joined: u64,
    /// How many had when its schedule ended, if it has.
    pub(super) joined_by_last_shift: Option<u64>,
    pub(super) counts: Counts,
    /// The internal entities of its shifts and failures.
    pub(super) entities: Vec<ProcessRef>,
}

pub(super) struct Request {
    pub(super) units: u32,
    pub(super) priority: i32,
    /// How long it waited, once it has been granted.
    pub(super) waited: f64,
}

#[derive(Default)]
pub(super) struct Counts {
    pub(super) reneges: u64,
    pub(super) balks: u64,
    pub(super) preemptions: u64,
    pub(super) failures: u64,
}

impl State {
    pub(super) fn new(name: &str, capacity: u32, greatest: u32, rules: Rules) -> Self {
        Self {
            capacity: Watched::new(capacity),
            in_use: Watched::new(0),
            line: DelayList::new(name),
            is_plain: rules == Rules::default(),
            waits: Waits::new(),
            usage: Usage::new(capacity, greatest),
            rules,
            scheduled: capacity,
            failures_in_progress: Watched::new(0),
            cleared_at: Watched::new(None),
            groups: HashMap::new(),
            holders: Holders::default(),
            turns: Turns::default(),
            claim: None,
            attached: Attached::default(),
            this: None,
            wear: Wear::default(),
            joined: 0,
            joined_by_last_shift: None,
            counts: Counts::default(),
            entities: Vec::new(),
        }
    }

    #[inline(always)]
    pub(super) fn fits(&self, units: u32) -> bool {
        units <= self.free()
    }

    #[inline(always)]
    pub(super) fn free(&self) -> u32 {
        self.capacity.saturating_sub(*self.in_use)
    }

    /// A seize counts when its process takes the grant up, so one that is passed on does not.
    #[inline(always)]
    pub(super) fn take_up(
        &mut self,
        ticket: Ticket,
        context: &Context<'_>,
        site: Site,
    ) -> Poll<()> {
        ready!(self.line.poll(ticket, context));
        self.waits.count(self.line.request(ticket).waited);
        if self.rules.evicts {
            self.holders.take_up(ticket, Some(site));
        }
        Poll::Ready(())
    }

    /// Like [`take_up`](Self::take_up), for a request of a group. Its grant cannot be taken back,
    /// since it has left the other lines: if it has been evicted since, it is a victim.
    pub(super) fn take_up_in_group(
        &mut self,
        ticket: Ticket,
        context: &Context<'_>,
        site: Site,
    ) -> Poll<()> {
        if !self.holders.has_begun(ticket) {
            return self.take_up(ticket, context, site);
        }
        self.holders.take_up(ticket, Some(site));
        self.waits.count(self.line.request(ticket).waited);
        Poll::Ready(())
    }

    /// Ends a request whose process has had its units.
    #[inline(always)]
    pub(super) fn release(&mut self, ticket: Ticket) {
        if !self.is_plain {
            return self.release_by_rules(ticket);
        }
        let units = self.line.leave(ticket).units;
        self.hand_over_plainly(*self.in_use - units);
    }

    #[inline(never)]
    fn release_by_rules(&mut self, ticket: Ticket) {
        self.remove(ticket);
        self.count_use();
        self.hand_over();
    }

    /// Ends a request whose process has not had its units, though they may have been granted.
    pub(super) fn withdraw(&mut self, ticket: Ticket, is_renege: bool) {
        self.counts.reneges += u64::from(is_renege);
        self.remove(ticket);
        self.hand_over();
    }

    pub(super) fn remove(&mut self, ticket: Ticket) {
        let has_units = if self.rules.evicts { self.forget_holder(ticket) } else { true };
        let waiting = self.line.is_waiting(ticket);
        let units = self.line.leave(ticket).units;
        if waiting {
            self.waits.leave(now());
            self.leave_group(ticket);
            self.leave_turn_and_queue(ticket, None);
            if self.claim.is_some_and(|claim| claim.0 == ticket) {
                self.give_claim_back();
            }
        } else if has_units {
            self.set_in_use(*self.in_use - units);
        }
    }

    /// For a request that no longer waits. `waited` is given if it has been served.
    pub(super) fn leave_turn_and_queue(&mut self, ticket: Ticket, waited: Option<f64>) {
        if self.is_unsettled() {
            self.turns.forget(ticket);
        }
        if self.rules.has_queues {
            self.attached.leave(ticket, waited);
        }
    }

    /// Gives back some of a request's units, not all.
    pub(super) fn release_part(&mut self, ticket: Ticket, units: u32) {
        self.line.request_mut(ticket).units -= units;
        if !self.line.is_waiting(ticket) {
            self.set_in_use(*self.in_use - units);
        }
        self.hand_over();
    }

    #[inline(always)]
    pub(super) fn set_in_use(&mut self, in_use: u32) {
        self.in_use.set(in_use);
        self.usage.busy.set(now(), in_use.into());
        if !self.is_plain {
            self.note_change();
        }
    }

    /// Brings up to date all that follows from the units scheduled, in use and down.
    #[inline(never)]
    pub(super) fn note_change(&mut self) {
        let (in_use, is_down) = (*self.in_use, *self.failures_in_progress > 0);
        let capacity = if is_down { 0 } else { self.scheduled };
        if capacity != *self.capacity {
            self.capacity.set(capacity);
        }
        if self.cleared_at.is_none() && in_use <= self.scheduled {
            self.cleared_at.set(Some(now()));
        }
        self.usage.note(now(), self.scheduled, in_use, is_down);
        self.wear.note_busy(in_use > 0);
        self.is_plain =
            self.rules == Rules::default() && in_use <= capacity && self.groups.is_empty();
    }

    pub(super) fn set_capacity(&mut self, capacity: u32, evicts: bool) {
        if capacity < self.scheduled {
            self.give_claim_back();
            self.cleared_at.set(None);
        }
        self.scheduled = capacity;
        self.note_change();
        if evicts {
            self.evict_down_to(capacity);
        }
        self.hand_over();
    }
}

impl Drop for State {
    fn drop(&mut self) {
        for entity in self.entities.iter().chain(&self.wear.clocks) {
            entity.cancel();
        }
    }
}

impl Element for State {
    const KIND: &'static str = "resource";

    fn report(&self, figures: &mut Figures) {
        self.usage.report(figures);
        self.waits.report("seizes", figures);
        self.waits.doubt_guards(self.usage.busy.area(), figures);
        if self.scheduled == 0 && self.joined_by_last_shift.is_some_and(|then| self.joined > then) {
            figures.warn(
                "is asked for after its schedule has ended with capacity 0; if the shifts go on, \
                 give the schedule a `repeat`",
            );
        }
        figures.add("reneges", self.counts.reneges as f64);
        figures.add("balks", self.counts.balks as f64);
        if self.rules.evicts {
            figures.add("preemptions", self.counts.preemptions as f64);
        }
        if self.rules.has_downtime {
            figures.add("failures", self.counts.failures as f64);
            self.usage.report_states(figures);
        }
    }

    fn levels(&self, levels: &mut Levels) {
        levels.add("in_use", *self.in_use);
        levels.add("capacity", *self.capacity);
        levels.add("queue", self.line.len() as f64);
    }

    fn reset(&mut self) {
        self.usage.reset();
        self.waits.reset();
        self.counts = Counts::default();
    }

    fn survey(&self, survey: &mut Survey) {
        let capacity = *self.capacity;
        let failed = if *self.failures_in_progress > 0 { ", failed" } else { "" };
        self.line.show_waiters_and_holders(survey, |&Request { units, priority, .. }| {
            let units = if units == 1 { "1 unit".to_owned() } else { format!("{units} units") };
            let rank =
                if priority == 0 { String::new() } else { format!(" at priority {priority}") };
            format!("for {units}{rank} (capacity {capacity}{failed})")
        });
        if f64::from(capacity) < self.usage.units.value() {
            survey.expect_relief();
        }
    }
}
